package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/write/genfile"
	"github.com/traceq/traceq/synth"
)

// genFlags hold zero where a flag was not given.
type genFlags struct {
	traffic synth.Traffic
	file    genfile.Options
	output  string

	length       float64
	distribution string

	series, sources                                     int
	jitter, batchSize, rateRatio, onShare, burstPackets float64
	alpha, hurst, variation                             float64
}

func (f *genFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	number := func(target *float64, name, help string) {
		flags.Var(flagOf(target, "X", positive(human.ParseNumber)), name, help)
	}
	count := func(target *int, name, help string) { flags.Var(countFlag(target, 1), name, help) }
	flags.StringVarP(&f.output, "output", "o", "-", "write to this `FILE`; - is standard output")
	count(&f.traffic.Packets, "packets", "make this many packets (50000, 1e6, 10M)")
	flags.Var(durationFlag(&f.traffic.Duration, time.Nanosecond, 292), "duration",
		"make traffic for this long; with --packets, whichever ends first")
	number(&f.traffic.ArrivalRate, "arrival-rate", "mean packets per second (default 1000, or a model's own)")
	flags.Var(flagOf(&f.length, "SIZE", parseGenLength), "length",
		"the packets' length, or their mean if exponential (default 1000B)")
	flags.StringVar(&f.distribution, "length-distribution", "",
		"the lengths' `LAW`: constant, exponential, mix (as on Ethernet) or none (default: exponential for poisson; "+
			"constant for cbr or with --length; else mix, or a model's own)")
	flags.Var(durationFlag(&f.traffic.Tick, time.Nanosecond, 292), "tick",
		"round times down to this step, as a coarse clock does (default 1ns)")
	flags.Var(flagOf(&f.file.Format, "FORMAT", genfile.ParseFormat), "format",
		"text, csv, pcap or pcapng, where the name does not say")
	count(&f.traffic.Flows, "flows", "captures: spread the packets over this many flows (default 1)")
	flags.Var(wholeBytesFlag(&f.file.SnapLength, genfile.MinSnapLength, genfile.MaxSnapLength), "snap-length",
		"captures: bytes kept of each packet (default 64)")
	flags.Float64Var(&f.jitter, "jitter", 0, "cbr: make each packet late by up to this `SHARE` of the gap")
	number(&f.batchSize, "batch-size", "batch: mean packets in a batch (default 5)")
	number(&f.rateRatio, "rate-ratio", "mmpp: the burst rate over the calm rate (default 10)")
	number(&f.onShare, "on-share", "mmpp, onoff: the share of time in a burst or on (default 0.25)")
	number(&f.burstPackets, "burst-packets", "mmpp, onoff: mean packets in a burst or on period (default 20)")
	count(&f.sources, "sources", "onoff: how many sources (default 16)")
	number(&f.alpha, "alpha", "onoff: the tail index of on and off periods (default 1.4)")
	number(&f.hurst, "hurst", "fgn, onoff: the Hurst parameter (default 0.8)")
	number(&f.variation, "variation", "fgn: a bin's standard deviation over its mean (default 0.3)")
	count(&f.series, "series", "fgn: write this many values of the noise itself, one a line, and no packets")
	addSeed(cmd, &f.traffic.Seed)
}

func parseGenLength(text string) (float64, error) {
	size, err := parseBytes(text)
	if err == nil && !(size >= 1 && size <= longestPacket) {
		err = fmt.Errorf("%q is not from 1 to %d bytes", text, longestPacket)
	}
	return size, err
}

func (f *genFlags) noiseHurst() float64 { return cmp.Or(f.hurst, 0.8) }

// check refuses flags that would have no effect.
func (f *genFlags) check(flags *pflag.FlagSet, kind genKind) error {
	for _, other := range genKinds {
		for _, name := range other.flags {
			if flags.Changed(name) && !slices.Contains(kind.flags, name) {
				return fmt.Errorf("--%s is for %s, not for %s", name, other.name, kind.name)
			}
		}
	}
	if f.series > 0 {
		return f.checkSeries(flags)
	}
	switch {
	case f.traffic.Packets == 0 && f.traffic.Duration == 0:
		return errors.New("say how much to make, with --packets N or --duration TIME")
	case f.hurst > 0 && f.alpha > 0:
		return errors.New("give --hurst or --alpha, not both: H = (3 - alpha)/2")
	case f.hurst > 0 && kind.name == "onoff" && (f.hurst <= 0.5 || f.hurst > 0.99):
		return fmt.Errorf("on/off sources have a Hurst parameter above 0.5 and up to 0.99, not %g", f.hurst)
	case !f.file.Format.IsCapture() && (f.traffic.Flows > 0 || f.file.SnapLength > 0):
		return errors.New("--flows and --snap-length need a capture: " +
			"end the name in .pcap or .pcapng, or give --format")
	}
	return nil
}

func (f *genFlags) checkSeries(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"series", "hurst", "seed", "output", "format"}, flag.Name) {
			err = fmt.Errorf("--series writes numbers and no packets, so it does not go with --%s", flag.Name)
		}
	})
	if f.file.Format.IsCapture() {
		return fmt.Errorf("--series writes text, not %s", f.file.Format)
	}
	return err
}

func (f *genFlags) lengths(kind genKind) (synth.Lengths, error) {
	name := cmp.Or(f.distribution, kind.lengths)
	if f.distribution == "" && f.length > 0 && name != "exponential" {
		name = "constant"
	}
	switch {
	case name == "exponential":
		return synth.ExponentialLengths{MeanBytes: f.length}, nil
	case name == "constant" && f.length != math.Trunc(f.length):
		return nil, fmt.Errorf("a constant length is a whole number of bytes, not %g", f.length)
	case name == "constant":
		return synth.ConstantLengths{Bytes: uint32(cmp.Or(f.length, 1000))}, nil
	case name != "mix" && name != "none" && name != "":
		return nil, fmt.Errorf("--length-distribution is constant, exponential, mix or none, not %q", name)
	case f.length > 0:
		return nil, fmt.Errorf("--length does not go with --length-distribution %s", name)
	case name == "mix":
		return synth.MixedLengths{}, nil
	case name == "none":
		return synth.NoLengths{}, nil
	}
	return nil, nil
}
