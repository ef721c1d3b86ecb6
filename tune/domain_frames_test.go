package tune_test

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune"
)

func radarChirp(n int) []float64 {
	z := make([]complex128, n)
	for i := range z {
		z[i] = cmplx.Rect(1, float64(i)*(-2+1.5*float64(i)/float64(n)))
	}
	return numeric.Floats(z)
}

func TestABlindSearchFindsFramesAndItsResultRepeats(t *testing.T) {
	section := ogs.Shape{160, 48}
	bandLimited := synth.AlongFirstAxis(section, 1, func(f float64) float64 { return 1 / (1 + math.Pow(f/0.44, 12)) })
	for name, c := range map[string]struct {
		scenario
		noise []float64
		model tune.NoiseModel
	}{
		"section":      {scenario{clean: synth.Section(section, 1), shape: section, gain: 9}, nil, tune.White},
		"band-limited": {scenario{clean: synth.Section(section, 1), shape: section, gain: 7}, bandLimited, tune.Capped},
		"chirp":        {scenario{clean: radarChirp(6000), complex: true, gain: 11}, nil, tune.White},
	} {
		if testing.Short() && name != "band-limited" {
			continue
		}
		if c.noise == nil {
			c.noise = synth.White(len(c.clean), 1)
		}
		y, _ := synth.Mix(c.clean, c.noise, 0)
		r := mustTune(t, c.data(y), tune.Settings{Probes: 1})
		out := values(t, r.Output())
		if gain := synth.SNR(c.clean, out); gain < c.gain || r.Domain != tune.STFT || r.Noise != c.model || r.Schema != 2 {
			t.Errorf("%s: gained %.2f dB in the domain %v, with %v noise and schema %d", name, gain, r.Domain, r.Noise, r.Schema)
		}
		var saved tune.Recipe
		if err := json.Unmarshal(encode(t, r), &saved); err != nil || !slices.Equal(applied(t, c.data(y), saved), out) {
			t.Errorf("%s: the saved result gives another output: %v", name, err)
		}
	}
}

func TestSUREIsUnbiasedInFrames(t *testing.T) {
	draws := 20
	if testing.Short() {
		draws = 5
	}
	for name, c := range map[string]scenario{
		"bins":    {clean: synth.Picture(50, 45, 1), shape: ogs.Shape{50, 45}, settings: tune.Settings{FrameShapes: []ogs.Shape{{16, 8}}, K: []ogs.Shape{{2, 2}}, Shifts: 2}},
		"blocks":  {clean: synth.Picture(50, 45, 1), shape: ogs.Shape{50, 45}, settings: tune.Settings{FrameShapes: []ogs.Shape{{8, 8}}, K: []ogs.Shape{{2, 2}}, Across: tune.Blocks}},
		"volume":  {clean: synth.Section([]int{24, 16, 6}, 1), shape: ogs.Shape{24, 16, 6}, settings: tune.Settings{FrameShapes: []ogs.Shape{{8, 8, 3}}, K: []ogs.Shape{{2, 1, 2}}}},
		"complex": {clean: radarChirp(1500), complex: true, settings: tune.Settings{Frames: []int{64}, K: []ogs.Shape{{2, 2}}}},
	} {
		var errors []float64
		covered, truth, s := 0, c.data(c.clean), c.settings
		s.Lambdas, s.LambdasOverSigma, s.Wiener, s.Baseline, s.Probes, s.Truth = []float64{0.7}, true, new(true), tune.NoBaseline, 1, &truth
		for seed := range uint64(draws) {
			level := stat.StdDev(c.clean, nil) / 2
			if s.Sigma, s.Seed = level, seed; c.complex {
				s.Sigma *= math.Sqrt2
			}
			r := mustTune(t, c.data(floats.AddScaledTo(make([]float64, len(c.clean)), c.clean, level, synth.White(len(c.clean), seed))), s)
			if errors = append(errors, r.MSE-*r.TrueMSE); covers(r) {
				covered++
			}
		}
		if mean, sd := stat.MeanStdDev(errors, nil); math.Abs(mean) > 3*sd/math.Sqrt(float64(draws)) || covered < draws*8/10 {
			t.Errorf("%s: SURE is off by %.3g ± %.3g, and covers in %d of %d", name, mean, sd/math.Sqrt(float64(draws)), covered, draws)
		}
	}
}

// The solver is run here on each block, or on each frequency, by itself.
func TestKCountsBinsOrBlocksAlongEachAxis(t *testing.T) {
	for _, f := range []tune.Filter{
		{FrameShape: ogs.Shape{8, 4}, K: ogs.Shape{3, 2}}, {FrameShape: ogs.Shape{8, 4}, K: ogs.Shape{3, 2}, Across: tune.Blocks},
		{FrameShape: ogs.Shape{4, 6, 4}, K: ogs.Shape{2, 3, 1}}, {FrameShape: ogs.Shape{4, 6, 3}, K: ogs.Shape{1, 3, 2}},
		{FrameShape: ogs.Shape{4, 6, 4}, K: ogs.Shape{2, 1, 3}, Across: tune.Blocks},
	} {
		shape := ogs.Shape{21, 13, 7}[:len(f.K)]
		y := synth.White(shape.Size(), 1)
		g, err := stft.NewGrid(shape, f.FrameShape, nil)
		if err != nil {
			t.Fatal(err)
		}
		coef, blocks := g.Forward(nil, y), ogs.Shape(g.Blocks()).Size()
		g.SplitMeans(coef)
		within, step, stride := ogs.Shape(g.Bins()), 1, blocks
		if f.Lambda = 0.3; f.Across == tune.Blocks {
			within, step, stride = g.Blocks(), blocks, 1
		}
		for part := range len(coef) / within.Size() {
			cells := make([]complex128, within.Size())
			for i := range cells {
				cells[i] = coef[part*step+i*stride]
			}
			if cells, err = ogs.DenoiseComplex(cells, within, ogs.Params{K: f.K, Lambda: f.Lambda}); err != nil {
				t.Fatal(err)
			}
			for i, c := range cells {
				coef[part*step+i*stride] = c
			}
		}
		g.JoinMeans(coef)
		if gap := floats.Distance(applied(t, tune.Data{Real: y, Shape: shape}, tune.Recipe{Filter: f}), g.Inverse(nil, coef, nil), math.Inf(1)); gap > 1e-10 {
			t.Errorf("K = %v across %v in frames of %v: off by %g", f.K, f.Across, f.FrameShape, gap)
		}
	}
}

func TestABrightImageDoesNotFadeAtItsEdges(t *testing.T) {
	shape := ogs.Shape{37, 50}
	y := synth.White(shape.Size(), 1)
	floats.AddConst(100, y)
	out := applied(t, tune.Data{Real: y, Shape: shape}, tune.Recipe{Filter: tune.Filter{Domain: tune.STFT, Lambda: 2}})
	if lo, hi := slices.Min(out), slices.Max(out); lo < 99.5 || hi > 100.5 {
		t.Errorf("a level of 100 comes out between %g and %g", lo, hi)
	}
}

func TestKAloneMeansTheSamplesOfAnArray(t *testing.T) {
	shape := ogs.Shape{40, 32}
	y, _ := inWhiteNoise(synth.Section(shape, 1), 0)
	if r := mustTune(t, tune.Data{Real: y, Shape: shape}, tune.Settings{K: []ogs.Shape{{3, 3}}, Probes: 1}); r.Domain != tune.Signal || r.Schema != 1 {
		t.Errorf("the domain is %v, and the schema %d", r.Domain, r.Schema)
	}
}
