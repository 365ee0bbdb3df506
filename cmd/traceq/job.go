package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/ingest"
	"github.com/traceq/traceq/internal/write/nulljson"
	"github.com/traceq/traceq/trace"
)

// A traceJob is what commands that analyse traces share: read, analyse, show,
// once or for each file. A command sets options and any of the hooks.
type traceJob struct {
	cmd     *cobra.Command
	input   *inputFlags
	output  *outputFlags
	options analysis.Options
	each    bool
	series  bool

	// prepare checks the command's own flags before anything is read.
	prepare func(paths []string) error
	// analyse defaults to analysis.Run.
	analyse func(context.Context, *trace.Store, analysis.Options) (*analysis.Result, error)
	// readsWhole means that the command reads the top level, even where parts are shown in its place.
	readsWhole bool
	// passes is false if a --check fails.
	passes func(*analysis.Result) bool
	// unanswered makes the command fail with noAnswer once all results have been
	// shown, so that under --each a file with no answer still has just one line.
	unanswered        func(*analysis.Result) bool
	noAnswer, failure error
}

// newTraceJob makes cmd run the job, and adds the common flags.
func newTraceJob(cmd *cobra.Command, sections analysis.Sections) *traceJob {
	job := &traceJob{cmd: cmd, options: analysis.Options{Sections: sections}, analyse: analysis.Run}
	job.output = addOutputFlags(cmd)
	job.output.addAnonymize()
	cmd.Flags().BoolVar(&job.each, "each", false,
		"analyse every file alone, and go on past a bad one; --json prints a line for each")
	addSeed(cmd, &job.options.Seed)
	cmd.Flags().Var(linkRatesFlag(&job.options), "link-rate",
		"the link's bits per second, or in and then out (64k, 10G, 100M/20M; default: the capture's own)")
	cmd.Flags().Var(wholeBytesFlag(&job.options.Overhead, 0, longestPacket), "overhead",
		"bytes added to each packet for service time and bit rate (24 for Ethernet)")
	job.input = addInputFlags(cmd)
	cmd.Args = needTraces
	cmd.RunE = func(_ *cobra.Command, paths []string) error { return job.run(paths) }
	return job
}

func addSeed(cmd *cobra.Command, seed *uint64) {
	cmd.Flags().Uint64Var(seed, "seed", 1, "the seed `N` of anything random")
}

// addSeries adds --series.
func (job *traceJob) addSeries() {
	job.cmd.Flags().BoolVar(&job.series, "series", false, "the file is one column of numbers, not packets")
}

func (job *traceJob) run(paths []string) error {
	if job.prepare != nil {
		if err := job.prepare(paths); err != nil {
			return err
		}
	}
	job.prepareParts()
	switch in := job.input.options; {
	case job.each && job.output.plot != "":
		return usagef("--plot draws one trace, so it does not go with --each")
	case job.each && job.output.file != "":
		return usagef("--%s writes the file of one trace, so it does not go with --each", job.output.fileFlag)
	case job.series && !job.each && len(paths) > 1:
		return usagef("--series takes one file; add --each to analyse several")
	case job.series && cmp.Or(in.From, in.To, in.Filter, in.Interface, in.By, in.Direction, in.Local) != "":
		return usagef("a series has no packets for --from, --to, --filter, --interface, --direction or --by to select")
	}
	if err := cmp.Or(job.input.check(), job.output.check(paths)); err != nil {
		return err
	}
	job.options.Figures = job.output.figures()
	if job.each {
		err := job.runEach(paths)
		return cmp.Or(err, job.failure)
	}
	err := job.runOnce(paths, job.output, paths)
	return cmp.Or(err, job.failure)
}

// runOnce analyses paths as one trace, and writes over none of the inputs.
func (job *traceJob) runOnce(paths []string, output *outputFlags, inputs []string) error {
	result, err := job.result(paths)
	if err == nil {
		err = output.emit(result, inputs)
	}
	if err == nil && job.unanswered != nil && job.unanswered(result) {
		job.failure = job.noAnswer
	}
	if err == nil && job.passes != nil && !job.passes(result) {
		err = errCheckFailed
	}
	return err
}

func (job *traceJob) result(paths []string) (*analysis.Result, error) {
	ctx := job.cmd.Context()
	if job.series {
		opt, end := job.input.begin()
		series, source, err := ingest.LoadSeries(ctx, paths[0], opt)
		if end(); err != nil {
			return nil, err
		}
		return analysis.RunSeries(ctx, series, source, job.options)
	}
	store, err := job.input.load(paths)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	return job.analyse(ctx, store, job.options)
}

// A failure is the JSON line of a file that could not be analysed.
type failure struct {
	Schema   int             `json:"schema"`
	Warnings []trace.Warning `json:"warnings"`
	File     string          `json:"file"`
	Error    string          `json:"error"`
}

func (job *traceJob) runEach(paths []string) error {
	var failed int
	var checkFailed error
	dirs := reportDirs(job.output.dir, paths, job.output.anonymize)
	for i, path := range paths {
		output := new(*job.output)
		output.oneLine, output.dir = true, dirs[i]
		if i > 0 && !output.json {
			fmt.Fprintln(job.cmd.OutOrStdout())
		}
		switch err := job.runOnce([]string{path}, output, paths); {
		case job.cmd.Context().Err() != nil:
			return job.cmd.Context().Err()
		case errors.Is(err, errCheckFailed):
			checkFailed = err
		case err != nil:
			failed++
			if err := job.showFailure(i, path, err); err != nil {
				return err
			}
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d files failed", failed, len(paths))
	}
	return checkFailed
}

func (job *traceJob) showFailure(i int, path string, cause error) error {
	line := failure{Schema: analysis.Schema, File: path, Error: cause.Error()}
	if _, placed := errors.AsType[*trace.InputError](cause); !placed {
		line.Error = path + ": " + line.Error
	}
	printMessage(job.cmd.ErrOrStderr(), line.Error)
	if !job.output.json {
		return nil
	}
	if job.output.anonymize {
		line.File, line.Error = fmt.Sprintf("file %d", i+1), "it could not be analysed; standard error says why"
	}
	return nulljson.Write(job.cmd.OutOrStdout(), line, false)
}
