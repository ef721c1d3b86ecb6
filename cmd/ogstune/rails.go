package main

import (
	"errors"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/tune"
)

func addRestoringFlags(flags *pflag.FlagSet, r *tune.Repairs) {
	flags.BoolVar(&r.Fill, "fill", false, "restore the missing samples: NaN, empty cells and #N/A")
	flags.VarPF(&value{set: func(text string) (err error) {
		r.Declip, r.Rails, err = parseRails(text)
		return err
	}}, "declip", "", "restore the samples that hit a rail; the rails are found, or given as in --declip=0.8 or --declip=-0.5:0.8").NoOptDefVal = "true"
}

// parseRails reads a switch, a level L for ±L, or LO:HI, of which one may be left out.
func parseRails(text string) (on bool, rails [2]float64, err error) {
	if _, err := parseNumber(text); err != nil {
		if choice, err := parseSwitch(text); err == nil {
			return choice == nil || *choice, rails, nil
		}
	}
	lo, hi, both := strings.Cut(text, ":")
	if !both {
		lo, hi = "-"+text, text
	}
	rails = [2]float64{-math.MaxFloat64, math.MaxFloat64}
	for side, text := range []string{lo, hi} {
		if text != "" && err == nil {
			rails[side], err = parseNumber(text)
		}
	}
	if err != nil || !(rails[0] < rails[1]) || lo+hi == "" {
		return false, rails, errors.New("write a level such as 0.8 for both rails, or LO:HI with the lower first, as in -0.5:0.8 or :1023")
	}
	return true, rails, nil
}
