package stft

import (
	"math"
	"testing"
)

func TestInverse(t *testing.T) {
	tr, _ := New(16)
	x := make([]float64, 37)
	for i := range x {
		x[i] = math.Sin(float64(i * i))
	}
	for i, v := range tr.Inverse(nil, tr.Forward(nil, x), 37) {
		if math.Abs(v-x[i]) > 1e-14 {
			t.Fatal(i, v, x[i])
		}
	}
}
