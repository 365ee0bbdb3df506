package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

// addParts adds --by, which is byDefault unless it is given, and --top.
func (job *traceJob) addParts(byDefault string) {
	flags := job.cmd.Flags()
	flags.StringVar(&job.options.By, "by", byDefault, "also analyse each part by this `KEY`: direction, interface, "+
		"vlan, dscp, protocol, host, port, a duration such as 1h, or none for one queue")
	job.output.addAllWarnings()
	if flags.Lookup("top") == nil {
		flags.Var(countFlag(&job.options.Top, 1), "top", "past N parts of --by, the rest are one (default 10)")
	}
}

// prepareParts has the trace read for its parts.
func (job *traceJob) prepareParts() {
	in, opt := &job.input.options, &job.options
	if job.series && !job.cmd.Flags().Changed("by") {
		opt.By = ""
	}
	in.By, opt.View = opt.By, trace.View(in.View)
	in.Directions = in.Directions || opt.OutLinkRate > 0
	opt.ShownOnly = !job.output.json && job.output.dir == "" && !job.readsWhole
}

// addCheck adds --check, which fails unless the result passes.
func (job *traceJob) addCheck(unless string, passes func(*analysis.Result) bool) {
	check := job.cmd.Flags().Bool("check", false, "exit with 3 unless "+unless)
	job.passes = func(r *analysis.Result) bool { return !*check || passes(r) }
}

// addLinkCheck adds the --check of a command that judges a link.
func (job *traceJob) addLinkCheck() {
	job.addCheck("the link is enough, each way, for --p99-delay with at most 0.1% loss", func(r *analysis.Result) bool {
		return r.Verdict() != nil && r.Verdict().Verdict == size.Enough
	})
}

// anyQueue reports whether something is true of any of the link's queues, or of the whole if it has none.
func anyQueue(r *analysis.Result, is func(*analysis.Result) bool) bool {
	if queues := r.Queues(); queues != nil {
		return slices.ContainsFunc(queues, func(p analysis.Part) bool { return is(&p.Result) })
	}
	return is(r)
}

// linkRatesFlag takes one rate, or two as IN/OUT.
func linkRatesFlag(opt *analysis.Options) pflag.Value {
	return flagOf(&opt.LinkRate, "RATE", func(text string) (in trace.BitRate, err error) {
		in, opt.OutLinkRate, err = parseLinkRates(text)
		return in, err
	})
}

// parseLinkRates returns 0 for out if one rate serves both. A rate's unit may
// hold a slash too, as in 100Mb/s/20Mb/s.
func parseLinkRates(text string) (in, out trace.BitRate, err error) {
	for i := range len(text) {
		if rest := text[i+1:]; text[i] == '/' && !strings.HasPrefix(strings.ToLower(rest), "s") {
			in, errIn := trace.ParseBitRate(text[:i])
			out, errOut := trace.ParseBitRate(rest)
			if err := cmp.Or(errIn, errOut); err != nil {
				return 0, 0, fmt.Errorf("give the rate in and then out, as 100M/20M: %w", err)
			}
			return in, out, nil
		}
	}
	in, err = trace.ParseBitRate(text)
	return in, 0, err
}
