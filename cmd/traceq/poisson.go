package main

import (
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
  insufficient-data   under 300 packets, or under 30 ticks of the clock`,
		Example: `  traceq poisson office.pcapng --plot poisson.png
  traceq poisson office.pcapng --filter 'tcp[tcpflags] == tcp-syn'
  traceq poisson arrivals.txt --check && echo 'M/G/1 applies'`,
	}
	check := cmd.Flags().Bool("check", false, "exit with 3 unless the verdict is poisson or nearly-poisson")
	job := newTraceJob(cmd, analysis.SectionPoisson)
	job.output.addPlot()
	job.finish = func(r *analysis.Result) error {
		if *check && r.Poisson.Verdict != fit.Poisson && r.Poisson.Verdict != fit.NearlyPoisson {
			return errCheckFailed
		}
		return nil
	}
	return cmd
}
