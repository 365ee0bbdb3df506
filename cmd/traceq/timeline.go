package main

import (
	"context"
	"io"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/write/atomicfile"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/report"
	"github.com/traceq/traceq/trace"
)

func timelineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "timeline TRACE...",
		Short: "Bit rate over time, the busy hour, and the worst bursts with their hosts",
		Long: `Timeline gives each direction's bit rate, short peaks, delay and loss over time,
the busy hour, the 95th percentile of five-minute means, and the bursts, worst
first, with the local host behind each. Delay and loss are measured where the
capture's TCP shows them, and else replayed at the link's rate.

Every time that it prints can be given to --from, with the same --timezone.`,
		Example: `  traceq timeline office.pcapng --link-rate 100M/20M --plot timeline.png
  traceq timeline day.pcap --timezone Europe/Berlin --from 14:00 --to 14:10 --bin 1s
  traceq timeline day.pcap --link-rate 1G --bursts bursts.csv -o day-timeline`,
	}
	job := newTraceJob(cmd, analysis.SectionTimeline|analysis.SectionTCP)
	job.input.options.Segments, job.input.options.Directions = true, true
	var bin float64
	var burstsPath string
	flags, settings := cmd.Flags(), &job.options.Timeline
	flags.Var(positiveSecondsFlag(&bin), "bin", "the width of a bin (5m; default: a round one that gives at most 400)")
	flags.Var(flagOf(&job.options.Buffer, "SIZE", replay.ParseBuffer), "buffer",
		"the buffer for the bins' delay and loss, in bytes, packets or time (60000B, 10p, 20ms; default: no limit)")
	flags.Var(countFlag(&job.options.Top, 1), "top", "list the N worst bursts; past N parts of --by, the rest are one "+
		"(default 10)")
	flags.StringVar(&burstsPath, "bursts", "", "write every burst in this CSV `FILE`, in time order")
	job.byDirection()
	job.output.addPlot()
	job.output.addReportDir("")
	job.prepare = func(paths []string) error {
		switch {
		case bin != 0 && (bin < 1e-6 || bin > 1e9):
			return usagef("--bin takes a width from 1us to 30 years")
		case burstsPath != "" && job.each:
			return usagef("--bursts writes those of one trace, so it does not go with --each")
		case burstsPath == "-":
			return usagef("--bursts names a file; for the worst on standard output, give --json")
		}
		settings.Bin, settings.Bursts = time.Duration(math.Round(bin*1e9)), job.options.Top
		if burstsPath != "" {
			return atomicfile.CheckTarget(burstsPath, paths...)
		}
		return nil
	}
	job.analyse = func(ctx context.Context, s *trace.Store, opt analysis.Options) (r *analysis.Result, err error) {
		if burstsPath == "" {
			return runTimeline(ctx, s, opt)
		}
		err = atomicfile.Write(burstsPath, func(w io.Writer) error {
			return report.WriteBursts(w, s, job.output.anonymize, func(sink analysis.BurstSink) error {
				opt.Bursts = sink
				r, err = runTimeline(ctx, s, opt)
				return err
			})
		})
		return r, err
	}
	job.finish = func(*analysis.Result) error {
		if burstsPath != "" {
			job.output.announce(burstsPath)
		}
		return nil
	}
	return cmd
}

// runTimeline measures TCP only for the bins' sake.
func runTimeline(ctx context.Context, s *trace.Store, opt analysis.Options) (*analysis.Result, error) {
	if s.Source().Counts != nil {
		opt.Sections = analysis.SectionTimeline
	}
	r, err := analysis.Run(ctx, s, opt)
	if err != nil {
		return nil, err
	}
	r.TCP = nil
	r.Warnings = slices.DeleteFunc(r.Warnings, func(w trace.Warning) bool { return w.Section == "tcp" })
	return r, nil
}
