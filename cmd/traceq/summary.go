package main

import (
	"bufio"
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/ingest"
	"github.com/traceq/traceq/internal/read/window"
	"github.com/traceq/traceq/report"
	"github.com/traceq/traceq/trace"
)

func summaryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "summary TRACE...",
		Short: "Rate, lengths, service time, utilization and peaks",
		Long: `Summary gives the arrival rate, the bit rate, the mean and SCV of lengths and
gaps, the peak rate in windows from 1 ms up and, with a link rate, the service
time and utilization.

With --every it prints a line for each period as soon as a later packet arrives,
so it can follow a live capture.`,
		Example: `  traceq summary office.pcapng --link-rate 100M --overhead 24
  tcpdump -i eth0 -s 64 -U -w - | traceq summary - --every 10s`,
	}
	job := newTraceJob(cmd, analysis.SectionSummary)
	job.output.addPlot()
	job.addParts("")
	var every time.Duration
	cmd.Flags().Var(durationFlag(&every, time.Microsecond, 30), "every",
		"print a line for each period of this length (10s)")
	cmd.RunE = func(_ *cobra.Command, paths []string) error {
		switch {
		case every == 0:
			return job.run(paths)
		case job.each || job.output.plot != "" || job.options.By != "" || job.options.OutLinkRate > 0:
			return usagef("--every does not go with --each or --plot, nor with --by or two link rates")
		}
		return summarizePeriods(job, paths, every)
	}
	return cmd
}

func summarizePeriods(job *traceJob, paths []string, length time.Duration) error {
	if err := job.input.check(); err != nil {
		return err
	}
	ctx, output := job.cmd.Context(), job.output
	out := bufio.NewWriterSize(job.cmd.OutOrStdout(), 1<<16)
	row := report.PeriodLines(out)
	job.options.ShownOnly = !output.json
	var warned []string
	warnOnce := func(warnings []trace.Warning) {
		for i, w := range warnings {
			if !slices.Contains(warned, w.Code) {
				warned = append(warned, w.Code)
				printWarnings(output.notices(), warnings[i:i+1])
			}
		}
	}
	periods := analysis.Periods{Length: length, Options: job.options, Emit: func(r *analysis.Result) error {
		if output.anonymize {
			r.Anonymize()
		}
		warnOnce(r.Warnings)
		if output.json {
			return report.JSONLine(out, r)
		}
		return row(r)
	}}
	add := func(b trace.Batch) error { return cmp.Or(periods.Add(ctx, b), out.Flush()) }

	if info, err := os.Stat(paths[0]); len(paths) == 1 && (paths[0] == "-" || err == nil && !info.Mode().IsRegular()) {
		opt := job.input.options
		opt.Stdin = job.cmd.InOrStdin()
		periods.Source.Files = []trace.File{{Name: paths[0]}}
		periods.Source.Selection.Timezone = opt.Timezone
		source, err := ingest.Stream(ctx, paths[0], opt, func(b trace.Batch) error {
			// The source is known only at the end, but no other clock reads so late.
			periods.Source.AbsoluteTime = periods.Source.AbsoluteTime ||
				b.Len() > 0 && b.Times[0] >= window.EarliestEpoch
			return add(b)
		})
		// Ctrl-C is how a live capture ends, so its last period is still shown.
		periods.Source.Warnings = source.Warnings
		return cmp.Or(err, periods.Close(context.WithoutCancel(ctx)), out.Flush())
	}
	store, err := job.input.load(paths)
	if err != nil {
		return err
	}
	defer store.Close()
	periods.Source = store.Source()
	periods.Source.Window = &trace.Window{Origin: store.Origin(), From: store.First(), To: store.Last()}
	periods.Source.Resolution = time.Duration(store.Tick())
	if err := store.Walk(ctx, trace.Lengths, add); err != nil {
		return err
	}
	return cmp.Or(periods.Close(ctx), out.Flush())
}
