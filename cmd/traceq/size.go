package main

import "github.com/spf13/cobra"

func sizeCommand() *cobra.Command { return &cobra.Command{Use: "size"} }
