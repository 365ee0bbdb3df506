package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/report"
	"github.com/traceq/traceq/trace"
)

var errNothingToCompare = errors.New("name at least two traces or saved results, or a file of JSON lines from --each")

func compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare A B...",
		Short: "Several traces or saved results in one table and on one delay figure",
		Long: `Compare sets traces side by side: before and after, or night and day. Each
argument is a trace, a saved report.json, or a report's folder. Flags that read
or analyse a trace do not change a saved result. With --by, each part has a
column; a saved result has only the parts that it was made with.

A file of JSON lines from --each --json stands for all its results; a damaged or
failed line is named and passed over. Beyond 12 traces, compare gives ranges in
place of columns, and draws load, H and delay over the traces' dates.`,
		Example: `  traceq compare night.pcap day.pcap --plot delay.png
  traceq compare before-report/report.json after.pcap -o change
  traceq compare results.jsonl --plot year.png`,
	}
	job := newTraceJob(cmd, analysis.SectionSummary|analysis.SectionPoisson|analysis.SectionHurst|
		analysis.SectionDelayCurve|analysis.SectionAdvice)
	addAdviceTarget(cmd, &job.options)
	job.output.addPlot()
	job.addParts("")
	job.output.addReportDir("")
	cmd.Flags().Lookup("each").Hidden = true // compare always takes each file alone
	cmd.Args = cobra.MatchAll(needArgs(math.MaxInt, errNothingToCompare.Error()), needTraces)
	cmd.RunE = func(_ *cobra.Command, paths []string) error { return compare(job, paths) }
	return cmd
}

func compare(job *traceJob, paths []string) error {
	inputs := slices.Clone(paths)
	for i, path := range paths {
		if info, err := os.Stat(filepath.Join(path, "report.json")); err == nil && info.Mode().IsRegular() {
			inputs[i] = filepath.Join(path, "report.json")
		}
	}
	job.prepareParts()
	if err := cmp.Or(job.input.check(), job.output.check(inputs)); err != nil {
		return err
	}
	g := &gathering{job: job}
	for i, path := range inputs {
		if err := g.read(path, paths[i], len(paths) == 1); err != nil {
			return err
		}
	}
	skipped := g.skippedWarnings()
	if len(g.traces) == 0 {
		printWarnings(job.cmd.ErrOrStderr(), skipped)
		return errors.New("there is no result to compare")
	}
	nameApart(g.traces, g.origins, job.output.anonymize)
	archive := report.Archive{Traces: byPart(g.traces, job.options.By), OverDates: g.many(), Skipped: skipped}
	v := views{plot: archive.Plot, write: archive.Write, page: "compare.html", show: archive.Text, warn: func() {
		// Traces are compared at equal loads, which takes no link rate.
		printWarnings(job.output.notices(), slices.DeleteFunc(archive.Warnings(), warn.NoLinkRate.Is))
	}}
	if job.output.json {
		v.show = archive.JSON
	}
	return job.output.deliver(inputs, v)
}

// byPart gives each part by the key a column, in place of its trace.
func byPart(comparison report.Comparison, by string) (columns report.Comparison) {
	for _, whole := range comparison {
		if len(whole.Parts) == 0 || whole.Parts[0].By != by {
			columns = append(columns, whole)
			continue
		}
		for i, p := range whole.Parts {
			columns = append(columns, report.Compared{Name: whole.Name + " " + p.Name, Result: &whole.Parts[i].Result})
		}
	}
	return columns
}

func unappliedFlags(cmd *cobra.Command) (warnings []trace.Warning) {
	for _, name := range []string{
		"filter", "from", "to", "interface", "direction", "local", "view", "link-rate", "overhead", "p99-delay",
	} {
		if cmd.Flags().Changed(name) {
			warnings = append(warnings, warn.New(warn.FlagNotApplied{Flag: name}))
		}
	}
	return warnings
}

// nameApart falls back on the paths as given when traces share a name.
func nameApart(comparison report.Comparison, paths []string, anonymize bool) {
	names := map[string]bool{}
	for _, compared := range comparison {
		names[compared.Name] = true
	}
	for i := range comparison {
		switch {
		case anonymize:
			comparison[i].Anonymize()
			comparison[i].Name = fmt.Sprintf("trace %d", i+1)
		case len(names) < len(comparison):
			comparison[i].Name = paths[i]
		}
	}
}
