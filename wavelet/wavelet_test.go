package wavelet_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/shareddata"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/wavelet"
)

func plan(t testing.TB, w wavelet.Wavelet, shape []int, levels int) *wavelet.Transform {
	t.Helper()
	transform, err := wavelet.New(w, shape, levels)
	if err != nil {
		t.Fatal(err)
	}
	return transform
}

func random(shape ...int) []float64 {
	rng, x := rand.New(rand.NewPCG(1, 2)), make([]float64, ogs.Shape(shape).Size())
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestInverseIsExactAtAwkwardSizes(t *testing.T) {
	var bands [][]float64
	var memory wavelet.Workspace
	for _, w := range wavelet.All() {
		for _, shape := range [][]int{{1}, {2}, {3}, {127}, {1031}, {1, 7}, {13, 5}, {3, 7, 2}} {
			transform, x := plan(t, w, shape, []int{7, 3, 1 + 4/w.Len()}[len(shape)-1]), random(shape...)
			bands = transform.Forward(bands, x, &memory)
			if gap := floats.Distance(transform.Inverse(nil, bands, &memory), x, math.Inf(1)); !(gap < 1e-13) {
				t.Errorf("%s on %v: off by %g", w, shape, gap)
			}
		}
	}
}

func TestBandByBandIsTheSameTransform(t *testing.T) {
	for _, shape := range [][]int{{37}, {13, 5}, {3, 7, 2}} {
		transform, x := plan(t, "db2", shape, 2), random(shape...)
		sum := make([]float64, len(x))
		for i, want := range transform.Forward(nil, x, nil) {
			band := transform.ForwardBand(nil, x, i, nil)
			if !floats.EqualApprox(band, want, 1e-13) {
				t.Errorf("band %d of %v differs", i, shape)
			}
			transform.AddInverse(sum, band, i, nil)
		}
		if !floats.EqualApprox(sum, x, 1e-13) {
			t.Errorf("the bands of %v do not add up to the data", shape)
		}
	}
}

// PyWavelets' transform is periodic, so it gets whole periods of the mirrored data.
// It centres its filters, which moves each band by a known amount.
const oracle = `
import json, sys, numpy as np, pywt
results = []
for case in json.load(sys.stdin):
    x, levels = np.reshape(case["X"], case["Shape"]), case["Levels"]
    taps, rank = pywt.Wavelet(case["Wavelet"]).dec_len, x.ndim
    mirrored = np.pad(x, [(0, np.lcm(2 * n, 2**levels) - n) for n in x.shape], "symmetric")
    by_level, bands = pywt.swtn(mirrored, case["Wavelet"], levels)[::-1], []
    for level, kind in [(j + 1, k) for j in range(levels) for k in sorted(by_level[j])[1:]] + [(levels, "a" * rank)]:
        band, span = by_level[level - 1][kind], 2**level - 1
        for axis, n in enumerate(x.shape):
            band = band.take(np.arange(n + (taps - 1) * span) - taps // 2 * span, axis, mode="wrap")
        bands.append(band.ravel().tolist())
    results.append(bands)
print(json.dumps(results))`

func TestEqualsPyWavelets(t *testing.T) {
	type request struct {
		Wavelet wavelet.Wavelet
		Shape   []int
		Levels  int
		X       []float64
	}
	cases := []request{{"sym4", []int{9, 14}, 2, random(9, 14)}, {"db2", []int{5, 4, 7}, 2, random(5, 4, 7)}}
	for _, w := range wavelet.All() {
		cases = append(cases, request{w, []int{37}, 3, random(37)})
	}
	input, _ := json.Marshal(cases)
	cmd := exec.Command(shareddata.Python(t, "pywt"), "-c", oracle)
	cmd.Stdin = strings.NewReader(string(input))
	text, err := cmd.Output()
	var want [][][]float64
	if err != nil || json.Unmarshal(text, &want) != nil {
		t.Fatalf("%v: %s", err, text)
	}
	for i, c := range cases {
		got := plan(t, c.Wavelet, c.Shape, c.Levels).Forward(nil, c.X, nil)
		// Its symlets hold to 12 digits or so.
		if !slices.EqualFunc(got, want[i], func(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-10) }) {
			t.Errorf("%s on %v differs", c.Wavelet, c.Shape)
		}
	}
}

func TestDetailsIgnorePolynomials(t *testing.T) {
	for _, w := range wavelet.All() {
		taps := w.Filter(2, true)
		for degree := range w.Len() / 2 {
			sum := 0.0
			for k, tap := range taps {
				sum += tap * math.Pow(float64(k)/float64(len(taps)), float64(degree))
			}
			if math.Abs(sum) > 1e-14 {
				t.Errorf("%s leaves %g of degree %d", w, sum, degree)
			}
		}
	}
}

func TestPowerAndDelayAreThoseOfTheFilter(t *testing.T) {
	for _, w := range []wavelet.Wavelet{wavelet.Haar, "db4", "sym8"} {
		for _, detail := range []bool{false, true} {
			taps, centre := w.Filter(4, detail), 0.0
			for i, got := range w.Power(4, detail, 51) {
				var re, im float64
				for k, tap := range taps {
					sin, cos := math.Sincos(math.Pi * float64(i*k) / 50)
					re, im = re+tap*cos, im+tap*sin
				}
				if want := re*re + im*im; math.Abs(got-want) > 1e-10 {
					t.Fatalf("%s, frequency %d: power %g, want %g", w, i, got, want)
				}
			}
			for k, tap := range taps {
				centre += float64(k) * tap * tap
			}
			if got := w.Delay(4, detail); math.Abs(float64(got)-centre) > 4 {
				t.Errorf("%s: delay %d, want about %.1f", w, got, centre)
			}
		}
	}
}

// A coefficient's noise power is the sum of its squared responses to each sample.
func TestEqualizeCapsTheNoiseAtTheEdges(t *testing.T) {
	shape := []int{23, 26}
	transform := plan(t, "db2", shape, 3)
	for _, band := range []int{1, 5, 9} {
		b := transform.Bands()[band]
		before, after := make([]float64, ogs.Shape(b.Shape).Size()), make([]float64, ogs.Shape(b.Shape).Size())
		var bands [][]float64
		for i := range 23 * 26 {
			impulse := make([]float64, 23*26)
			impulse[i] = 1
			bands = transform.Forward(bands, impulse, nil)
			floats.Add(before, floats.MulTo(make([]float64, len(before)), bands[band], bands[band]))
			transform.Equalize(band, bands[band])
			floats.Add(after, floats.MulTo(bands[band], bands[band], bands[band]))
		}
		if floats.Max(before) < 1.2 || math.Abs(floats.Max(after)-1) > 1e-12 {
			t.Errorf("band %d: the loudest noise is %g before and %g after", band, floats.Max(before), floats.Max(after))
		}
	}
}

func TestBadRequests(t *testing.T) {
	for want, c := range map[string]struct {
		w      wavelet.Wavelet
		shape  []int
		levels int
	}{
		"unknown wavelet": {"coif1", []int{8}, 1},
		"levels must be":  {wavelet.Haar, []int{8}, 0},
		"none of them":    {wavelet.Haar, []int{8, 0}, 1},
		"fewer levels":    {"sym8", []int{8, 8, 8}, 9},
	} {
		if _, err := wavelet.New(c.w, c.shape, c.levels); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func Example() {
	t, _ := wavelet.New(wavelet.Haar, []int{4}, 1)
	bands := t.Forward(nil, []float64{1, 1, 5, 5}, nil)
	fmt.Printf("%.2f\n", bands)
	clear(bands[0])
	fmt.Printf("%.2f\n", t.Inverse(nil, bands, nil))
	// Output:
	// [[0.00 0.00 -2.83 0.00 0.00] [1.41 1.41 4.24 7.07 7.07]]
	// [1.00 2.00 4.00 5.00]
}

func BenchmarkRoundTrip(b *testing.B) {
	for _, w := range []wavelet.Wavelet{wavelet.Haar, "sym8"} {
		for levels, shape := range map[int][]int{7: {1 << 16}, 3: {256, 256}} {
			b.Run(fmt.Sprint(w, shape), func(b *testing.B) {
				transform, x := plan(b, w, shape, levels), random(shape...)
				var bands [][]float64
				var memory wavelet.Workspace
				for b.Loop() {
					bands = transform.Forward(bands, x, &memory)
					transform.Inverse(x, bands, &memory)
				}
			})
		}
	}
}
