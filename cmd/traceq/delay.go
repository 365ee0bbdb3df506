package main

import "github.com/spf13/cobra"

func delayCommand() *cobra.Command { return &cobra.Command{Use: "delay"} }
