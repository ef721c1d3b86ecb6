package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// quickSearch pins neither K nor λ, so channels may still go together.
const quickSearch = " --wavelet haar --levels 3 --wiener=false --baseline none --iters 5 --probes 1"

type printedMix struct {
	printed
	Mix        *tune.Mix
	Components []printed
	Layout     string `json:"channel_layout"`
}

func runMix(t *testing.T, command string) (doc printedMix) {
	t.Helper()
	check(t, json.Unmarshal([]byte(mustRun(t, strings.Fields(command+" --format json")...).stdout), &doc))
	return doc
}

// writeLeads writes 12 columns in different units, which are mixtures of two signals.
func writeLeads(t *testing.T, name string, seed uint64) (clean dataio.Array) {
	const n = 600
	var cleans, columns []dataio.Array
	for c := range uint64(12) {
		w, unit := synth.White(2, 20*seed+c), math.Pow(10, float64(c%3))
		x := synth.Drawn(n, func(t float64) float64 { return unit * (2*w[0]*math.Sin(t/20) + 6*w[1]*synth.Bell(t, 200, 15)) })
		cleans = append(cleans, dataio.Array{Shape: []int{n}, Real: x})
		columns = append(columns, dataio.Array{Shape: []int{n}, Real: synth.Plus(x, unit, synth.White(n, 1000*seed+c))})
	}
	writeArray(t, name, dataio.Join(columns, 1))
	return dataio.Join(cleans, 1)
}

func TestJointResultsAreSavedAndApplied(t *testing.T) {
	inScratchFolder(t)
	clean := writeLeads(t, "y.npy", 1)
	writeArray(t, "clean.npy", clean)
	joint := runMix(t, "tune y.npy --truth clean.npy -o a.npy --save a.json --report a.html"+quickSearch)
	if joint.Schema != 3 || joint.Layout != "columns" || len(joint.Channels) != 12 || len(joint.Components) < 2 || len(joint.Components) != len(joint.Mix.Weights) {
		t.Fatalf("schema %d, layout %q, %d channels and the mix %+v", joint.Schema, joint.Layout, len(joint.Channels), joint.Mix)
	}
	output, measured := readArray(t, "a.npy"), runJSON(t, "noise", "estimate", "y.npy")
	for c, own := range joint.Channels {
		truth := math.Pow(floats.Distance(output.Split(1)[c].Real, clean.Split(1)[c].Real, 2), 2) / 600
		if math.Abs(*own.TrueMSE/truth-1) > 1e-9 || math.Abs(own.Sigma/math.Pow(10, float64(c%3))-1) > 0.12 || measured.Channels[c].Sigma != own.Sigma {
			t.Errorf("%s has σ = %g, measured as %g, and a true MSE of %g; its output's is %g", own.Name, own.Sigma, measured.Channels[c].Sigma, *own.TrueMSE, truth)
		}
	}
	if page := string(readFile(t, "a.html")); !strings.Contains(page, "Edge of the noise") {
		t.Error("the page does not show the eigenvalues")
	}
	mustRun(t, "denoise", "y.npy", "--params", "a.json", "-o", "b.npy")
	if !slices.Equal(readArray(t, "b.npy").Real, output.Real) {
		t.Error("the saved result gives other samples")
	}
	apart := runMix(t, "tune y.npy --truth clean.npy --k 3"+quickSearch)
	if apart.Mix != nil || *joint.TrueSNRAfter < *apart.TrueSNRAfter+2 {
		t.Errorf("with K pinned the mix is %+v, and the SNR %.1f dB against %.1f", apart.Mix, *apart.TrueSNRAfter, *joint.TrueSNRAfter)
	}
	// Another file has other weights, and the saved ones would lose its signal.
	clean = writeLeads(t, "other.npy", 2)
	mustRun(t, "denoise", "other.npy", "--params", "a.json", "-o", "c.npy")
	if gain := synth.SNR(clean.Real, readArray(t, "c.npy").Real) - synth.SNR(clean.Real, readArray(t, "other.npy").Real); gain < 10 {
		t.Errorf("on another file it gains %.1f dB", gain)
	}
	set := "tune y.npy other.npy --journal work --format json" + quickSearch
	if first := mustRun(t, strings.Fields(set)...).stdout; first != mustRun(t, strings.Fields(set)...).stdout || strings.Count(first, `"mix"`) != 2 {
		t.Error("a data set lacks the mix of each file, or its journal does")
	}
}

func TestCubesAndVolumesOfChannels(t *testing.T) {
	inScratchFolder(t)
	shape := []int{24, 24, 40}
	clean := synth.Cube(shape, 2, 1)
	noisy := synth.Plus(clean, 25, synth.White(len(clean), 1))
	writeArray(t, "cube.npy", dataio.Array{Shape: shape, Real: noisy})
	doc := runMix(t, "tune cube.npy -o a.npy"+quickSearch)
	if gain := synth.SNR(clean, readArray(t, "a.npy").Real) - synth.SNR(clean, noisy); doc.Layout != "last" || len(doc.Channels) != 40 || gain < 10 {
		t.Errorf("the layout is %q, with %d channels, and the gain %.1f dB", doc.Layout, len(doc.Channels), gain)
	}
	writeArray(t, "volumes.npy", dataio.Array{Shape: []int{8, 2, 8, 9}, Real: noisy[:8*2*8*9]})
	if doc := runMix(t, "denoise volumes.npy -o b.npy --lambda 0 --channels second"); len(doc.Channels) != 2 || !slices.Equal(readArray(t, "b.npy").Real, noisy[:8*2*8*9]) {
		t.Errorf("%d channels of volumes, or their samples have moved", len(doc.Channels))
	}
	mustRun(t, "denoise", "volumes.npy", "-o", "c.npy", "--lambda", "1")
}

// Each repair and noise model does on a colour image about as well as on its planes alone, or better.
func TestColoursAreMendedBeforeTheyAreMixed(t *testing.T) {
	const side = 32
	inScratchFolder(t)
	clean := dataio.Array{Shape: []int{side, side, 3}}
	for _, level := range synth.Picture(side, side, 1) {
		clean.Real = append(clean.Real, 10+level, 10+0.8*level, 30+0.5*level)
	}
	random := rand.New(rand.NewPCG(1, 2))
	gaussian := func(_ int, v float64) float64 { return v + 8*random.NormFloat64() }
	rarely := func(share float64, damage func(float64) float64) func(int, float64) float64 {
		return func(i int, v float64) float64 {
			if random.Float64() < share {
				return damage(v)
			}
			return gaussian(i, v)
		}
	}
	lose := func(float64) float64 { return math.NaN() }
	along := synth.AlongFirstAxis(clean.Shape, 1, synth.Autoregressive)
	for _, c := range []struct {
		flags  string
		record func(i int, v float64) float64
	}{
		{"", gaussian},
		{"", rarely(0.1, lose)},
		{"", func(i int, v float64) float64 { return v + []float64{2, 2, 25}[i%3]*random.NormFloat64() }},
		{"--fill", rarely(0.2, lose)},
		{"--despike", rarely(0.01, func(v float64) float64 { return v + 200 })},
		{"--declip=:150", func(i int, v float64) float64 { return min(150, gaussian(i, v)) }},
		{"--noise poisson", func(_ int, v float64) float64 { return 10 * distuv.Poisson{Lambda: v / 10, Src: random}.Rand() }},
		{"--noise colored", func(i int, v float64) float64 { return v + 8*along[i] }},
	} {
		noisy := dataio.Array{Shape: clean.Shape}
		for i, v := range clean.Real {
			noisy.Real = append(noisy.Real, c.record(i, v))
		}
		writeArray(t, "y.npy", noisy)
		errorOf := func(joint string) (sum float64) {
			mustRun(t, strings.Fields(fmt.Sprint("tune y.npy -o x.npy --save x.json --channels colour --joint ", joint, " ", c.flags, quickSearch))...)
			mustRun(t, "denoise", "y.npy", "-o", "again.npy", "--params", "x.json")
			output := readArray(t, "x.npy").Real
			if !floats.Same(output, readArray(t, "again.npy").Real) {
				t.Errorf("%q, joint %s: the saved result gives other samples", c.flags, joint)
			}
			for i, v := range output {
				if math.IsNaN(v) != (math.IsNaN(noisy.Real[i]) && c.flags != "--fill") {
					t.Fatalf("%q, joint %s: value %d is %g", c.flags, joint, i, v)
				} else if !math.IsNaN(v) {
					sum += (v - clean.Real[i]) * (v - clean.Real[i])
				}
			}
			return sum
		}
		lead := 10 * math.Log10(errorOf("no")/errorOf("auto"))
		if t.Logf("%q: colour leads by %.2f dB", c.flags, lead); lead < -0.3 {
			t.Error("it is behind its planes alone")
		}
	}
}

func TestDeclippingLeavesUnclippedColoursAlone(t *testing.T) {
	inScratchFolder(t)
	y := dataio.Array{Shape: []int{20, 20, 3}}
	for _, v := range synth.White(1200, 1) {
		y.Real = append(y.Real, math.Round(200+8*v))
	}
	writeArray(t, "y.png", y)
	mustRun(t, "denoise", "y.png", "-o", "x.npy", "--lambda", "0", "--declip=:255")
	if !slices.Equal(readArray(t, "x.npy").Real, y.Real) {
		t.Error("values have changed")
	}
	check(t, os.WriteFile("bad.json", []byte(`{"schema": 3, "k": [3, 3], "lambda": 1, "mix": {"kind": "components", "channels": [4]}}`), 0o666))
	if o := runCommand(t, "denoise", "y.png", "-o", "x.npy", "--params", "bad.json"); !strings.Contains(o.stderr, "must list its channels") {
		t.Errorf("a mix of channels that are not there gives %q", o.stderr)
	}
}
