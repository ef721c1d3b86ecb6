// Package round shortens a searched λ, so that what is printed is what was used.
package round

import "strconv"

// Lambda returns the nearest number with three significant digits.
func Lambda(lambda float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(lambda, 'g', 3, 64), 64)
	return rounded
}
