package main

import (
	"errors"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/traceq/traceq/ingest"
	"github.com/traceq/traceq/trace"
)

// longestPacket bounds --length and --overhead.
const longestPacket = 1 << 24

// inputFlags say how to read a trace and which packets to take.
type inputFlags struct {
	cmd     *cobra.Command
	options ingest.Options
}

func addInputFlags(cmd *cobra.Command) *inputFlags {
	in := &inputFlags{cmd: cmd}
	cmd.Flags().AddFlagSet(inputFlagSet(&in.options))
	return in
}

func inputFlagSet(opt *ingest.Options) *pflag.FlagSet {
	flags := new(pflag.FlagSet)
	flags.StringVar(&opt.Filter, "filter", "", "keep the packets that match this `EXPRESSION`, in tcpdump's syntax")
	flags.StringVar(&opt.From, "from", "",
		"start at this `TIME`: an offset from the first packet (10s), a clock time (14:05) or a date")
	flags.StringVar(&opt.To, "to", "", "end at this `TIME`")
	addTimezone(flags, &opt.Timezone)
	flags.StringVar(&opt.Interface, "interface", "",
		"keep one interface of a capture, by `NAME` or number, or one link of a simulation")
	flags.StringVar(&opt.Local, "local", "",
		"our `SIDE` of the link: networks, addresses or a MAC address, between commas "+
			"(default: found from the capture)")
	flags.StringVar(&opt.Direction, "direction", "", "keep one `WAY`: in, toward our side, or out, from it")
	flags.StringVar(&opt.View, "view", "",
		"`VIEW` packets as captured, or as the wire carried them (default: the whole as captured, parts as wire)")
	flags.BoolVar(&opt.Tunnels, "tunnels", false,
		"take flows, directions and parts from inside GRE, ERSPAN, VXLAN and GTP-U")
	flags.StringVar(&opt.Format, "format", "",
		"the input's `FORMAT`, if detection fails: pcap, pcapng, erf, snoop or text")
	flags.StringVar(&opt.TimeColumn, "time-column", "", "text: the `COLUMN` of times, by name or number from 1")
	flags.StringVar(&opt.LengthColumn, "length-column", "", "text: the `COLUMN` of lengths, or of counts")
	flags.StringVar(&opt.TimeUnit, "time-unit", "", "text: the times' `UNIT`: s, ms, us or ns")
	flags.BoolVar(&opt.Gaps, "gaps", false, "text: the time column holds the gap to the packet before")
	flags.StringVar(&opt.Kind, "kind", "",
		"text: the `KIND` of row: packets, counts (per interval) or counter (a running one)")
	flags.StringVar(&opt.CountUnit, "count-unit", "",
		"text: the `UNIT` of counts: bytes, bits, packets, or a rate such as Mb/s")
	flags.Var(wholeBytesFlag(&opt.Length, 1, longestPacket), "length",
		"one length for every packet of a trace that has only times (1000B)")
	flags.Var(wholeBytesFlag(&opt.MemoryBudget, 1<<20, 1<<50), "memory",
		"keep this much of the trace in memory and the rest on disk (default 96MiB; half with TCP headers, "+
			"but 80MiB for tcp and 16MiB for replay --senders tcp)")
	flags.StringVar(&opt.TempDir, "temp-dir", "", "the `FOLDER` for what exceeds --memory (default: the system's)")
	return flags
}

func addTimezone(flags *pflag.FlagSet, name *string) {
	flags.StringVar(name, "timezone", "",
		"show clock times, and read --from and --to, in this `ZONE`: Europe/Berlin, +02:00 or local (default UTC)")
}

// needTraces is the Args check of a command that reads traces.
func needTraces(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("name a trace file, or - for standard input")
	}
	if i := slices.Index(args, "-"); i >= 0 && slices.Contains(args[i+1:], "-") {
		return errors.New("standard input can be read only once, but - is named twice")
	}
	return nil
}

// check finds wrong usage before any file is opened.
func (in *inputFlags) check() error { return usage(in.options.Check()) }

// begin returns the options for one read, and a function that ends it by
// clearing the progress bar.
func (in *inputFlags) begin() (opt ingest.Options, end func()) {
	opt = in.options
	opt.Stdin = in.cmd.InOrStdin()
	quiet, _ := in.cmd.Flags().GetBool("quiet") // false for a command without it
	if quiet || !term.IsTerminal(int(os.Stderr.Fd())) {
		return opt, func() {}
	}
	bar := &progress{start: time.Now()}
	opt.Progress = bar.show
	return opt, bar.clear
}

// readTCP has the capture read with what it takes to follow its connections both ways.
func (in *inputFlags) readTCP() { in.options.Segments, in.options.Directions = true, true }

// load reads the files as one trace. The caller closes it.
func (in *inputFlags) load(paths []string) (*trace.Store, error) {
	opt, end := in.begin()
	defer end()
	return ingest.Load(in.cmd.Context(), paths, opt)
}
