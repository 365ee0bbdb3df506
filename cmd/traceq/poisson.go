package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
)

func poissonCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "poisson TRACE...",
		Short: "Do Poisson assumptions hold?",
		Long: `Test each assumption behind M/M/1, and say over which time scales Poisson is a
fair model. An assumption fails only when the difference is both significant and
large enough to matter, and the tick of the trace's clock is allowed for.

The verdict is on arrivals alone; lengths are tested beside it.

  poisson             gaps, counts and rate all behave as Poisson's
  nearly-poisson      counts do and single gaps do not, as when a link spaces packets out
  not-poisson         counts or the rate vary too much or too little
  insufficient-data   under 300 packets, or under 30 ticks of the clock

Traffic may be Poisson at a rate that changes by the hour. --within tests each
such window alone, as Paxson and Floyd did: for packets and, in a capture, for
the starts of connections. Without it, traffic that is not Poisson is searched
for such a window, from a day down to a minute, and for holes that explain it.`,
		Example: `  traceq poisson office.pcapng --plot poisson.png
  traceq poisson office.pcapng --filter 'tcp[tcpflags] == tcp-syn'
  traceq poisson day.pcapng --within 1h
  traceq poisson arrivals.txt --check && echo 'M/G/1 applies'`,
	}
	check := cmd.Flags().Bool("check", false,
		"exit with 3 unless the verdict is poisson or nearly-poisson or, with --within, the windows pass")
	job := newTraceJob(cmd, analysis.SectionPoisson)
	job.output.addPlot()
	job.addParts("")
	within := &job.options.Poisson.Within
	cmd.Flags().Var(durationFlag(within, time.Nanosecond, 100), "within",
		"test whether each window this long is Poisson at a rate of its own (1h, 10m; default: look for one)")
	job.prepare = func([]string) error {
		job.input.options.Flows, job.readsWhole = *within > 0, true
		return nil
	}
	job.passes = func(r *analysis.Result) bool {
		p := r.Poisson
		if p != nil && *within > 0 {
			return !*check || p.Within.Holds != nil && *p.Within.Holds
		}
		return !*check || p != nil && (p.Verdict == fit.Poisson || p.Verdict == fit.NearlyPoisson)
	}
	return cmd
}
