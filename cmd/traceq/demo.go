package main

import (
	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "A report on generated traffic, to see what traceq does",
		Long: `Demo generates half a million packets from Pareto on/off sources, the classic
model of self-similar traffic, and reports on them as on a real trace.`,
		Example: "  traceq demo\n  traceq demo -o /tmp/demo --seed 7",
		Args:    cobra.NoArgs,
	}
	options := analysis.Options{LinkRate: 50e6, Figures: true}
	output := addOutputFlags(cmd)
	output.findingsOnly = true
	output.addReportDir("(default: demo-report)")
	addSeed(cmd, &options.Seed)
	addAdviceTarget(cmd, &options)
	cmd.Flags().Var(rateFlag(&options.LinkRate), "link-rate", "the link's bits per second (default 50M)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if output.dir == "" {
			output.dir = "demo-report"
		}
		if err := output.check(nil); err != nil {
			return err
		}
		store, err := synth.Traffic{
			Arrivals: synth.OnOff{Sources: 4, OnShare: 0.15}, ArrivalRate: 4000, Lengths: synth.MixedLengths{},
			Flows: 100_000, Packets: 500_000, Seed: options.Seed,
		}.Store(cmd.Context())
		if err != nil {
			return err
		}
		defer store.Close()
		result, err := analysis.Run(cmd.Context(), store, options)
		if err != nil {
			return err
		}
		result.Trace.Format, result.Trace.Files = "generated", []trace.File{{Name: "Demo: generated on-off traffic"}}
		return output.emit(result, nil)
	}
	return cmd
}
