package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/trace"
)

// A modelJob is one run of traceq model.
type modelJob struct {
	cmd     *cobra.Command
	input   *inputFlags
	output  *outputFlags
	options analysis.ModelOptions

	traceFlags []string // those that say how to read a trace
}

func modelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "model KIND [FILE...]",
		Short: "Queueing formulas, no trace needed",
		Long:  modelHelp(),
		Args:  needArgs(math.MaxInt, "name a KIND: a queue such as M/M/1, or one of "+modelSystemNames()),
	}
	// Flags are listed ungrouped, because --length here is not about reading a trace.
	cmd.SetUsageTemplate(strings.Replace(cmd.UsageTemplate(), ".LocalFlags.FlagUsages",
		".LocalFlags.FlagUsagesWrapped 100", 1))
	job := &modelJob{cmd: cmd}
	job.addFlags()
	cmd.RunE = func(_ *cobra.Command, args []string) error { return job.run(args[0], args[1:]) }
	return cmd
}

func (job *modelJob) run(name string, files []string) error {
	kind, err := job.findKind(name, len(files) > 0)
	if err == nil {
		err = kind.check(job.cmd.Flags(), files)
	}
	if err != nil {
		return usage(err)
	}
	if err := job.output.check(files); err != nil {
		return err
	}
	job.options.Kind, job.options.Figures = name, job.output.figures()
	switch kind.files {
	case modelNetworkFile:
		job.options.NetworkFile = files[0]
		job.options.Network, err = job.readNetwork(files[0])
	case modelTraceFiles:
		if job.options.Trace, err = job.loadTrace(files); err == nil {
			defer job.options.Trace.Close()
		}
	}
	if err != nil {
		return err
	}
	result, err := analysis.RunModel(job.cmd.Context(), job.options)
	_, failedIO := errors.AsType[*fs.PathError](err)
	if _, badFile := errors.AsType[*trace.InputError](err); badFile || failedIO {
		return err
	} else if err != nil {
		return usage(err)
	}
	return job.output.emit(result, files)
}

// largestNetworkFile holds a thousand nodes that all route to each other.
const largestNetworkFile = 64 << 20

func (job *modelJob) readNetwork(path string) ([]byte, error) {
	in := job.cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	content, err := io.ReadAll(io.LimitReader(in, largestNetworkFile+1))
	if len(content) > largestNetworkFile {
		return nil, fmt.Errorf("%s: over %d MiB is too large for a network file", path, largestNetworkFile>>20)
	}
	return content, err
}

// loadTrace gives --length its usual meaning for a trace that has only times.
func (job *modelJob) loadTrace(paths []string) (*trace.Store, error) {
	if lengths := job.options.LengthsBytes; len(lengths) > 0 {
		if len(lengths) > 1 || lengths[0] != math.Trunc(lengths[0]) || lengths[0] > longestPacket {
			return nil, usagef("with a trace, --length is one whole number of bytes, up to %d", longestPacket)
		}
		job.input.options.Length, job.options.LengthsBytes = uint32(lengths[0]), nil
	}
	if err := job.input.check(); err != nil {
		return nil, err
	}
	store, err := job.input.load(paths)
	if err == nil && !store.Has(trace.Lengths) {
		store.Close()
		return nil, errors.New("the trace has no lengths; give one for all its packets, as in --length 1000B")
	}
	return store, err
}
