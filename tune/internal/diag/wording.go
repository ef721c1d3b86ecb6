package diag

import (
	"fmt"
	"math"
	"strconv"
)

// TwoDigits rounds for %g, which would write 100 to two digits with an exponent.
func TwoDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 2, 64), 64)
	return rounded
}

// Decibels is nil where the ratio is not positive and finite.
func Decibels(signal, noise float64) *float64 {
	dB := 10 * math.Log10(signal/noise)
	if signal <= 0 || dB-dB != 0 {
		return nil
	}
	return &dB
}

func CountOf(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
