package notation

import (
	"errors"
	"math"
	"strings"
)

// ParseRails reads a switch, a level L for ±L, or LO:HI, of which one may be left out.
func ParseRails(text string) (on bool, rails [2]float64, err error) {
	if _, err := ParseNumber(text); err != nil {
		if choice, err := ParseSwitch(text); err == nil {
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
			rails[side], err = ParseNumber(text)
		}
	}
	if err != nil || !(rails[0] < rails[1]) || lo+hi == "" {
		return false, rails, errors.New("write a level such as 0.8 for both rails, or LO:HI with the lower first, as in -0.5:0.8 or :1023")
	}
	return true, rails, nil
}
