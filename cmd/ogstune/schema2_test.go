package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// Release 91faeaa wrote each NAME.json in testdata/schema2, and applied it to give NAME_out.npy.
// The inputs come from internal/synth. Never write any of them again.
const schema2 = "testdata/schema2/"

// Each of these has its noise given, or measured on noise alone, so its samples are fixed.
var schema2Results = map[string]struct{ input, flags string }{
	"wavelet":  {input: "beats.csv"},
	"frames":   {input: "section.npy"},
	"blocks":   {input: "banded.npy"}, // with a noise spectrum for each axis
	"complex":  {input: "complex.npy"},
	"period":   {input: "knocks.csv"},
	"counts":   {input: "counts.csv"},
	"repairs":  {input: "damaged.csv", flags: "--rate 250"},
	"kernel":   {input: "blurred.csv"},
	"tones":    {input: "humming.csv"}, // a blend in capped noise, with a limit on the reduction
	"channels": {input: "leads.csv"},
	"colour":   {input: "colour.png"},
	"pooled":   {input: "takes/a.csv", flags: "--sigma 0.2"},
}

func applySchema2(t *testing.T, name, input string, flags ...string) dataio.Array {
	out := filepath.Join(t.TempDir(), "out.npy")
	mustRun(t, append([]string{"denoise", schema2 + input, "-o", out, "--params", schema2 + name + ".json"}, flags...)...)
	return readArray(t, out)
}

func asComplex(a dataio.Array) []complex128 {
	samples := slices.Clone(a.Complex)
	for _, v := range a.Real {
		samples = append(samples, complex(v, 0))
	}
	return samples
}

func TestSchema2GivesTheSameSamples(t *testing.T) {
	for name, c := range schema2Results {
		t.Run(name, func(t *testing.T) {
			now, released := applySchema2(t, name, c.input, strings.Fields(c.flags)...), readArray(t, schema2+name+"_out.npy")
			if !slices.Equal(now.Shape, released.Shape) {
				t.Fatalf("the shape is %v, want %v", now.Shape, released.Shape)
			}
			got := asComplex(now)
			for i, want := range asComplex(released) {
				if !(cmplx.Abs(got[i]-want) <= 1e-9*max(1, cmplx.Abs(want))) {
					t.Fatalf("sample %d is %g, want %g", i, got[i], want)
				}
			}
		})
	}
}

// A release may measure σ better, so here the samples need only be close.
func TestSchema2MeasuresTheNoiseAfresh(t *testing.T) {
	got, released := applySchema2(t, "pooled", "takes/b.csv"), readArray(t, schema2+"measured_out.npy")
	if snr := synth.SNR(released.Real, got.Real); !(snr > 30) {
		t.Errorf("the output differs from that of the release by %.1f dB", -snr)
	}
}

// savedResult is all that tune --save writes.
type savedResult struct {
	tune.Result
	File       string        `json:"file"`
	Name       string        `json:"name"`
	Shape      []int         `json:"shape"`
	SampleRate float64       `json:"sample_rate"`
	Pooled     bool          `json:"pooled"`
	Channels   []savedResult `json:"channels"`
	Files      []savedResult `json:"files"`
}

func TestSchema2OpensWhole(t *testing.T) {
	for name := range schema2Results {
		t.Run(name, func(t *testing.T) {
			text := readFile(t, schema2+name+".json")
			var result savedResult
			check(t, json.Unmarshal(text, &result))
			again, err := json.Marshal(result)
			check(t, err)
			checkHoldsAll(t, again, text)

			saved, err := tune.ReadSaved(text)
			check(t, err)
			want := []*tune.Recipe{&result.Recipe}
			for _, channel := range result.Channels {
				want = append(want, &channel.Recipe)
			}
			if !reflect.DeepEqual(saved.Recipes(), want) || saved.SampleRate != result.SampleRate {
				t.Errorf("ReadSaved gives %+v", saved)
			}
		})
	}
}

// checkHoldsAll requires each value of the released JSON to be in its place in the other, which may hold more.
func checkHoldsAll(t *testing.T, now, released []byte) {
	t.Helper()
	got := jsonValues(t, now)
	for place, want := range jsonValues(t, released) {
		if !sameToRounding(got[place], want) {
			t.Errorf("%s is %v, want %v", place, got[place], want)
		}
	}
}

func sameToRounding(got, want any) bool {
	a, isNumber := got.(float64)
	b, wantNumber := want.(float64)
	return got == want || isNumber && wantNumber && math.Abs(a-b) <= 1e-9*math.Abs(b)
}

// jsonValues returns the strings, numbers and booleans of a document by their places, such as .curve[2].mse.
func jsonValues(t *testing.T, text []byte) map[string]any {
	values := map[string]any{}
	var walk func(place string, value any)
	walk = func(place string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for name, field := range value {
				walk(place+"."+name, field)
			}
		case []any:
			for i, item := range value {
				walk(fmt.Sprintf("%s[%d]", place, i), item)
			}
		case string, float64, bool:
			values[place] = value
		}
	}
	var document any
	check(t, json.Unmarshal(text, &document))
	walk("", document)
	return values
}
