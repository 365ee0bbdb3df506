package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/traceq/traceq/ingest"
)

// commonFlagNames follow a command's own flags in its help.
var commonFlagNames = []string{"json", "quiet", "all-warnings", "anonymize", "each", "seed", "help"}

func groupFlagsInHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "groupedFlags .", 1))
}

// refuseUnknownTopics makes "help nonsense" wrong usage, where cobra exits 0.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Args = func(_ *cobra.Command, topic []string) error {
		_, _, err := root.Find(topic)
		return err
	}
}

func groupedFlags(cmd *cobra.Command) string {
	var own, common, input pflag.FlagSet
	readsTraces, reading := cmd.Flags().Lookup("time-column") != nil, inputFlagSet(new(ingest.Options))
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		switch {
		case readsTraces && reading.Lookup(flag.Name) != nil:
			input.AddFlag(flag)
		case slices.Contains(commonFlagNames, flag.Name):
			common.AddFlag(flag)
		default:
			own.AddFlag(flag)
		}
	})
	own.AddFlagSet(&common)
	const width = 100
	text := own.FlagUsagesWrapped(width)
	if input.HasFlags() {
		text += "\nReading the trace:\n" + input.FlagUsagesWrapped(width)
	}
	return text
}
