package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/write/atomicfile"
	"github.com/traceq/traceq/trace"
)

func fitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit TRACE...",
		Short: "Which distributions and traffic model fit?",
		Long: `Fit the exponential, gamma, Weibull, lognormal, Pareto and hyperexponential to
gaps and lengths by maximum likelihood. They are ranked by AIC, and a distance
shows whether even the best one fits. The lengths' modes are listed too.

Independent draws from even a perfect fit lose a trace's burstiness. So fit also
makes a traffic model that keeps it across scales. --save stores that model, with
no address or payload, and traceq gen turns it into look-alike traffic.`,
		Example: `  traceq fit office.pcapng --plot fits.png
  traceq fit office.pcapng --save office.model
  traceq gen office.model --duration 1h -o lookalike.pcap
  traceq fit --series file-sizes.txt`,
	}
	job := newTraceJob(cmd, analysis.SectionFit)
	job.output.addFile("save", "store the traffic model in this `FILE`, for traceq gen")
	job.addSeries()
	job.output.addPlot()
	job.addParts("")
	job.prepare = func([]string) error {
		job.readsWhole = true
		switch save := job.output.file; {
		case cmd.Flags().Changed("save") && (save == "" || atomicfile.IsStandardOutput(save)):
			return usagef("--save needs a file's name, since standard output takes the results")
		case save != "" && job.series:
			return usagef("--save stores a model of packets, so it does not go with --series")
		}
		return nil
	}
	job.analyse = func(ctx context.Context, s *trace.Store, opt analysis.Options) (*analysis.Result, error) {
		r, err := analysis.Run(ctx, s, opt)
		switch {
		case err != nil || job.output.file == "":
			return r, err
		case r.Fit.Model == nil:
			job.failure = fmt.Errorf("cannot write %s: the trace is too short for a traffic model", job.output.file)
			return r, nil
		}
		return r, job.output.writeFile(r.Fit.Model.Cascade.Save)
	}
	return cmd
}
