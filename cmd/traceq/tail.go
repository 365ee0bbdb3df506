package main

import (
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/selfsim/tails"
	"github.com/traceq/traceq/trace"
)

func tailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "tail TRACE...",
		Aliases: []string{"tails"},
		Short:   "Are the tails heavy?",
		Long: `Estimate the tail index α of gaps, lengths, burst sizes, and on and off
periods, or of a series.

A tail is heavy when the share of values above x falls as a power of x, with α
up to about 2: the variance is then infinite, and below 1 the mean is too. After
Clauset, Shalizi and Newman, one fit gives α and its threshold. The fit is then
tested, and compared with a power law that is cut off, the lognormal, the Weibull
and the exponential. Heavy on or off periods make traffic self-similar with
H = (3 − α)/2, which is shown beside the measured H.

A burst is a run of packets with no gap above --burst-gap. By default that is
the mean gap, or the valley between short and long gaps if there is one.`,
		Example: `  traceq tail office.pcap
  traceq tail office.pcap --burst-gap 50ms --plot tails.png
  traceq tail --series file-sizes.txt --xmin 10000 --json`,
	}
	job := newTraceJob(cmd, analysis.SectionTails)
	job.addSeries()
	job.output.addPlot()
	job.addParts("")
	cmd.Flags().Var(durationFlag(&job.options.Tails.BurstGap, time.Nanosecond, 100), "burst-gap",
		"the longest gap within a burst (default: chosen from the data)")
	xmins := cmd.Flags().StringArray("xmin", nil, "fit the values from this `THRESHOLD` up: a number for a series, "+
		"or once for each unit of a trace, as 10ms, 500B or 20p (default: chosen from the data)")
	job.prepare = func([]string) error {
		for _, text := range *xmins {
			if err := setThreshold(&job.options.Tails.XMin, text, job.series); err != nil {
				return err
			}
		}
		if job.options.Tails.BurstGap > 0 && job.series {
			return usagef("--burst-gap is for packets, so it does not go with --series")
		}
		return nil
	}
	return cmd
}

// setThreshold reads one --xmin. Its unit says which quantities it is for.
func setThreshold(xmin *tails.Thresholds, text string, series bool) error {
	target, parse, number := &xmin.Seconds, trace.ParseSeconds, text
	want := "a time, a size or packets above zero, as 10ms, 500B or 20p"
	switch {
	case series:
		target, parse, want = &xmin.Value, human.ParseNumber, "a number above zero"
	case strings.HasSuffix(text, "p"):
		target, parse, number = &xmin.Packets, human.ParseNumber, strings.TrimSuffix(text, "p")
	case strings.HasSuffix(text, "B"):
		target, parse = &xmin.Bytes, trace.ParseBytes
	}
	value, err := parse(number)
	if err != nil || !(value > 0) || math.IsInf(value, 0) {
		return usagef("--xmin takes %s, not %q", want, text)
	}
	*target = value
	return nil
}
