package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/pflag"

	"github.com/traceq/traceq/ingest"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

func addSenderFlags(flags *pflag.FlagSet, senders *predict.Senders, congestion *replay.Congestion) {
	flags.Var(eitherFlag(senders, "KIND", predict.FixedSenders, predict.TCPSenders), "senders",
		"fixed (default) keeps every packet's time; tcp lets TCP senders react to the link")
	flags.Var(flagOf(congestion, "NAME", parseCongestion), "congestion",
		"the reacting senders' congestion control: cubic (default), reno or bbr")
}

func addCapturedLinkFlags(flags *pflag.FlagSet, opt *predict.ReactingOptions) {
	rates := flagOf(&opt.CapturedRates, "RATE", func(text string) ([2]trace.BitRate, error) {
		in, out, err := parseLinkRates(text)
		return [2]trace.BitRate{in, cmp.Or(out, in)}, err
	})
	flags.Var(rates, "captured-rate",
		"the link on which the capture was taken, for the check of --senders tcp (10M, or in/out as 100M/20M; "+
			"default: inferred)")
	flags.Var(bufferFlag(&opt.CapturedBuffer), "captured-buffer",
		"that link's buffer (default: inferred from the delay at which it dropped)")
}

// addClassFlag adds --class. One class marks packets, and several number them.
func addClassFlag(flags *pflag.FlagSet, opt *ingest.Options, help string) {
	var filters []string
	flags.Func("class", help, func(filter string) error {
		if filters = append(filters, filter); len(filters) == 1 {
			opt.Mark = filter
			return nil
		}
		if opt.Mark, opt.Classes = "", filters; filter == "" || filters[0] == "" {
			return errors.New("one of several classes is empty")
		}
		return nil
	})
}

func parseCongestion(text string) (replay.Congestion, error) {
	congestion := replay.Congestion(strings.ToLower(text))
	return congestion, replay.Duplex{Congestion: congestion}.Validate()
}
