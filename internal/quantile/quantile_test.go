package quantile

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestOfMatchesSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Map(rapid.IntRange(-20, 20), func(i int) float64 { return float64(i) }), 1, 200).Draw(t, "x")
		q := rapid.Float64Range(0, 1).Draw(t, "q")
		sorted := slices.Sorted(slices.Values(x))
		whole, fraction := math.Modf(q * float64(len(x)-1))
		want := (1-fraction)*sorted[int(whole)] + fraction*sorted[min(int(whole)+1, len(x)-1)]
		if got := Of(x, q); math.Abs(got-want) > 1e-12 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}
