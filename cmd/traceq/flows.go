package main

import (
	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
)

func flowsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "flows TRACE...",
		Short: "Who makes the bursts?",
		Long: `Flows lists the largest flows of a capture and those that fill the queue of a
link, which need not be the same, and replays the link without the worst three.
It also judges the tails of flow sizes and durations, whether flows arrive as
Poisson, and the number that are active against M/G/∞.

A flow is one direction of a 5-tuple, over IPv4 or IPv6. The link is the one of
--link-rate or --utilization, else the capture's own, else one loaded to 50%.`,
		Example: `  traceq flows office.pcapng --link-rate 100M
  traceq flows office.pcapng --top 50 --json`,
	}
	job := newTraceJob(cmd, analysis.SectionFlows)
	job.input.options.Flows = true
	job.output.addPlot()
	opt := &job.options.Flows
	cmd.Flags().IntVar(&opt.Top, "top", 10, "list `N` flows, and as many parts of --by")
	job.addParts("")
	cmd.Flags().Var(shareFlag(&opt.Utilization), "utilization",
		"choose the link rate that the trace loads this much (0.8 or 80%)")
	job.prepare = func([]string) error {
		job.options.Top = opt.Top
		const lightest, heaviest = 1e-9, 10
		switch loaded := opt.Utilization > 0; {
		case opt.Top < 1:
			return usagef("--top must be at least 1")
		case loaded && (opt.Utilization < lightest || opt.Utilization >= heaviest):
			return usagef("--utilization is a share above 0 and below %d, such as 0.8 for 80%%", heaviest)
		case loaded && job.options.LinkRate > 0:
			return usagef("give --link-rate or --utilization, not both")
		}
		return nil
	}
	return cmd
}
