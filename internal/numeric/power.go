package numeric

import "math"

// Peak returns the greatest real or imaginary part in size, or 1 if all are zero.
// Dividing by it makes squares safe. It passes over NaN.
func Peak(values []complex128) float64 {
	var most float64
	for _, v := range values {
		if size := max(math.Abs(real(v)), math.Abs(imag(v))); size > most {
			most = size
		}
	}
	if most == 0 {
		return 1
	}
	return most
}

// Power returns |v/unit|².
func Power(v complex128, unit float64) float64 {
	re, im := real(v)/unit, imag(v)/unit
	return re*re + im*im
}
