package lamgen_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func specOf(model, k string) tables.Spec {
	return tables.Spec{K: must(ogs.ParseShape(k)), Noise: must(noise.ParseModel(model))}
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: samples a lot of noise")
	}
	t.Parallel()
}

// agree fails unless two independent estimates are within 3.5 standard errors.
func agree(t *testing.T, got lamgen.Result, want tables.Level) {
	t.Helper()
	off, spread := got.Alpha/want.Alpha-1, math.Hypot(got.RelativeStdError, want.RelativeStdError)
	if !(math.Abs(off) <= 3.5*spread) || spread > 0.06 {
		t.Errorf("α = %.4g ± %.2g %%, against %.4g ± %.2g %%", got.Alpha, 100*got.RelativeStdError, want.Alpha, 100*want.RelativeStdError)
	}
	t.Logf("α = %.4g: %+.2f %% ± %.2f", got.Alpha, 100*off, 100*spread)
}

// denoiseNoise measures α as a user would, with none of the engine's code.
func denoiseNoise(spec tables.Spec, lambda float64, samples int) tables.Level {
	shape := map[int]ogs.Shape{1: {1 << 15}, 2: {256, 256}, 3: {48, 48, 48}}[len(spec.K)]
	params := ogs.Params{K: spec.K, Lambda: lambda, Penalty: spec.Penalty, Beta: spec.Beta, Iterations: spec.Iterations}
	margin := 6 * slices.Max(spec.K)
	if frame := spec.Noise.Frame; frame != 0 {
		shape, params.K, margin = ogs.Shape{1 << 17}, ogs.Shape{spec.K[1], spec.K[0]}, 3*frame*(spec.K[1]+1)
	}
	source := must(noise.NewSource(spec.Noise, 99))
	var solver ogs.Workspace
	var powers []float64
	for range max(samples/shape.Size(), 8) {
		x := make([]float64, shape.Size())
		switch {
		case spec.Noise.Frame != 0:
			transform := must(stft.New(spec.Noise.Frame))
			c := transform.Forward(nil, source.Add(x, x, 1))
			must(solver.DenoiseComplex(c, c, ogs.Shape{transform.Frames(len(x)), transform.Bins()}, params))
			x = transform.Inverse(x, c, len(x))
		case spec.Noise.Kind == noise.ComplexGaussian:
			z := source.AddComplex(nil, make([]complex128, len(x)), 1)
			for i, v := range must(solver.DenoiseComplex(z, z, shape, params)) {
				x[i] = math.Hypot(real(v), imag(v))
			}
		default:
			must(solver.Denoise(x, source.Add(x, x, 1), shape, params))
		}
		var energy, cells float64
		for i, v := range x {
			inside := true
			for _, n := range shape {
				inside, i = inside && i%n >= margin && i%n < n-margin, i/n
			}
			if inside {
				energy, cells = energy+v*v, cells+1
			}
		}
		powers = append(powers, energy/cells)
	}
	mean, deviation := stat.MeanStdDev(powers, nil)
	return tables.Level{Alpha: math.Sqrt(mean), RelativeStdError: deviation / mean / 2 / math.Sqrt(float64(len(powers)))}
}

func TestAgreesWithDenoisingNoise(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		model, k string
		lambda   float64
	}{
		{"gaussian", "5", 0.5}, {"gaussian", "5", 0.85}, {"gaussian", "2x3", 0.66}, {"gaussian", "2x2x2", 0.44},
		{"complex", "1", 2.5}, {"complex", "3", 1.05}, {"complex", "8x2", 0.31},
		{"laplace", "1", 3}, {"laplace", "4", 1.5}, {"uniform", "5", 0.62}, {"student-t:8", "3", 1.6},
		{"stft:512", "8x2", 0.25}, {"stft:512", "8x2", 0.325}, {"stft:64", "1x3", 1.05}, {"stft:18", "3x2", 0.6},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			spec := specOf(c.model, c.k)
			agree(t, must(lamgen.Alpha(t.Context(), spec, c.lambda, lamgen.Settings{Precision: 0.015})), denoiseNoise(spec, c.lambda, 4e6))
		})
	}
	t.Run("laplace through the STFT", func(t *testing.T) {
		spec := tables.Spec{K: ogs.Shape{4, 2}, Noise: noise.Model{Kind: noise.Laplace, Frame: 32}}
		agree(t, must(lamgen.Alpha(t.Context(), spec, 0.4, lamgen.Settings{})), denoiseNoise(spec, 0.4, 2e6))
	})
	t.Run("100 iterations", func(t *testing.T) {
		spec := tables.Spec{K: ogs.Shape{8}, Iterations: 100, Penalty: penalty.Rat}
		agree(t, must(lamgen.Alpha(t.Context(), spec, 0.5, lamgen.Settings{})), denoiseNoise(spec, 0.5, 2e6))
	})
}

// With K = 1 and many iterations, abs is soft thresholding, whose α has a closed form.
func TestQuadratureMatchesSoftThresholding(t *testing.T) {
	for model, meanSquare := range map[string]func(l float64) float64{
		"gaussian": func(l float64) float64 {
			return 2 * ((1+l*l)*distuv.UnitNormal.Survival(l) - l*distuv.UnitNormal.Prob(l))
		},
		"complex": func(l float64) float64 { return math.Exp(-l*l) - l*math.Sqrt(math.Pi)*math.Erfc(l) },
		"laplace": func(l float64) float64 { return math.Exp(-math.Sqrt2 * l) },
		"uniform": func(l float64) float64 { return math.Pow(1-l/math.Sqrt(3), 3) },
		"student-t:6": func(l float64) (sum float64) {
			law := distuv.StudentsT{Nu: 6, Sigma: math.Sqrt(4.0 / 6)}
			for x := 0.005; x < 300; x += 0.01 {
				sum += 0.02 * x * x * law.Prob(l+x)
			}
			return sum
		},
	} {
		spec := specOf(model, "1")
		spec.Penalty, spec.Iterations = penalty.Abs, 3000
		for _, lambda := range []float64{0.5, 1.5, 5} {
			want := math.Sqrt(meanSquare(lambda))
			if math.IsNaN(want) {
				continue // uniform noise has no tail
			}
			got := must(lamgen.Alpha(t.Context(), spec, lambda, lamgen.Settings{}))
			if math.Abs(got.Alpha/want-1) > 1e-3 || got.RelativeStdError != 0 {
				t.Errorf("%s, λ = %g: α = %g ± %g, want %g", model, lambda, got.Alpha, got.RelativeStdError, want)
			}
		}
	}
}

func TestSpreadOverSeedsMatchesStatedError(t *testing.T) {
	skipIfShort(t)
	const seeds = 40
	for _, c := range []struct {
		model, k string
		lambda   float64
	}{{"gaussian", "5", 0.5}, {"gaussian", "5", 1.2}, {"gaussian", "3x2", 0.9}, {"laplace", "3", 4}, {"stft:16", "2x1", 1.8}} {
		var alphas, stated []float64
		for seed := range uint64(seeds) {
			r := must(lamgen.Alpha(t.Context(), specOf(c.model, c.k), c.lambda, lamgen.Settings{Seed: seed, Precision: 0.04}))
			alphas, stated = append(alphas, r.Alpha), append(stated, r.RelativeStdError*r.RelativeStdError)
		}
		mean, spread := stat.MeanStdDev(alphas, nil)
		// The spread of 40 values is itself uncertain by 11 %.
		ratio := spread / mean / math.Sqrt(stat.Mean(stated, nil))
		if ratio < 0.7 || ratio > 1.35 {
			t.Errorf("%v: the spread is %.2f times the stated error", c, ratio)
		}
		t.Logf("%v: spread over stated error %.2f", c, ratio)
	}
}

func TestEmbeddedSpotCheck(t *testing.T) {
	skipIfShort(t)
	all, rng := must(tables.AllEmbedded()).Tables, rand.New(rand.NewPCG(1, 2))
	for range 12 {
		table := all[rng.IntN(len(all))]
		// Between the points, and so a check of the interpolation too.
		alpha := 0.1 * math.Pow(table.MinAlpha/0.1, rng.Float64())
		want := must(table.Lambda(alpha))
		t.Run(table.Key(), func(t *testing.T) {
			got := must(lamgen.Alpha(t.Context(), table.Spec, want.Lambda, lamgen.Settings{Seed: 5, Precision: 0.025}))
			agree(t, got, tables.Level{Alpha: alpha, RelativeStdError: math.Hypot(want.RelativeStdError, 0.003)})
		})
	}
}

func TestEmbeddedTableServesAnotherFrame(t *testing.T) {
	skipIfShort(t)
	spec := specOf("stft:128", "4x1")
	got := must(lamgen.Finder{}.Lambda(t.Context(), spec, 0.02))
	if got.Source != lamgen.Embedded {
		t.Errorf("the source is %s", got.Source)
	}
	agree(t, got, denoiseNoise(spec, got.Lambda, 1e7))
}

func TestRecordingOfGaussianNoise(t *testing.T) {
	samples := noise.AddGaussian(nil, make([]float64, 1<<18), 0.03, 1)
	for _, c := range []struct {
		k      string
		shape  []int
		frame  int
		lambda float64
	}{{"5", nil, 0, 0.65}, {"2x3", []int{512, 512}, 0, 0.5}, {"8x2", nil, 256, 0.27}} {
		white := specOf("gaussian", c.k)
		white.Noise.Frame = c.frame
		recorded := white
		recorded.Noise = must(noise.NewRecording(samples, c.shape))
		recorded.Noise.Frame = c.frame
		want := must(lamgen.Finder{}.Alpha(t.Context(), white, c.lambda))
		agree(t, must(lamgen.Alpha(t.Context(), recorded, c.lambda, lamgen.Settings{})), tables.Level{Alpha: want.Alpha, RelativeStdError: want.RelativeStdError})
	}
}

func TestQuickIsRoughlyRight(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		model, k string
		lambda   float64
		below    bool
	}{
		{"gaussian", "5", 1, false}, {"gaussian", "24", 0.2, false}, {"gaussian", "24", 0.33, false}, {"complex", "6x6", 0.18, false},
		{"gaussian", "3x3x3", 0.19, false}, {"stft:128", "4x8", 0.18, false},
		{"gaussian", "5", 2.5, true}, {"gaussian", "24", 0.6, true}, {"stft:128", "4x8", 0.26, true},
	} {
		spec := specOf(c.model, c.k)
		got := must(lamgen.Quick(spec, c.lambda))
		want := must(lamgen.Alpha(t.Context(), spec, c.lambda, lamgen.Settings{Precision: 0.05})).Alpha
		if got.Below != c.below || c.below && (want > got.Alpha || got.Alpha > 0.01) || !c.below && math.Abs(got.Alpha/want-1) > 0.25 {
			t.Errorf("%v: got %+v, and α is %g", c, got, want)
		}
	}
	if got := must(lamgen.Quick(specOf("gaussian", "64x64x64"), 0.01)); !got.Below || got.Alpha != 1 {
		t.Errorf("a huge group gave %+v", got)
	}
}

// BenchmarkPlain5x5 settles the cell in which we differ most from the reference,
// by denoising a billion samples.
func BenchmarkPlain5x5(b *testing.B) {
	for b.Loop() {
		level := denoiseNoise(specOf("gaussian", "5x5"), 0.3, 1e9)
		b.ReportMetric(1e4*level.Alpha, "α/1e-4")
		b.ReportMetric(100*level.RelativeStdError, "error-%")
	}
}
