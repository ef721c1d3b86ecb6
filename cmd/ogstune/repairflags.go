package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/notation"
)

const repairHeading = "Repairs, each off unless asked for"

func (b *batch) addRepairFlags(cmd *cobra.Command) {
	flagGroup(cmd, repairHeading, func(flags *pflag.FlagSet) {
		r := &b.settings.Repairs
		flags.BoolVar(&r.Fill, "fill", false, "restore the missing samples: NaN, empty cells and #N/A")
		flags.VarPF(&value{set: func(text string) (err error) {
			r.Declip, r.Rails, err = notation.ParseRails(text)
			return err
		}}, "declip", "", "restore the samples that hit a rail; the rails are found, or given as in --declip=0.8 or --declip=-0.5:0.8").NoOptDefVal = "true"
		flags.BoolVar(&r.Despike, "despike", false, "replace clicks and outliers, but not events that ring or keep a rhythm")
		flags.VarPF(&value{set: b.setDehum}, "dehum", "", "subtract mains hum and its harmonics; --dehum=50 gives the `HZ` (default: found)").NoOptDefVal = "auto"
	})
}

func (b *batch) setDehum(text string) (err error) {
	r := &b.settings.Repairs
	if r.Mains, err = notation.ParsePositive(strings.TrimSuffix(strings.ToLower(text), "hz")); err == nil {
		r.Dehum = true
		return nil
	}
	on, err := notation.ParseSwitch(text)
	if r.Mains, r.Dehum = 0, on == nil || *on; err != nil {
		return errors.New("it must be a frequency in Hz, such as 50, or auto")
	}
	return nil
}
