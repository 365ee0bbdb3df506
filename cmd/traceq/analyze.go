package main

import "github.com/spf13/cobra"

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "analyze TRACE...",
		Aliases: []string{"analyse"},
		Short:   "All the numbers of a report, and no files",
		Long: `Analyze runs every analysis and prints the findings with the numbers behind them.

Several TRACEs are one trace, merged by time; - is standard input.`,
		Example: `  traceq analyze office.pcapng --link-rate 100M
  traceq analyze archive/*.pcap.zst --each --json > results.jsonl`,
	}
	newWholeJob(cmd)
	return cmd
}
