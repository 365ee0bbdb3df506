package main

import (
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
)

func tailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "tail TRACE...",
		Aliases: []string{"tails"},
		Short:   "Are the tails heavy?",
		Long: `Estimate the tail index α of gaps, lengths, burst sizes, and on and off
periods, or of a series.

A tail is heavy when the share of values above x falls as a power of x, with α
up to about 2: the variance is then infinite, and below 1 the mean is too. The
threshold is chosen from the data, and the power law is tested against the
lognormal and the exponential. Heavy on or off periods make traffic
self-similar with H = (3 − α)/2, which is shown beside the measured H.

A burst is a run of packets with no gap above --burst-gap. By default that is
the mean gap, or the valley between short and long gaps if there is one.`,
		Example: `  traceq tail office.pcap
  traceq tail office.pcap --burst-gap 50ms --plot tails.png
  traceq tail --series file-sizes.txt --json`,
	}
	job := newTraceJob(cmd, analysis.SectionTails)
	job.addSeries()
	job.output.addPlot()
	var burstGap float64
	cmd.Flags().Var(positiveSecondsFlag(&burstGap), "burst-gap", "the longest gap within a burst (default: chosen from the data)")
	job.prepare = func([]string) error {
		const longest = 100 * 365 * 24 * time.Hour
		switch {
		case burstGap == 0:
		case job.series:
			return usagef("--burst-gap is for packets, so it does not go with --series")
		case burstGap < 1e-9 || burstGap > longest.Seconds():
			return usagef("--burst-gap must lie between 1ns and 100 years")
		}
		job.options.Tails.BurstGap = time.Duration(math.Round(burstGap * 1e9))
		return nil
	}
	return cmd
}
