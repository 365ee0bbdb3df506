package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

func sizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "size TRACE...",
		Short: "Find the link rate or the buffer that a target needs",
		Long: `Size replays the trace through links until it has found the slowest that meets
every target. With --link-rate it finds the smallest buffer instead, which loses
nothing unless --loss or a target for transfers allows it. Answers are rounded
up, so traceq replay confirms them as written.

By default the packets keep their times. Beside the answer for a FIFO link then
stand what M/M/1 would have bought, the answer for each fifth of the trace, and
a token bucket that the trace passes unharmed. For TCP, size by what users feel:
--slowdown and --p95-transfer let the senders react to the link.

If there is no answer, it says why and exits with 1. A direction that is all but
idle needs none.`,
		Example: `  traceq size office.pcap --p99-delay 10ms
  traceq size office.pcap --slowdown 1.25 --plot size.png
  traceq size office.pcap --p95-transfer 500ms --buffer 125kB --congestion bbr
  traceq size office.pcap --class udp --discipline priority --p99-delay 5ms
  traceq size office.pcap --loss 1e-3 --buffer 64kB
  traceq size office.pcap --loss 0.1% --link-rate 100M
  traceq size office.pcap --mean-delay 2ms --percentile-delay 99.9=50ms --growth 2`,
	}
	var size analysis.SizeOptions
	flags := cmd.Flags()
	addSizeTargets(cmd, &size.Targets)
	flags.Var(flagOf(&size.Transfers.Slowdown, "FACTOR", parseSizeFactor), "slowdown",
		"the mean transfer may take this many times as long as on a link with no limit; implies --senders tcp")
	flags.Var(positiveSecondsFlag(&size.Transfers.P95Seconds), "p95-transfer",
		"the time that 95% of transfers must not exceed; implies --senders tcp")
	flags.Var(bufferFlag(&size.Buffer), "buffer", "the buffer of the link to size: 60000B, "+
		"10p (packets) or 20ms (default: no limit, or 100ms for --senders tcp without CoDel)")
	flags.Var(flagOf(&size.Growth, "FACTOR", parseSizeFactor), "growth",
		"also size for this many times the load, as more users and as faster ones")
	addQueueFlags(flags, &size.Queue)
	addSenderFlags(flags, &size.Senders, &size.Congestion)
	job := newTraceJob(cmd, 0)
	addClassFlag(flags, &job.input.options, "hold only the packets that match this `EXPRESSION` to the delay and "+
		"loss targets; repeat it for classes in order of priority")
	flags.Lookup("link-rate").Usage = "find the buffer for a link of these bits per second (64k, 10M, 100G)"
	job.output.addPlot()
	job.addParts(split.Direction)
	job.addCheck("the targets are met, on a link that the capture did not saturate and by a clock that shows them",
		func(r *analysis.Result) bool { return !sizeUnanswered(r) && !anyQueue(r, sizeDoubted) })
	job.prepare = func([]string) error { return prepareSize(job, &size) }
	job.analyse = func(ctx context.Context, s *trace.Store, opt analysis.Options) (*analysis.Result, error) {
		return analysis.RunSize(ctx, s, opt, size)
	}
	job.unanswered, job.noAnswer = sizeUnanswered, errors.New("no link or buffer was found for these targets")
	return cmd
}

func prepareSize(job *traceJob, size *analysis.SizeOptions) (err error) {
	switch input, err := job.input.options, size.Validate(job.options.LinkRate); {
	case err != nil:
		return usage(err)
	case (input.Mark != "" || input.Classes != nil) && size.Growth != 0:
		return usagef("--growth sizes for all packets, so it does not go with --class")
	}
	link := analysis.ReplayOptions{Link: size.Queue}
	if size.Reacts() {
		link.Senders = predict.TCPSenders
	}
	size.Direction, err = job.prepareLink(link)
	return err
}

// sizeUnanswered reports whether a queue that needs an answer has none, or none needs one.
func sizeUnanswered(r *analysis.Result) bool {
	return anyQueue(r, func(q *analysis.Result) bool { return !q.Size.Met && !sizeIdle(q) }) ||
		!anyQueue(r, func(q *analysis.Result) bool { return !sizeIdle(q) })
}

// sizeDoubted reports whether the capture does not bear a queue's answer.
func sizeDoubted(r *analysis.Result) bool {
	saturation, _ := warn.Find[warn.Saturated](r.Warnings)
	return saturation.ThisLink || warn.Has[warn.AdviceCoarseClock](r.Warnings)
}

// sizeIdle reports whether a queue lacks an answer only because it asks next to nothing of the
// link: no target applies to it, any link meets them, or it has just a few stray packets.
func sizeIdle(r *analysis.Result) bool {
	const strayPackets = 100 // fewer have no p99
	s := r.Size
	return !s.Met && (s.Simulated != nil && s.Simulated.Idle || s.Unconstrained || r.Trace.Packets < strayPackets)
}

// addSizeTargets adds flags that each append a target, and so may repeat.
func addSizeTargets(cmd *cobra.Command, targets *[]replay.Target) {
	add := func(name, kind, help string, parse func(string) (replay.Target, error)) {
		cmd.Flags().Var(flagOf(targets, kind, func(text string) ([]replay.Target, error) {
			target, err := parse(text)
			if err == nil {
				err = target.Validate()
			}
			if slices.Contains(*targets, target) {
				return *targets, err
			}
			return append(*targets, target), err
		}), name, help)
	}
	delay := func(target replay.Target) func(string) (replay.Target, error) {
		return func(text string) (_ replay.Target, err error) {
			target.DelaySeconds, err = trace.ParseSeconds(text)
			return target, err
		}
	}
	add("p99-delay", "TIME", "the delay that 99% of packets must not exceed",
		delay(replay.Target{Kind: replay.PercentileTarget, Percentile: 99}))
	add("mean-delay", "TIME", "the most that the mean delay may be",
		delay(replay.Target{Kind: replay.MeanDelayTarget}))
	add("max-delay", "TIME", "the delay that no packet may exceed",
		delay(replay.Target{Kind: replay.PercentileTarget, Percentile: 100}))
	add("percentile-delay", "P=TIME", "a limit on any percentile of delay, such as 99.9=50ms; may be repeated",
		parseSizePercentile)
	add("loss", "SHARE", "the share of packets that may be lost: 1e-3, 0.1% or 0", parseSizeLoss)
}

func parseSizePercentile(text string) (replay.Target, error) {
	rank, limit, found := strings.Cut(text, "=")
	percentile, err := strconv.ParseFloat(strings.TrimSuffix(strings.TrimPrefix(rank, "p"), "%"), 64)
	switch {
	case !found || err != nil:
		return replay.Target{}, fmt.Errorf("%q is not a percentile and its delay, such as 99.9=50ms", text)
	case percentile > 0 && percentile < 1:
		return replay.Target{}, fmt.Errorf("a percentile is out of 100: write %.6g=%s", 100*percentile, limit)
	}
	seconds, err := trace.ParseSeconds(limit)
	return replay.Target{Kind: replay.PercentileTarget, Percentile: percentile, DelaySeconds: seconds}, err
}

func parseSizeLoss(text string) (replay.Target, error) {
	share, err := human.ParseShare(text)
	return replay.Target{Kind: replay.LossTarget, LossRatio: share}, err
}

func parseSizeFactor(text string) (float64, error) {
	factor, err := strconv.ParseFloat(strings.TrimRight(text, "x×"), 64)
	if err != nil || !(factor > 0) {
		return 0, fmt.Errorf("%q is not a factor of 1 or more, such as 2 or 1.5", text)
	}
	return factor, nil
}
