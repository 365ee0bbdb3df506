package main

import (
	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
)

func hurstCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "hurst TRACE...",
		Short: "How self-similar is the traffic?",
		Long: `Estimate the Hurst parameter H of packets and of bytes per bin, or of a series.

H is 0.5 for Poisson traffic and for any bursts that die out quickly, and nears
1 when bursts last at every time scale. Six estimators are shown, and one H is
recommended, with its interval and the scales over which it holds.

The verdict is long-range, short-range, non-stationary (a trend, a cycle or a
level shift explains the estimates), inconclusive or insufficient-data. A firm
one takes about 100,000 packets, or a few thousand values of a series.`,
		Example: `  traceq hurst office.pcap
  traceq hurst office.pcap --bytes --plot hurst.png
  traceq hurst --series load.txt --json`,
	}
	job := newTraceJob(cmd, analysis.SectionHurst)
	job.addSeries()
	job.output.addPlot()
	cmd.Flags().BoolVar(&job.options.Hurst.Bytes, "bytes", false, "give the verdict and the figures for bytes, not packets")
	job.prepare = func([]string) error {
		if job.series && job.options.Hurst.Bytes {
			return usagef("--bytes is for packets, so it does not go with --series")
		}
		return nil
	}
	return cmd
}
