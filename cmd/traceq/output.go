package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/write/atomicfile"
	"github.com/traceq/traceq/report"
	"github.com/traceq/traceq/trace"
)

// outputFlags say how to show a result.
type outputFlags struct {
	cmd                *cobra.Command
	json               bool
	oneLine            bool // JSON on one line
	findingsOnly       bool // text without its tables
	anonymize          bool
	quiet, allWarnings bool
	fold               bool // lesser warnings, even without parts
	plot               string
	dir                string
	figureFormats      []string
	figureStyle        report.FigureStyle
	// file is one that only this command writes, and fileFlag the flag that names it.
	file, fileFlag string
	fileWritten    bool
}

func addOutputFlags(cmd *cobra.Command) *outputFlags {
	out := &outputFlags{cmd: cmd}
	cmd.Flags().BoolVar(&out.json, "json", false, "print one JSON object and nothing else")
	cmd.Flags().BoolVar(&out.quiet, "quiet", false, "no warnings or progress on standard error")
	return out
}

func (out *outputFlags) addAnonymize() {
	out.cmd.Flags().BoolVar(&out.anonymize, "anonymize", false,
		"keep addresses, file names and comments out of every output")
}

func (out *outputFlags) addAllWarnings() {
	out.cmd.Flags().BoolVar(&out.allWarnings, "all-warnings", false, "print the lesser warnings too, however many")
}

// addFile adds the flag for a file that the command writes itself, before it shows the result.
func (out *outputFlags) addFile(name, help string) {
	out.fileFlag = name
	out.cmd.Flags().StringVar(&out.file, name, "", help)
}

// addPlot adds --plot, which draws the result's figures in one file.
func (out *outputFlags) addPlot() {
	out.cmd.Flags().StringVar(&out.plot, "plot", "",
		"draw the figures in this `FILE`: .png, .svg, .pdf, or .csv for their points")
	out.addFigureStyle()
}

func (out *outputFlags) addFigureStyle() {
	const name = "figure-style"
	if out.cmd.Flags().Lookup(name) != nil {
		return
	}
	out.cmd.Flags().Var(flagOf(&out.figureStyle, "STYLE", func(text string) (report.FigureStyle, error) {
		switch text {
		case "screen":
			return "", nil
		case string(report.PaperStyle):
			return report.PaperStyle, nil
		}
		return "", fmt.Errorf("%q is neither screen nor paper", text)
	}), name, "screen, the default, or paper: no headline, a journal column's width, legible in grey")
}

// addReportDir adds -o, which writes a whole report; whenAbsent ends its help.
func (out *outputFlags) addReportDir(whenAbsent string) {
	flags := out.cmd.Flags()
	flags.StringVarP(&out.dir, "output", "o", "", strings.TrimSpace("write the report in this `FOLDER` "+whenAbsent))
	flags.StringSliceVar(&out.figureFormats, "figure-format", nil,
		"write the figures in this `FORMAT` too, beside PNG: svg, pdf or svg,pdf")
	out.addFigureStyle()
}

// figures reports whether any figure will be drawn.
func (out *outputFlags) figures() bool { return out.plot != "" || out.dir != "" }

// check finds what would fail at the end, before the long work.
func (out *outputFlags) check(inputs []string) error {
	for _, format := range out.figureFormats {
		if !slices.Contains(chart.Formats, format) {
			return usagef("--figure-format takes png, svg or pdf, not %q", format)
		}
		if out.dir == "" {
			return usagef("--figure-format needs -o, a folder for the figures")
		}
	}
	if out.figureStyle != "" && !out.figures() {
		return usagef("--figure-style needs figures to draw: give --plot or -o")
	}
	if out.plot != "" {
		ending := strings.ToLower(filepath.Ext(out.plot))
		if ending != ".csv" && !slices.Contains(chart.Formats, strings.TrimPrefix(ending, ".")) {
			return usagef("--plot needs a name that ends in .png, .svg, .pdf or .csv, not %q", out.plot)
		}
		if err := atomicfile.CheckTarget(out.plot, inputs...); err != nil {
			return err
		}
	}
	switch name := out.fileFlag; {
	case out.file == "":
	case out.file == "-":
		return usagef("--%s needs a file's name, since standard output takes the results", name)
	case filepath.Clean(out.file) == filepath.Clean(out.plot):
		return usagef("--%s and --plot need different files", name)
	default:
		if err := atomicfile.CheckTarget(out.file, inputs...); err != nil {
			return err
		}
	}
	if out.dir == "-" {
		return usagef("-o names a folder; for the numbers on standard output, give --json")
	}
	if out.dir != "" {
		return atomicfile.CheckFolder(out.dir)
	}
	return nil
}

// emit writes the result's files, and then shows it.
func (out *outputFlags) emit(r *analysis.Result, inputs []string) error {
	if out.anonymize {
		r.Anonymize()
	}
	show := report.Text
	switch {
	case out.json && out.oneLine:
		show = report.JSONLine
	case out.json:
		show = report.JSON
	case out.findingsOnly:
		show = report.Findings
	}
	return out.deliver(inputs, views{
		plot:  func(path string, style report.FigureStyle) error { return report.PlotInStyle(path, r, style) },
		write: func(ctx context.Context, dir string, o report.Options) error { return report.Write(ctx, dir, r, o) },
		page:  "report.html",
		show:  func(w io.Writer) error { return show(w, r) },
		warn:  func() { out.warn(r) },
	})
}

// views are the ways to show a result or a comparison.
type views struct {
	plot  func(path string, style report.FigureStyle) error
	write func(ctx context.Context, dir string, opt report.Options) error
	page  string // what to open in the folder
	show  func(io.Writer) error
	warn  func()
}

func (out *outputFlags) deliver(inputs []string, v views) error {
	var written []string
	if out.plot != "" {
		if err := v.plot(out.plot, out.figureStyle); err != nil {
			return err
		}
		written = append(written, out.plot)
	}
	if out.dir != "" {
		opt := report.Options{FigureFormats: out.figureFormats, FigureStyle: out.figureStyle,
			Command: commandLine(out.cmd, out.anonymize), Inputs: inputs}
		if err := v.write(out.cmd.Context(), out.dir, opt); err != nil {
			return err
		}
		written = append(written, filepath.Join(out.dir, v.page))
	}
	if err := v.show(out.cmd.OutOrStdout()); err != nil {
		return err
	}
	v.warn()
	if out.fileWritten {
		written = append(written, out.file)
	}
	out.announce(written...)
	return nil
}

// writeFile runs work, with the command's own file to write to, or nil if none was asked for.
func (out *outputFlags) writeFile(work func(io.Writer) error) error {
	if out.file == "" {
		return work(nil)
	}
	out.fileWritten = true // or else the command fails
	return atomicfile.Write(out.file, work)
}

// announce names the files written, where JSON will not be disturbed.
func (out *outputFlags) announce(paths ...string) {
	w, gap := out.cmd.OutOrStdout(), "\n"
	if out.json {
		w, gap = out.notices(), ""
	}
	for _, path := range paths {
		fmt.Fprintf(w, "%sWrote %s\n", gap, human.Printable(path))
		gap = ""
	}
}

// notices returns where all but errors go that is not the result.
func (out *outputFlags) notices() io.Writer {
	if out.quiet {
		return io.Discard
	}
	return out.cmd.ErrOrStderr()
}

// warn prints the warnings that change the answer. If the others are many, it only names them.
func (out *outputFlags) warn(r *analysis.Result) {
	const mostUnfolded = 3
	major, minor := report.Warnings(r)
	printWarnings(out.notices(), major)
	folds := (out.fold || len(r.Queues()) > 1) && !out.allWarnings
	if !folds || len(minor) < 2 || len(major)+len(minor) <= mostUnfolded {
		printWarnings(out.notices(), minor)
		return
	}
	var codes []string
	for _, w := range minor {
		if !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	printMessage(out.notices(), fmt.Sprintf("%s (%s); --all-warnings shows them",
		human.Plural(len(minor), "lesser warning"), human.Few(codes)))
}

func printWarnings(w io.Writer, warnings []trace.Warning) {
	for _, warning := range warnings {
		printMessage(w, "warning: "+warning.Message)
	}
}
