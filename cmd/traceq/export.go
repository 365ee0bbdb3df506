package main

import (
	"cmp"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/spf13/cobra"

	"github.com/traceq/traceq/internal/write/atomicfile"
	"github.com/traceq/traceq/internal/write/export"
)

type exportJob struct {
	input   *inputFlags
	options export.Options
	output  string // "" is standard output
	gzipped bool
}

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export TRACE...",
		Short: "Write the packets as read, or counts per bin, as text",
		Long: `Write one "time length" line per packet, in time order. Times are exact
seconds on the trace's own clock and lengths are bytes on the wire, so the
output reads back as the same trace.

With --bin, write one "time packets bytes" line per bin. The first bin starts
at the first packet, and the last is covered only in part.`,
		Example: `  traceq export office.pcapng --filter 'udp port 53' -o dns.txt
  traceq export office.pcapng --bin 10ms -o counts.csv
  traceq export office.pcapng --bin 10ms --count bytes | traceq hurst --series -`,
		Args: needTraces,
	}
	job := &exportJob{input: addInputFlags(cmd)}
	flags := cmd.Flags()
	flags.StringVarP(&job.output, "output", "o", "",
		"write to this `FILE`; .csv gives commas and a header, .gz compresses")
	flags.Var(durationFlag(&job.options.Bin, time.Nanosecond, 292), "bin",
		"count packets and bytes in bins of this width (10ms)")
	flags.Var(eitherFlag(&job.options.Only, "WHAT", export.Packets, export.Bytes), "count",
		"with --bin, write only this column: packets or bytes")
	cmd.RunE = job.run
	return cmd
}

func (job *exportJob) prepare(paths []string) error {
	if job.options.Only != "" && job.options.Bin == 0 {
		return usagef("--count needs --bin, the width of a bin")
	}
	if job.output == "-" {
		job.output = ""
	}
	var name string
	name, job.gzipped = strings.CutSuffix(strings.ToLower(job.output), ".gz")
	job.options.CSV = filepath.Ext(name) == ".csv"
	if err := job.input.check(); err != nil || job.output == "" {
		return err
	}
	if err := atomicfile.CheckWritable(job.output, paths...); err != nil {
		return err
	}
	switch ending := filepath.Ext(name); ending {
	case ".pcap", ".pcapng", ".cap", ".erf", ".snoop", ".json", ".zst", ".xz", ".bz2", ".lz4", ".z":
		return usagef("export writes text, not %s; end the name in .txt or .csv, with .gz to compress it", ending)
	}
	return nil
}

func (job *exportJob) run(cmd *cobra.Command, paths []string) error {
	if err := job.prepare(paths); err != nil {
		return err
	}
	store, err := job.input.load(paths)
	if err != nil {
		return err
	}
	defer store.Close()
	write := func(w io.Writer) error {
		if !job.gzipped {
			return export.Write(cmd.Context(), w, store, job.options)
		}
		packer := gzip.NewWriter(w)
		return cmp.Or(export.Write(cmd.Context(), packer, store, job.options), packer.Close())
	}
	if job.output == "" {
		err = write(cmd.OutOrStdout())
	} else {
		err = atomicfile.WriteTrace(job.output, "export", write)
	}
	printWarnings(cmd.ErrOrStderr(), store.Source().Warnings)
	return err
}
