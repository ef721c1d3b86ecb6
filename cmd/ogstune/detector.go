package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/noise"
)

// addDetectorFlags adds the flags that state the noise of counts. *dst stays nil if none is given.
func addDetectorFlags(flags *pflag.FlagSet, dst **noise.Detector, otherwise string) {
	var d noise.Detector
	add := func(field *float64, parse func(string) (float64, error), name, usage string) {
		flags.Var(newValue(field, func(text string) (float64, error) {
			*dst = &d
			return parse(text)
		}), name, usage)
	}
	add(&d.Gain, notation.ParsePositive, "gain", "the data are counts, each worth `A` in the data's units (default: "+otherwise+")")
	add(&d.ReadNoise, parseLevel, "read-noise", "with --gain, the rms `R` of the noise that is there without any counts")
	add(&d.Dark, parseLevel, "dark-level", "with --gain, the level `D` without any counts")
}

func detectorFlags(cmd *cobra.Command) []string {
	return flagWords(cmd.Flag("gain"), cmd.Flag("read-noise"), cmd.Flag("dark-level"))
}
