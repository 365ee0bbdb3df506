package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/traceq/traceq/internal/human"
)

// privateFlags may hold an address, a name or a path.
var privateFlags = []string{"filter", "class", "local", "interface", "output", "plot", "temp-dir", "time-column",
	"length-column", "before-interface", "after-interface", "csv", "bursts"}

// commandLine returns the command as a shell would take it again.
func commandLine(cmd *cobra.Command, anonymize bool) string {
	words := []string{cmd.CommandPath()}
	for _, arg := range cmd.Flags().Args() {
		if anonymize {
			arg = "FILE"
		} else if arg != "-" && strings.HasPrefix(arg, "-") {
			arg = "./" + arg
		}
		words = append(words, human.ShellWord(arg))
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		value := flag.Value.String()
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			value = strings.Join(list.GetSlice(), ",")
		}
		switch {
		case flag.NoOptDefVal == value:
			words = append(words, "--"+flag.Name)
		case flag.NoOptDefVal != "":
			words = append(words, "--"+flag.Name+"="+human.ShellWord(value))
		case anonymize && slices.Contains(privateFlags, flag.Name):
			words = append(words, "--"+flag.Name, "HIDDEN")
		default:
			words = append(words, "--"+flag.Name, human.ShellWord(value))
		}
	})
	return strings.Join(words, " ")
}
