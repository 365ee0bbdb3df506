package main

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/ingest"
	"github.com/traceq/traceq/trace"
)

type delayJob struct {
	output  *outputFlags
	delay   analysis.DelayOptions
	options analysis.Options
}

func delayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delay BEFORE AFTER",
		Short: "Measure the real delay and loss between two capture points",
		Long: `Pair the packets of two captures, taken on either side of a router, firewall or
shaper, and show the delay and loss that they met in each direction. One pcapng
with two interfaces may stand for both files. Packets are followed through
fragmentation, offload and shifted TCP sequence numbers.

If a queue built up, infer the link's rate and buffer, replay BEFORE through
that link, and set the replay and M/M/1 beside the measurement. --link-rate,
--buffer, --token-bucket and --overhead each replace that part of the link.

Drift between two hosts' clocks is found and removed. A constant offset cannot
be told from propagation with one direction alone: give --offset if you know it.`,
		Example: `  traceq delay before.pcap after.pcap -o hop
  traceq delay lan.pcap wan.pcap --nat --csv delays.csv
  traceq delay here.pcap there.pcap --offset=-1.5s
  traceq delay router.pcapng --before-interface eth0 --after-interface eth1`,
		Args: needArgs(2, "name two captures, BEFORE and AFTER, or one pcapng with two interfaces"),
	}
	job := &delayJob{output: addOutputFlags(cmd)}
	job.output.addAnonymize()
	job.output.addPlot()
	job.output.addReportDir("")
	addSeed(cmd, &job.options.Seed)
	job.addMatchFlags(cmd.Flags())
	job.addReplayFlags(cmd.Flags())
	refuseOnePointFlags(cmd.Flags())
	cmd.RunE = job.run
	return cmd
}

// refuseOnePointFlags answers the flags of the other commands with what to do in their place.
func refuseOnePointFlags(flags *pflag.FlagSet) {
	const bothWays = "shows both directions, with BEFORE → AFTER as the main one; swap the captures for the other"
	for name, instead := range map[string]string{
		"direction": bothWays,
		"local":     bothWays,
		"by":        "has no parts; choose packets with --filter, --from and --to",
		"view":      "finds offload by itself, from the two captures",
		"interface": "takes --before-interface and --after-interface",
	} {
		flags.Func(name, "", func(string) error { return errors.New("traceq delay " + instead) })
		flags.Lookup(name).Hidden = true
	}
}

func (job *delayJob) addMatchFlags(flags *pflag.FlagSet) {
	d := &job.delay
	job.output.addFile("csv", "write each packet's delay or fate to this `FILE`")
	flags.BoolVar(&d.NAT, "nat", false, "match without addresses and ports, for a hop that translates them")
	flags.BoolVar(&d.Tunnels, "tunnels", false, "match the packets inside GRE, ERSPAN, VXLAN and GTP-U")
	flags.Var(positiveSecondsFlag(&d.MaxDelaySeconds), "max-delay",
		"a packet that takes longer counts as lost (default 10s)")
	flags.Var(flagOf(&d.OffsetSeconds, "TIME", parseClockOffset), "offset",
		"how far the clock at AFTER is ahead; negative if it is behind (2.5ms, -3s)")
	flags.BoolVar(&d.SameClock, "same-clock", false,
		"one clock stamped both captures: look for neither drift nor offset")
	flags.StringVar(&d.BeforeInterface, "before-interface", "", "the interface that is BEFORE, by `NAME` or number")
	flags.StringVar(&d.AfterInterface, "after-interface", "", "the interface that is AFTER, by `NAME` or number")
	flags.StringVar(&d.Filter, "filter", "",
		"report on the packets that match this `EXPRESSION` at BEFORE, in tcpdump's syntax")
	addTimezone(flags, &d.Timezone)
	flags.StringVar(&d.From, "from", "", "start at this `TIME`: an offset from BEFORE's first packet (10s) or a date")
	flags.StringVar(&d.To, "to", "", "end at this `TIME`")
	flags.StringVar(&d.TempDir, "temp-dir", "", "the `FOLDER` for temporary files (default: the system's)")
}

func (job *delayJob) addReplayFlags(flags *pflag.FlagSet) {
	flags.Var(rateFlag(&job.options.LinkRate), "link-rate",
		"replay at this many bits per second (10M; default: as inferred)")
	flags.Var(bufferFlag(&job.delay.Buffer), "buffer",
		"replay with this buffer (60000B, 10p, 20ms; default: as inferred)")
	flags.Var(wholeBytesFlag(&job.delay.TokenBucketBytes, 1, 1<<50), "token-bucket",
		"replay through a shaper with this bucket (1600B; default: as inferred)")
	flags.Var(wholeBytesFlag(&job.options.Overhead, 0, longestPacket), "overhead",
		"bytes that the link adds to each packet (24 for Ethernet; default: as inferred)")
}

func parseClockOffset(text string) (*float64, error) {
	size, negative := strings.CutPrefix(text, "-")
	if !negative {
		size = strings.TrimPrefix(text, "+")
	}
	seconds, err := trace.ParseSeconds(size)
	if negative {
		seconds = -seconds
	}
	return &seconds, err
}

func (job *delayJob) run(cmd *cobra.Command, paths []string) error {
	d := &job.delay
	selection := ingest.Options{Filter: d.Filter, From: d.From, To: d.To, Timezone: d.Timezone}
	if err := cmp.Or(usage(selection.Check()), job.output.check(paths)); err != nil {
		return err
	}
	d.Before, d.After, d.Stdin = paths[0], paths[len(paths)-1], cmd.InOrStdin()
	job.options.Figures = job.output.figures()
	var result *analysis.Result
	err := job.output.writeFile(func(csv io.Writer) (err error) {
		d.PacketCSV = csv
		result, err = analysis.RunDelay(cmd.Context(), *d, job.options)
		return err
	})
	if err != nil {
		return err
	}
	return job.output.emit(result, paths)
}
