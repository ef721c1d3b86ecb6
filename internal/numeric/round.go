package numeric

import "strconv"

// RoundLambda keeps three significant digits, so that the λ that is printed is the one used.
func RoundLambda(lambda float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(lambda, 'g', 3, 64), 64)
	return rounded
}
