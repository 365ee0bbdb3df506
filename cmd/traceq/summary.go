package main

import (
	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
)

func summaryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "summary TRACE...",
		Short: "Rate, lengths, service time, utilization and peaks",
	}
	job := newTraceJob(cmd, analysis.SectionSummary)
	job.output.addPlot()
	return cmd
}
