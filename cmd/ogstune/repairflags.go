package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const repairHeading = "Repairs, each off unless asked for"

func (b *batch) addRepairFlags(cmd *cobra.Command) {
	flagGroup(cmd, repairHeading, func(flags *pflag.FlagSet) {
		addRestoringFlags(flags, &b.settings.Repairs)
	})
}
