package trend

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func fit(t *testing.T, y []float64, ignore []bool, shape []int, parts, span int) *Trend {
	t.Helper()
	trend, err := Fit(Slice(y, ignore), shape, parts, span, Median)
	if err != nil {
		t.Fatal(err)
	}
	return trend
}

func TestFollowsAPlaneInEachPart(t *testing.T) {
	const rows, columns = 24, 40
	var y []float64
	for i := range rows * columns {
		y = append(y, 3+0.5*float64(i/columns)-0.25*float64(i%columns), -float64(i%columns))
	}
	rest := slices.Clone(y)
	fit(t, y, nil, []int{rows, columns}, 2, 8).Add(rest, 0, -1)
	if worst := floats.Norm(rest, math.Inf(1)); worst > 1e-12 {
		t.Errorf("%g is left", worst)
	}
}

func TestFollowsTheFloorUnderSpikesAndGaps(t *testing.T) {
	y, ignore := make([]float64, 4000), make([]bool, 4000)
	floor := func(i int) float64 { return 10 + math.Sin(float64(i)/400) }
	for i := range y {
		y[i] = floor(i)
		if i%25 == 0 {
			y[i] += 100
		}
		if ignore[i] = i < 300; ignore[i] {
			y[i] = 0
		}
	}
	whole := make([]float64, len(y))
	trend := fit(t, y, ignore, []int{len(y)}, 1, 100)
	trend.Add(whole, 0, 1)
	for i := 400; i < len(y); i++ {
		if math.Abs(whole[i]-floor(i)) > 0.03 {
			t.Fatalf("sample %d: got %g, want %g", i, whole[i], floor(i))
		}
	}
	part := make([]float64, 333)
	if trend.Add(part, 1234, 1); !slices.Equal(part, whole[1234:][:333]) {
		t.Error("a part differs from the whole")
	}
}
