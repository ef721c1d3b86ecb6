package fft

import "math"

// Root returns exp(2πi·k/n). It is the same on every CPU, which math.Sincos is
// not, because the compiler may fuse its multiplies and adds.
func Root(k, n int64) complex128 {
	// Whole quarter turns are exact, and leave at most an eighth of a turn.
	k = (k%n + n) % n
	quarters := (8*k + n) / (2 * n)
	angle := float64(4*k-quarters*n) / float64(n) * (math.Pi / 2)
	square := angle * angle
	sin, cos := 1.0, 1.0
	for i := 18.0; i > 0; i -= 2 { // Taylor series
		sin = 1 - sin*square/(i*(i+1))
		cos = 1 - cos*square/(i*(i-1))
	}
	sin *= angle
	for range quarters {
		cos, sin = -sin, cos
	}
	return complex(cos, sin)
}
