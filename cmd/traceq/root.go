package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/traceq/traceq/internal/version"
)

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "traceq",
		Short: "Queueing analysis of packet traces",
		Long: `traceq reads a packet trace (pcap, pcapng, ERF, snoop or text) and says whether
Poisson assumptions hold, how self-similar and heavy-tailed the traffic is, what
delay and loss it meets at a link beside what M/M/1 predicts, and what link and
buffer it needs.

Exit codes: 0 done, 1 could not be done, 2 wrong usage, 3 a --check failed.`,
		Example: `  traceq demo
  traceq report office.pcapng --link-rate 100M
  traceq size office.pcapng --p99-delay 10ms`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	root.SetVersionTemplate("traceq {{.Version}}\n")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, command := range commands {
			command.GroupID = title
			command.Flags().SortFlags = false
			root.AddCommand(command)
		}
	}
	group("Everything at once:", reportCommand(), analyzeCommand(), demoCommand(), compareCommand())
	group("The traffic:", summaryCommand(), timelineCommand(), poissonCommand(), hurstCommand(), tailCommand(),
		fitCommand(), flowsCommand())
	group("Links and queues:", tcpCommand(), replayCommand(), sizeCommand(), delayCommand(), modelCommand())
	group("Traces in and out:", genCommand(), exportCommand())
	root.AddCommand(manCommand())
	groupFlagsInHelp(root)
	refuseUnknownTopics(root)
	return root
}

// execute runs the command line. Whatever fails before a command's own work
// has begun is wrong usage.
func execute(ctx context.Context, root *cobra.Command) error {
	began := false
	root.PersistentPreRun = func(*cobra.Command, []string) { began = true }
	command, err := root.ExecuteContextC(ctx)
	if err != nil && !began {
		return usage(fmt.Errorf("%w\n(see %s --help)", err, command.CommandPath()))
	}
	return err
}
