package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOfMatchesSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 500 {
		x := make([]float64, 1+random.IntN(200))
		for i := range x {
			x[i] = float64(random.IntN(40)) // with ties
		}
		q := []float64{0, 0.5, 1, random.Float64()}[trial%4]
		sorted := slices.Sorted(slices.Values(x))
		whole, fraction := math.Modf(q * float64(len(x)-1))
		want := (1-fraction)*sorted[int(whole)] + fraction*sorted[min(int(whole)+1, len(x)-1)]
		if got := Quantile(x, q); math.Abs(got-want) > 1e-12 {
			t.Fatalf("got %g, want %g", got, want)
		}
	}
}
