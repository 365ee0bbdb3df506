package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/split"
)

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report TRACE...",
		Short: "Findings on the terminal; figures, HTML, JSON and CSV in a folder",
		Long: `Report runs every analysis, prints the findings, and writes report.html,
report.png, report.json, each figure and its points in a folder. It replaces an
earlier report's files there and touches no others.

Several TRACEs are one trace, merged by time; - is standard input.`,
		Example: `  traceq report office.pcapng
  traceq report office.pcapng --link-rate 100M --p99-delay 5ms -o office
  traceq report ring-*.pcap.gz --filter 'tcp port 443' --anonymize --figure-format pdf`,
	}
	job := newWholeJob(cmd)
	job.output.findingsOnly = true
	job.output.addReportDir("(default: NAME-report)")
	job.prepare = func(paths []string) error {
		switch {
		case job.output.dir != "":
		case job.each || job.output.anonymize:
			job.output.dir = "traceq-report"
		default:
			job.output.dir = traceStem(paths[0]) + "-report"
		}
		return nil
	}
	return cmd
}

// newWholeJob returns a job that runs every analysis.
func newWholeJob(cmd *cobra.Command) *traceJob {
	job := newTraceJob(cmd, 0)
	job.input.readTCP()
	addAdviceTarget(cmd, &job.options)
	cmd.Flags().Var(bufferFlag(&job.options.Buffer), "buffer",
		"the link's buffer, in bytes, packets or time (60000B, 10p, 20ms; default: no limit)")
	job.addParts(split.Direction)
	job.addLinkCheck()
	job.output.fold = true
	return job
}

func addAdviceTarget(cmd *cobra.Command, opt *analysis.Options) {
	cmd.Flags().Var(positiveSecondsFlag(&opt.P99DelaySeconds), "p99-delay",
		"the 99th percentile of delay that a link must keep to be enough (default 10ms)")
}

// traceStem returns a file's name without its folder and endings.
func traceStem(path string) string {
	if path == "-" {
		return "stdin"
	}
	name := filepath.Base(path)
	if ending := filepath.Ext(name); slices.Contains([]string{".gz", ".zst", ".xz", ".bz2", ".lz4", ".Z"}, ending) {
		name = strings.TrimSuffix(name, ending)
	}
	if name = strings.Trim(strings.TrimSuffix(name, filepath.Ext(name)), "."); name == "" {
		return "traceq"
	}
	return name
}

// reportDirs gives each file a folder of its own inside dir, if there is one.
func reportDirs(dir string, paths []string, anonymize bool) []string {
	dirs := make([]string, len(paths))
	taken := map[string]bool{}
	for i := 0; dir != "" && i < len(paths); i++ {
		stem := traceStem(paths[i])
		if anonymize {
			stem = fmt.Sprintf("trace-%d", i+1)
		}
		name := stem
		for n := 2; taken[strings.ToLower(name)]; n++ {
			name = fmt.Sprintf("%s-%d", stem, n)
		}
		dirs[i], taken[strings.ToLower(name)] = filepath.Join(dir, name), true
	}
	return dirs
}
