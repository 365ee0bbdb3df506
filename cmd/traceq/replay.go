package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/memcap"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// reactingBudget keeps little of the trace in memory, which leaves room for the open connections.
const reactingBudget = 16 << 20

func replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay TRACE...",
		Short: "Find the delay and loss that a trace meets on a link and buffer",
		Long: `Send the trace's packets through a simulated link, and show their delay and loss
beside the formula that matches the link.

The link's rate comes from --link-rate, from --utilization, or from the speed
that the capture records. It is the total: each of N servers or channels has
1/N of it. A buffer counts the packet in service, and a packet that does not
fit whole is dropped.

By default the packets arrive as they did in the trace. With --senders tcp the
connections are reduced to requests, responses and pauses, and model senders
carry those over the link, both directions together. That says what happens on
a slower or a faster link, with transfer times. The capture's own link is then
replayed too, and held against what the capture's TCP shows.`,
		Example: `  traceq replay office.pcap --link-rate 10M --buffer 60000B
  traceq replay office.pcap --link-rate 20M --senders tcp --discipline fq_codel
  traceq replay office.pcap --utilization 0.8 --split 8
  traceq replay office.pcap --link-rate 10M --discipline priority --class udp --class 'port 22'
  traceq replay office.pcap --link-rate 2M --token-bucket 1600B --plot replay.png`,
	}
	job := newTraceJob(cmd, 0)
	job.output.addPlot()
	job.addParts(split.Direction)
	addAdviceTarget(cmd, &job.options)
	job.addLinkCheck()
	var options analysis.ReplayOptions
	addReplayFlags(cmd.Flags(), &options)
	addSenderFlags(cmd.Flags(), &options.Senders, &options.Reacting.Congestion)
	addCapturedLinkFlags(cmd.Flags(), &options.Reacting)
	addClassFlag(cmd.Flags(), &job.input.options,
		"report apart the packets that match this `EXPRESSION`; repeat it for classes in order of priority")
	job.prepare = func([]string) (err error) {
		if _, capped := memcap.Room(); !capped && options.Senders == predict.TCPSenders {
			job.input.options.MemoryBudget = cmp.Or(job.input.options.MemoryBudget, reactingBudget)
		}
		options.Reacting.Direction, err = job.prepareLink(options)
		return err
	}
	job.analyse = func(ctx context.Context, s *trace.Store, opt analysis.Options) (*analysis.Result, error) {
		if opt.Figures && !s.Has(trace.Lengths) {
			return nil, errors.New("the trace has only times, so there is no replay to draw; give every packet a " +
				"length, as with --length 1000B")
		}
		result, err := analysis.RunReplay(ctx, s, options, opt)
		if errors.Is(err, analysis.ErrNoLinkRate) {
			err = usagef("%v: give --link-rate 10M or --utilization 0.8, say", err)
		}
		return result, err
	}
	job.noAnswer = errors.New("a trace without lengths was not replayed")
	job.unanswered = func(r *analysis.Result) bool {
		return anyQueue(r, func(r *analysis.Result) bool { return r.Replay == nil && r.Trace.Bytes == nil })
	}
	return cmd
}

func addReplayFlags(flags *pflag.FlagSet, opt *analysis.ReplayOptions) {
	link := &opt.Link
	flags.Var(shareFlag(&opt.Utilization), "utilization",
		"choose the link rate that the trace loads this much (0.8 or 80%)")
	flags.Var(bufferFlag(&link.Buffer), "buffer",
		"the buffer, in bytes, packets or time (60000B, 10p, 20ms; default: no limit)")
	flags.Var(countFlag(&link.Servers, 1), "servers", "share one queue among N servers, each with 1/N of the rate")
	flags.Var(countFlag(&link.Split, 1), "split",
		"deal the flows to N channels, each with 1/N of the rate and a buffer of its own")
	addQueueFlags(flags, link)
	flags.Var(flagOf(&link.Tandem, "RATES", parseTandem), "tandem",
		"the rates of further links that the packets cross in turn (10M,100M)")
}

// addQueueFlags adds the discipline, the shaper and the policer.
func addQueueFlags(flags *pflag.FlagSet, link *replay.Link) {
	flags.Var(flagOf(&link.Discipline, "NAME", parseDiscipline), "discipline",
		"fifo (default), priority, fair (deficit round robin per flow), codel or fq_codel")
	flags.Var(durationFlag(&link.CoDelTarget, time.Nanosecond, 30), "codel-target",
		"the wait that CoDel tolerates (default 5ms)")
	flags.Var(durationFlag(&link.CoDelInterval, time.Nanosecond, 30), "codel-interval",
		"how long CoDel tolerates a longer wait (default 100ms)")
	flags.Var(wholeBytesFlag(&link.TokenBucketBytes, 1, 1<<50), "token-bucket",
		"shape as Linux's tbf does, with a bucket of this size (1600B)")
	flags.Var(wholeBytesFlag(&link.PoliceBytes, 1, 1<<50), "police",
		"police with a token bucket of this size, which drops and never delays (64kB)")
}

func checkReplayFlags(opt analysis.ReplayOptions, job *traceJob) error {
	switch {
	case opt.Utilization != 0 && job.options.LinkRate != 0:
		return usagef("--link-rate and --utilization both set the link's speed: give one")
	case opt.Link.Discipline == replay.Priority && job.input.options.Mark == "" && job.input.options.Classes == nil:
		return usagef("--discipline priority needs --class, a filter for the packets that go first, " +
			"such as 'udp port 53'")
	}
	if opt.Senders != predict.TCPSenders && opt.Reacting != (predict.ReactingOptions{}) {
		return usagef("--congestion, --captured-rate and --captured-buffer need --senders tcp")
	}
	// The true rate may come from the trace.
	if opt.Link.Rate = job.options.LinkRate; opt.Link.Rate == 0 {
		opt.Link.Rate = 1
	}
	if by := job.options.By; opt.Senders == predict.TCPSenders {
		if by != "" && by != split.Direction && by != split.None {
			return usagef("senders that react share the link, so they do not go with --by %s; use --class to tell "+
				"some apart", by)
		}
		return usage(replay.Duplex{In: opt.Link}.Validate())
	}
	return usage(opt.Link.Validate())
}

func parseDiscipline(text string) (replay.Discipline, error) {
	discipline := replay.Discipline(strings.ReplaceAll(strings.ToLower(text), "-", "_"))
	if discipline == "drr" {
		discipline = replay.Fair
	}
	return discipline, replay.Link{Rate: 1, Discipline: discipline}.Validate()
}

func parseTandem(text string) ([]trace.BitRate, error) {
	const slowestBare = 100 // below it, a bare number is surely meant as a count of links
	return parseList(text, func(rate string) (trace.BitRate, error) {
		if n, err := strconv.Atoi(rate); err == nil && n > 0 && n < slowestBare {
			return 0, fmt.Errorf("give the rate of each further link, such as 10M,10M, not their number (or "+
				"%dbps, if that is the rate)", n)
		}
		return trace.ParseBitRate(rate)
	})
}

// prepareLink checks the flags of a link, and has the trace read for it. Senders that react need their
// acknowledgements, so both directions are read for them, and the one that was asked for is returned.
func (job *traceJob) prepareLink(opt analysis.ReplayOptions) (direction string, err error) {
	link, input := opt.Link, &job.input.options
	input.Flows = link.Discipline == replay.Fair || link.Discipline == replay.FQCoDel || link.Split > 1 ||
		link.Servers > 1
	if err = cmp.Or(checkReplayFlags(opt, job), job.input.check()); opt.Senders == predict.TCPSenders {
		job.input.readTCP()
		direction, input.Direction = input.Direction, ""
	}
	return direction, err
}
