package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const repairHeading = "Repairs, each off unless asked for"

func (b *batch) addRepairFlags(cmd *cobra.Command) {
	flagGroup(cmd, repairHeading, func(flags *pflag.FlagSet) {
		addRestoringFlags(flags, &b.settings.Repairs)
		flags.BoolVar(&b.settings.Repairs.Despike, "despike", false, "replace clicks and outliers, but not events that ring or keep a rhythm")
		flags.VarPF(&value{set: b.setDehum}, "dehum", "", "subtract mains hum and its harmonics; --dehum=50 gives the `HZ` (default: found)").NoOptDefVal = "auto"
	})
}

func (b *batch) setDehum(text string) (err error) {
	r := &b.settings.Repairs
	if r.Mains, err = parsePositive(strings.TrimSuffix(strings.ToLower(text), "hz")); err == nil {
		r.Dehum = true
		return nil
	}
	on, err := parseSwitch(text)
	if r.Mains, r.Dehum = 0, on == nil || *on; err != nil {
		return errors.New("it must be a frequency in Hz, such as 50, or auto")
	}
	return nil
}
