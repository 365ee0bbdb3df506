package main

import "github.com/spf13/cobra"

func poissonCommand() *cobra.Command { return &cobra.Command{Use: "poisson"} }
