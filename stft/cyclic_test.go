package stft

import (
	"math"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
)

func TestCyclicConvolves(t *testing.T) {
	for _, wanted := range []int{1, 40, 100, 700} {
		n := CyclicLength(wanted)
		c, err := NewCyclic(n)
		if err != nil {
			t.Fatal(err)
		}
		x, h, got := synth.White(n, 1), synth.White(n, 2), make([]float64, n)
		product := c.Forward(nil, x)
		for i, v := range c.Forward(nil, h) {
			product[i] *= v
		}
		c.Inverse(got, product)
		for i := range n {
			want := 0.0
			for k := range n {
				want += h[k] * x[(i-k+n)%n]
			}
			if !(math.Abs(got[i]-want) < 1e-10) {
				t.Fatalf("sample %d of %d is %g, not %g", i, n, got[i], want)
			}
		}
	}
	if _, err := NewCyclic(112); err == nil {
		t.Error("a length with the factor 7 was accepted")
	}
}
