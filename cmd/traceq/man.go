package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/write/atomicfile"
)

func manCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "man FOLDER",
		Short:   "Write the man pages in a folder",
		Example: "  traceq man ~/.local/share/man/man1",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			root := cmd.Root()
			var pages []atomicfile.File
			for _, command := range append([]*cobra.Command{root}, root.Commands()...) {
				if command != root && !command.IsAvailableCommand() {
					continue
				}
				command.DisableAutoGenTag = true
				command.Long = asManText(command.Long)
				var page bytes.Buffer
				header := &doc.GenManHeader{Source: "traceq " + root.Version, Manual: "traceq manual"}
				if err := doc.GenMan(command, header, &page); err != nil {
					return err
				}
				name := strings.ReplaceAll(command.CommandPath(), " ", "-") + ".1"
				pages = append(pages, atomicfile.File{Name: name, Content: page.Bytes()})
			}
			if err := atomicfile.WriteFolder(cmd.Context(), args[0], pages); err != nil {
				return err
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %d man pages in %s\n", len(pages), human.Printable(args[0]))
			return err
		},
	}
}

// asManText keeps the columns of a help text's indented lists, which the man
// generator would read as Markdown and run together.
func asManText(help string) string {
	paragraphs := strings.Split(help, "\n\n")
	for i, paragraph := range paragraphs {
		if strings.Contains("\n"+paragraph, "\n  ") {
			paragraphs[i] = "```\n" + paragraph + "\n```"
		}
	}
	return strings.Join(paragraphs, "\n\n")
}
