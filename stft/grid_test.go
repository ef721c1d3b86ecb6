package stft

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

func randomGrid(t testing.TB, shape, frame, delay []int, parts int) (*Grid, []float64) {
	g, err := newGrid(shape, frame, delay, parts)
	if err != nil {
		t.Fatal(err)
	}
	random, x := rand.New(rand.NewPCG(1, 2)), make([]float64, g.samples*parts)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return g, x
}

// testdata/grids.py writes the cases.
func TestGridEqualsNumPy(t *testing.T) {
	var cases []struct {
		Shape, Frame, Delay, Axes []int
		Parts                     int
		X, Coef                   []float64
	}
	text, err := os.ReadFile("testdata/grids.json")
	if err == nil {
		err = json.Unmarshal(text, &cases)
	}
	if err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for _, c := range cases {
		g, _ := randomGrid(t, c.Shape, c.Frame, c.Delay, c.Parts)
		if axes := slices.Concat(g.Bins(), g.Blocks()); !slices.Equal(axes, c.Axes) {
			t.Fatalf("frame %v on %v: the axes are %v, want %v", c.Frame, c.Shape, axes, c.Axes)
		}
		if gap := floats.Distance(numeric.Floats(g.Forward(nil, c.X)), c.Coef, math.Inf(1)); gap > 1e-12 {
			t.Errorf("frame %v on %v: off by %g", c.Frame, c.Shape, gap)
		}
	}
}

func TestGridInvertsAtAwkwardSizes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var shape, frame, delay []int
		rank := 1 + random.IntN(3)
		for axis := range rank {
			most := []int{300, 37, 11}[rank-1]
			shape, frame = append(shape, 1+random.IntN(most)), append(frame, 1+random.IntN(most))
			delay = append(delay, random.IntN(BlockHop(frame[axis])))
		}
		g, x := randomGrid(t, shape, frame, delay, 1+random.IntN(2))
		coef := g.Forward(nil, x)
		doubled := g.Inverse(nil, coef, slices.Repeat([]float64{2}, g.Len()))
		floats.Scale(0.5, doubled)
		if gap := max(floats.Distance(g.Inverse(nil, coef, nil), x, math.Inf(1)), floats.Distance(doubled, x, math.Inf(1))); !(gap < 1e-12) {
			t.Fatalf("frame %v, delay %v on %v × %d: off by %g", frame, delay, shape, g.parts, gap)
		}
	}
}

func TestGridKeepsTheLevelOfNoiseAndNamesFrequencies(t *testing.T) {
	g, x := randomGrid(t, []int{200, 210}, []int{16, 3}, nil, 1)
	coef := numeric.Floats(g.Forward(nil, x))
	if power := floats.Dot(coef, coef) / float64(g.Len()); math.Abs(power-1) > 0.03 {
		t.Errorf("E|Y|² = %g", power)
	}
	g, x = randomGrid(t, []int{64}, []int{16}, nil, 2)
	for i := range 64 {
		numeric.Complex(x)[i] = cmplx.Rect(1, -2*math.Pi*0.25*float64(i))
	}
	tone, loudest := g.Forward(nil, x), 0
	for i := 4; i < len(tone); i += g.Blocks()[0] {
		if cmplx.Abs(tone[i]) > cmplx.Abs(tone[loudest]) {
			loudest = i
		}
	}
	if f := g.Frequency(0, loudest/g.Blocks()[0]); f != -0.25 {
		t.Errorf("a tone at -0.25 shows at %g", f)
	}
}

func TestGridRefusesBadFrames(t *testing.T) {
	for _, c := range [][3][]int{{{8, 8}, {4}, nil}, {{8}, {0}, nil}, {{0}, {4}, nil}, {{8}, {4}, {2}}, {{8, 8}, {1 << 10, 1 << 10}, nil}, {}} {
		if _, err := NewGrid(c[0], c[1], c[2]); err == nil {
			t.Errorf("no error for %v", c)
		}
	}
}

func BenchmarkGrid(b *testing.B) {
	for _, frame := range []int{8, 32} {
		g, x := randomGrid(b, []int{256, 256}, []int{frame, frame}, nil, 1)
		coef := g.Forward(nil, x)
		b.Run(fmt.Sprint(frame), func(b *testing.B) {
			for b.Loop() {
				g.Inverse(x, g.Forward(coef, x), nil)
			}
		})
	}
}
