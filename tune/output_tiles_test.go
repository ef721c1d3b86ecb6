package tune

import (
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
	"github.com/ogstune/ogstune/wavelet"
)

func TestTilesGiveTheBitsOfTheWhole(t *testing.T) {
	for name, c := range map[string]struct {
		shape ogs.Shape
		parts int
		Filter
	}{
		"bins":            {ogs.Shape{131, 97}, 1, Filter{FrameShape: ogs.Shape{16, 6}, Shifts: 3, Wiener: true}},
		"blocks":          {ogs.Shape{131, 97}, 2, Filter{FrameShape: ogs.Shape{4, 4}, Across: Blocks}},
		"volume":          {ogs.Shape{41, 37, 7}, 1, Filter{FrameShape: ogs.Shape{8, 4, 3}, K: ogs.Shape{2, 2, 2}}},
		"complex series":  {ogs.Shape{5003}, 2, Filter{Frame: 32, K: ogs.Shape{3, 2}, Shifts: 2}},
		"wavelet":         {ogs.Shape{301, 57}, 1, Filter{Wavelet: wavelet.Haar, Levels: 2, K: ogs.Shape{2, 2}, Wiener: true}},
		"complex wavelet": {ogs.Shape{5003}, 2, Filter{Domain: Wavelet, Levels: 3}},
	} {
		y := synth.White(c.shape.Size()*c.parts, 1)
		clear(y[len(y)/2:][:700]) // silence
		data := samples.Layout{Given: c.shape, Parts: c.parts}.Data(y)
		c.Iterations, c.Lambda = 4, 0.4
		recipe := Recipe{Sigma: 1, SigmaSource: SigmaGiven, Baseline: 16, MaxReduction: 20, Blend: []Term{{Weight: 0.6, Filter: c.Filter}, {Weight: 0.4, Filter: c.Filter}}}
		var outputs [2][]float64
		for i, budget := range []int{1 << 30, 1} {
			o, err := Apply(t.Context(), data, recipe, &Options{Workers: 1 + 2*i})
			if err != nil {
				t.Fatal(name, err)
			}
			o.tileBudget = budget
			d, err := o.Data(t.Context())
			if err != nil {
				t.Fatal(name, err)
			}
			outputs[i] = append(d.Real, numeric.Floats(d.Complex)...)
			if _, _, count := cutArray(c.shape, o.terms[0].Margins(), budget); (count > 1) != (i == 1) {
				t.Errorf("%s: %d tiles for a budget of %d", name, count, budget)
			}
		}
		if !slices.Equal(outputs[0], outputs[1]) || slices.Equal(outputs[0], y) {
			t.Errorf("%s: tiles change the output, or the filter does nothing", name)
		}
	}
}

func TestTilesKeepToTheirBudget(t *testing.T) {
	frames, err := domain.NewTransform(Filter{Domain: STFT, Across: Bins, FrameShape: ogs.Shape{16, 16, 16}}, samples.Layout{})
	if err != nil {
		t.Fatal(err)
	}
	cuts, size, count := cutArray(ogs.Shape{400, 400, 400}, frames.Margins(), 1<<20)
	if work := float64(size*count) / (400 * 400 * 400); size > 1<<20 || work > 4 {
		t.Errorf("%v: tiles of %d samples, and %.1f times the work", cuts, size, work)
	}
}
