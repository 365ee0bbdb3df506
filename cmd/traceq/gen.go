package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/write/atomicfile"
	"github.com/traceq/traceq/internal/write/genfile"
	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

type genJob struct {
	genFlags
	cmd *cobra.Command
}

func genCommand() *cobra.Command {
	job := &genJob{cmd: &cobra.Command{
		Use:   "gen KIND -o FILE",
		Short: "Make seeded synthetic traffic, as text or a capture",
		Long: `Make traffic whose truth is known. The same flags give the same file. KIND is

  poisson   independent exponential gaps; with exponential lengths, M/M/1's input
  cbr       a constant rate
  batch     Poisson batches, each a geometric number of packets at one time
  mmpp      Poisson with a burst rate and a calm rate: bursty, with a short memory
  onoff     the sum of Pareto on/off sources: self-similar with H = (3 - alpha)/2
  fgn       counts per bin that are exact fractional Gaussian noise
  FILE      look-alike traffic from a model saved by traceq fit --save

The format follows the name: .csv, .pcap, .pcapng, or else "time length" lines,
with .gz to compress. Captures hold UDP between addresses reserved for tests.
Exponential lengths, the default for poisson, keep to no MTU, and a few are too
short for UDP; for ordinary Ethernet frames, give --length-distribution mix.`,
		Example: `  traceq gen poisson --packets 100000 --arrival-rate 500 -o poisson.txt
  traceq gen onoff --duration 10m --hurst 0.85 --flows 200 -o bursty.pcapng
  traceq gen fgn --series 65536 --hurst 0.7 | traceq hurst --series -
  traceq gen office.model --packets 10M -o lookalike.pcap.gz`,
		Args: needArgs(1, "name one KIND: "+genKindNames()),
	}}
	job.addTo(job.cmd)
	job.cmd.RunE = func(_ *cobra.Command, args []string) error { return job.run(args[0]) }
	return job.cmd
}

func (job *genJob) run(name string) (err error) {
	kind, err := job.kindNamed(name)
	if err != nil {
		return err
	}
	if job.file, err = job.file.ForName(job.output); err != nil {
		return usage(err)
	}
	if err := job.check(job.cmd.Flags(), kind); err != nil {
		return usage(err)
	}
	if job.output == "-" && job.file.Format.IsCapture() && term.IsTerminal(int(os.Stdout.Fd())) {
		return usagef("a capture is binary; give -o FILE or a pipe")
	}
	if job.output != "-" {
		if err := atomicfile.CheckWritable(job.output, kind.inputs...); err != nil {
			return err
		}
	}
	if job.series > 0 {
		return job.writeSeries()
	}
	return job.writeTraffic(kind)
}

func (job *genJob) writeSeries() error {
	noise := synth.Noise{Values: job.series, Hurst: job.noiseHurst(), Seed: job.traffic.Seed}
	if err := noise.Validate(); err != nil {
		return usage(err)
	}
	return job.deliver(func(w io.Writer) (string, error) {
		return human.Plural(noise.Values, "value"), genfile.WriteSeries(job.cmd.Context(), w, noise, job.file)
	})
}

func (job *genJob) writeTraffic(kind genKind) (err error) {
	traffic := job.traffic
	traffic.Arrivals = kind.arrivals(&job.genFlags)
	if traffic.Lengths, err = job.lengths(kind); err == nil {
		err = traffic.Validate()
	}
	if err != nil {
		return usage(err)
	}
	if job.file.Format.IsCapture() && traffic.Columns()&trace.Lengths == 0 {
		return usagef("a capture needs lengths, and this traffic has none; give --length, or write text")
	}
	return job.deliver(func(w io.Writer) (string, error) {
		written, err := genfile.Write(job.cmd.Context(), w, traffic, job.file)
		if err == nil && written.Packets == 0 {
			err = fmt.Errorf("no packet arrived within %s; raise --duration or --arrival-rate",
				human.Seconds(traffic.Duration.Seconds()))
		}
		return human.Plural(written.Packets, "packet") + " in " + human.Seconds(written.Seconds), err
	})
}

// deliver sends what write makes to the output, and says what a file holds.
func (job *genJob) deliver(write func(io.Writer) (summary string, err error)) error {
	if job.output == "-" {
		_, err := write(job.cmd.OutOrStdout())
		return err
	}
	var summary string
	err := atomicfile.WriteTrace(job.output, "gen", func(w io.Writer) (err error) {
		summary, err = write(w)
		return err
	})
	if err == nil && !atomicfile.IsStandardOutput(job.output) { // there a message would run into the packets
		fmt.Fprintf(job.cmd.OutOrStdout(), "Wrote %s: %s\n", human.Printable(job.output), summary)
	}
	return err
}
