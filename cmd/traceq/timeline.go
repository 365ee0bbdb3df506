package main

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/split"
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
	job.input.readTCP()
	flags, settings := cmd.Flags(), &job.options.Timeline
	flags.Var(durationFlag(&settings.Bin, time.Microsecond, 30), "bin",
		"the width of a bin (5m; default: a round one that gives at most 400)")
	flags.Var(bufferFlag(&job.options.Buffer), "buffer",
		"the buffer for the bins' delay and loss, in bytes, packets or time (60000B, 10p, 20ms; default: no limit)")
	flags.Var(countFlag(&job.options.Top, 1), "top", "list the N worst bursts; past N parts of --by, the rest are one "+
		"(default 10)")
	job.output.addFile("bursts", "write every burst in this CSV `FILE`, in time order")
	job.addParts(split.Direction)
	job.output.addPlot()
	job.output.addReportDir("")
	job.readsWhole = true
	job.analyse = func(ctx context.Context, s *trace.Store, opt analysis.Options) (r *analysis.Result, err error) {
		opt.Timeline.Bursts = opt.Top
		run := func(sink analysis.BurstSink) (err error) {
			opt.Bursts = sink
			r, err = runTimeline(ctx, s, opt)
			return err
		}
		err = job.output.writeFile(func(w io.Writer) error {
			if w == nil {
				return run(nil)
			}
			return report.WriteBursts(w, s, job.output.anonymize, run)
		})
		return r, err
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
