package lamgen

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

var redundantCases = []struct {
	model  string
	k      ogs.Shape
	lambda float64
}{
	{"wavelet:sym4", ogs.Shape{2}, 1.9},
	{"complex+wavelet:haar:1", ogs.Shape{2, 1}, 1.5},
	{"stft:8x8", ogs.Shape{2, 2}, 0.9},
	{"stft:8x3:blocks", ogs.Shape{2, 1}, 1.5},
	{"complex+stft:32", ogs.Shape{3, 2}, 0.58},
	{"periodic:16", ogs.Shape{2, 1, 3}, 0.65},
}

func redundantSpec(t *testing.T, name string, k ogs.Shape) tables.Spec {
	model, err := noise.ParseModel(name)
	if err != nil || model.String() != name {
		t.Fatalf("%s reads as %v: %v", name, model, err)
	}
	return tables.Spec{K: k, Noise: model}.Canonical()
}

// The likelihood ratios are right only if the atoms that are planted are the transform's own.
func TestAtomsGiveTheTransformsCoefficients(t *testing.T) {
	for _, c := range redundantCases {
		f, err := newRedundantField(redundantSpec(t, c.model, c.k))
		if err != nil {
			t.Fatal(err)
		}
		var w scratch
		f.draw(&w, rand.New(rand.NewPCG(1, 1)))
		x, rank := append([]float64(nil), w.signal...), len(f.axes)
		err = f.denoise(&w, c.lambda, func(sheet int, power []float64) {
			s := f.sheets[sheet]
			at := perAxis(2*rank, func(axis int) int { return s.shape[axis] / 3 })
			atoms, first := make([]atom, rank), make([]int, rank)
			for axis := range atoms {
				atoms[axis] = s.atom(axis, at[axis])
				first[axis] = atoms[axis].start + at[rank+axis]*f.axes[axis].hop
			}
			size, sum := perAxis(rank, func(axis int) int { return len(atoms[axis].taps) }), 0i
			taps := eachIndex(size)
			for i, sample := range f.samples.box(first, size) {
				term := complex(x[sample*f.parts], float64(f.parts-1)*x[(sample+1)*f.parts-1])
				for axis, a := range atoms {
					term *= a.taps[taps[i][axis]]
				}
				sum += term
			}
			if got := power[s.shape.index(at)]; math.Abs(got-dot(sum, sum)) > 1e-10 {
				t.Errorf("%s, sheet %d: the transform gives %g, and the atom %g", c.model, sheet, got, dot(sum, sum))
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestPlantingAgreesWithPlainNoiseInRedundantTransforms(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: samples much noise")
	}
	for _, c := range redundantCases {
		est, err := newAlphaEstimator(redundantSpec(t, c.model, c.k), Settings{}.withDefaults())
		if err != nil {
			t.Fatal(err)
		}
		var found [2]measurement
		for i, mix := range []mixture{nil, {}} {
			if found[i], err = est.measure(t.Context(), c.lambda, mix, stoppingRule{precision: 0.04, leastReplicates: 16, maxSamples: 1e7}); err != nil {
				t.Fatal(err)
			}
		}
		plain, planted := found[0].Level, found[1].Level
		if spread := math.Hypot(plain.RelativeStdError, planted.RelativeStdError); spread > 0.07 || math.Abs(planted.Alpha/plain.Alpha-1) > 3.5*spread {
			t.Errorf("%s: plain %+v, planted %+v", c.model, plain, planted)
		}
	}
}

func TestTablesThatVersion1WouldMisreadAreVersion2(t *testing.T) {
	for name, version := range map[string]string{"stft:64": `"version":1`, "wavelet:haar": `"version":2`, "stft:8x8": `"version":2`, "complex+stft:64": `"version":2`} {
		spec := redundantSpec(t, name, ogs.Shape{2, 2})
		file := tables.File{Tables: []tables.Table{{Spec: spec, Points: []tables.Point{origin, {Lambda: 1, Level: tables.Level{Alpha: 0.1}}}}}}
		var text bytes.Buffer
		if err := file.Write(&text); err != nil || !strings.Contains(text.String(), version) {
			t.Fatalf("%s: %v: %s", name, err, &text)
		}
		if read, err := tables.Read(&text); err != nil || read.Tables[0].Noise != spec.Noise {
			t.Errorf("%s does not read back: %v", name, err)
		}
	}
}
