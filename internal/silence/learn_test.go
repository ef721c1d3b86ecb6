package silence

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
)

func maskOf(y []float64, shape ...int) []bool {
	if shape == nil {
		shape = []int{len(y)}
	}
	return Learn(y, shape, 1).Mask(y, shape, 1)
}

func mapped(y []float64, f func(i int, v float64) float64) []float64 {
	out := make([]float64, len(y))
	for i, v := range y {
		out[i] = f(i, v)
	}
	return out
}

func printed(format string) func(float64) float64 {
	return func(v float64) float64 {
		v, _ = strconv.ParseFloat(fmt.Sprintf(format, v), 64)
		return v
	}
}

func TestGapsAreMaskedHoweverTheyAreStored(t *testing.T) {
	const first, length = 4000, 600
	for storage, store := range map[string]func(float64) float64{
		"float64": func(v float64) float64 { return v }, "float32": func(v float64) float64 { return float64(float32(v)) },
		"integers": math.Round, "two decimals": printed("%.2f"), "six digits": printed("%g"),
		"volts": func(v float64) float64 { return float64(float32(math.Round(v) * 0.00488)) },
	} {
		for kind, fill := range map[string]func(gap []float64){
			"held":         func(gap []float64) { floats.Span(gap, gap[0], gap[0]) },
			"filled":       func(gap []float64) { floats.Span(gap, -9999, -9999) },
			"interpolated": func(gap []float64) { floats.Span(gap, gap[0], gap[length-1]) },
			"steep":        func(gap []float64) { floats.Span(gap, -700.3, 1900.1) },
		} {
			for seed := range uint64(4) {
				y := mapped(synth.White(6000, seed), func(_ int, v float64) float64 { return 10*v + 95*float64(seed) })
				fill(y[first:][:length])
				mask := maskOf(mapped(y, func(_ int, v float64) float64 { return store(v) }))
				if n := Count(mask); n < length || n > length+6 || slices.Contains(mask[first:][:length], false) {
					t.Errorf("%s, %s, seed %d: %d samples are masked, for a gap of %d", kind, storage, seed, n, length)
				}
			}
		}
	}
}

func TestChanceAndOversamplingAreNotMasked(t *testing.T) {
	const n = 20000
	white := synth.White(n+1, 5)
	cases := map[string][]float64{
		"on a steep ramp":   mapped(white, func(i int, v float64) float64 { return v + 100*float64(i) }),
		"on a large offset": mapped(white, func(_ int, v float64) float64 { return v + 1e9 }),
		"low-passed integers": mapped(synth.Colored(n, 5, func(f float64) float64 { return 1 / (1 + math.Pow(f/0.01, 4)) }),
			func(_ int, v float64) float64 { return math.Round(20 * v) }),
	}
	for _, sigma := range []float64{0.2, 0.3, 0.6, 1, 3, 10, 100} {
		cases[fmt.Sprint(sigma, " steps")] = mapped(white, func(_ int, v float64) float64 { return 7 + math.Round(sigma*v) })
		cases[fmt.Sprint(sigma, " steps on a slow sine")] = mapped(white, func(i int, v float64) float64 {
			return math.Round(sigma*v + 3*math.Sin(float64(i)/900))
		})
	}
	for _, k := range []int{2, 4, 10, 25} {
		cases[fmt.Sprint("held for ", k)] = mapped(white[:n], func(i int, _ float64) float64 { return white[i/k] })
		cases[fmt.Sprint("coarse, held for ", k)] = mapped(white[:n], func(i int, _ float64) float64 { return 7 + math.Round(0.4*white[i/k]) })
		cases[fmt.Sprint("interpolated by ", k)] = mapped(white[:n], func(i int, _ float64) float64 {
			return white[i/k] + (white[i/k+1]-white[i/k])*float64(i%k)/float64(k)
		})
	}
	for name, y := range cases {
		if count := Count(maskOf(y)); count > 0 || learn(y).Sparse {
			t.Errorf("%s: %d samples are masked by %+v", name, count, learn(y))
		}
	}
}

func TestConstantPartsOfArraysAreMasked(t *testing.T) {
	for _, shape := range [][]int{{90, 80}, {24, 30, 28}} {
		width := shape[len(shape)-1]
		y := synth.White(shape[0]*shape[1]*[]int{1, width}[len(shape)-2], 2)
		want := make([]bool, len(y))
		for i := range y {
			switch want[i] = true; {
			case i < len(y)/5:
				y[i] = 255
			case i%width < 3:
				y[i] = 17
			default:
				y[i], want[i] = math.Round(120+5*y[i]), false
			}
		}
		if got := maskOf(y, shape...); !slices.Equal(got, want) {
			t.Errorf("%v: %d values are masked, want %d", shape, Count(got), Count(want))
		}
	}
}

func TestComplexSamplesAreMaskedOnlyIfBothPartsAreStill(t *testing.T) {
	y := synth.White(2000, 3)
	for i := range 100 {
		y[200+2*i], y[201+2*i], y[1000+2*i] = 2, -3, 5
	}
	if mask := Learn(y, []int{1000}, 2).Mask(y, []int{1000}, 2); Count(mask) != 200 || !mask[200] || !mask[399] {
		t.Errorf("%d values are masked, want 200 to 399", Count(mask))
	}
}

func TestOnlyFlickerHasAStep(t *testing.T) {
	white := synth.White(20000, 4)
	noisy := mapped(white, func(i int, v float64) float64 { return 0.5 * math.Round(0.25*v+float64(i/5000*3)) })
	if rule := learn(noisy); rule.Step != 0.5 || rule.Sparse {
		t.Errorf("got %+v, want a step of 0.5", rule)
	}
	for name, height := range map[string]func(i int) float64{
		"ticks": func(int) float64 { return 1 }, "integers": func(i int) float64 { return float64(i%9 - 4) }, "reals": func(i int) float64 { return white[i/2] },
	} {
		spikes := mapped(white, func(i int, v float64) float64 {
			if v > 2.2 {
				return height(i)
			}
			return 0
		})
		if rule := learn(spikes); rule.Step != 0 || !rule.Sparse {
			t.Errorf("a clean train of %s: got %+v", name, rule)
		}
	}
}
