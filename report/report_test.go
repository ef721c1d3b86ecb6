package report

import (
	"encoding/json"
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// madeUpResult is fixed, so that the golden files do not follow changes in the search.
func madeUpResult(sigma float64) *tune.Result {
	filter := func(frequency, frame int, overSigma float64) tune.Filter {
		return tune.Filter{Domain: tune.STFT, Frame: frame, Shifts: 1, K: ogs.Shape{frequency, 2}, Beta: new(1.0),
			Iterations: 25, Wiener: true, Lambda: overSigma * sigma, LambdaOverSigma: overSigma}
	}
	// The scale is a power of two, so no rounding depends on how the machine fuses operations.
	risk := func(sixtyFourths float64) tune.Risk {
		unit := sigma * sigma / 64
		return tune.Risk{MSE: sixtyFourths * unit, MSEInterval: [2]float64{(sixtyFourths - 1) * unit, (sixtyFourths + 1) * unit}, TrueMSE: new((sixtyFourths - 2) * unit)}
	}
	r := &tune.Result{
		Recipe:         tune.Recipe{Schema: 1, Sigma: sigma, Noise: tune.White, Baseline: tune.Offset, Filter: filter(8, 512, 0.375)},
		SigmaEstimated: true, SigmaStdError: sigma / 128, LambdaInterval: [2]float64{0.3125 * sigma, 0.5 * sigma}, Alpha: 0.0013,
		Opinions: []tune.Opinion{{Method: tune.SURE, Lambda: 0.375 * sigma}, {Method: tune.Discrepancy, Lambda: 0.5 * sigma}},
		Risk:     risk(12), SNRBefore: new(10.04), SNRAfter: new(17.3), TrueSNRBefore: new(10.0), TrueSNRAfter: new(18.1),
		Residual: &tune.Residual{RMS: 0.93},
		Tried:    40, Samples: 32000, TunedSamples: 32000, Probes: 1, Seed: 1,
		Notes: []string{"The data have an offset, which is kept."}, Warnings: []string{},
	}
	for _, p := range [][2]float64{{0.125, 40}, {0.25, 17}, {0.375, 12}, {0.5, 13}, {1, 26}} {
		r.Curve = append(r.Curve, tune.Point{Lambda: p[0] * sigma, Risk: risk(p[1])})
	}
	shifted := filter(8, 512, 0.375)
	shifted.Shifts = 2
	r.RunnersUp = []tune.Candidate{
		{Filter: shifted, Risk: risk(12), Tied: true},
		{Filter: filter(12, 512, 0.25), Risk: risk(12), Tied: true},
		{Filter: filter(8, 1024, 0.375), Risk: risk(15), Excess: risk(3).MSE},
	}
	return r
}

func tunedFile(path string, names []string, results ...*tune.Result) tune.FileResult[*tune.Result] {
	f := tune.FileResult[*tune.Result]{Path: path, Shape: ogs.Shape{32000}, Rate: 16000}
	for i, r := range results {
		f.Channels = append(f.Channels, tune.ChannelResult[*tune.Result]{Name: names[i], Value: r, Diagnostics: r.Diagnostics})
	}
	return f
}

func tuningOf(files ...tune.FileResult[*tune.Result]) *Tuning {
	return &Tuning{
		BatchResult: tune.BatchResult[*tune.Result]{Files: files, IsDataSet: len(files) > 1},
		Repeat:      []string{"ogstune", "denoise", files[0].Path, "-o", "out.wav", "--lambda", "0.375sigma", "--k", "8x2", "--frame", "512", "--wiener"},
	}
}

var unnamed = []string{""}

func madeUpReports() map[string]*Tuning {
	blend := madeUpResult(0.25)
	blend.Blend = []tune.Term{{Weight: 0.75, Filter: blend.Filter}, {Weight: 0.25, Filter: tune.Filter{
		Domain: tune.Signal, K: ogs.Shape{5}, Penalty: penalty.Log, Beta: new(0.5), Iterations: 25, Shifts: 1, Lambda: 0.25, LambdaOverSigma: 1}}}
	blend.Diagnostics = coded(tune.CodeClipped, "The data look clipped.")
	blend.MSEIsLowerBound = true
	blend.Residual = &tune.Residual{RMS: 1.3, Failed: []tune.ResidualCheck{tune.ResidualUnderSignal, tune.ResidualSpectrum}}
	channels := tuningOf(tunedFile("<b>*x*|\x1b[2J.csv", []string{"=SUM(A1)", "[link](x)"}, madeUpResult(0.125), blend))
	channels.Pooled = blend

	set := tuningOf(
		tunedFile("data/a.wav", unnamed, madeUpResult(0.125)),
		tune.FileResult[*tune.Result]{Path: "data/bad.wav", Err: errors.New("data/bad.wav: the file is empty")},
		tunedFile("data/a/very/long/path/to/a/recording/b.wav", unnamed, blend))
	set.Pooled = madeUpResult(0.25)
	return map[string]*Tuning{"one": tuningOf(tunedFile("noisy.wav", unnamed, madeUpResult(0.03125))), "channels": channels, "dataset": set}
}

func written(t rapid.TB, r interface {
	Write(io.Writer, Format) error
}, format Format) string {
	var b strings.Builder
	if err := r.Write(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestGolden(t *testing.T) {
	for name, tuning := range madeUpReports() {
		for format, extension := range map[Format]string{Text: ".txt", Markdown: ".md", CSV: ".csv"} {
			path, got := filepath.Join("testdata", name+extension), written(t, tuning, format)
			if *update {
				os.WriteFile(path, []byte(got), 0o666)
			}
			if want, err := os.ReadFile(path); err != nil || got != strings.ReplaceAll(string(want), "\r\n", "\n") {
				t.Errorf("%s: %v; got\n%s", path, err, got)
			}
		}
	}
}

func TestJSONHasThePromisedFieldsAtTheTop(t *testing.T) {
	for name, tuning := range madeUpReports() {
		for _, pooled := range []*tune.Result{tuning.Pooled, nil} {
			tuning.Pooled = pooled
			var doc map[string]json.RawMessage
			if err := json.Unmarshal([]byte(written(t, tuning, JSON)), &doc); err != nil {
				t.Fatal(err)
			}
			for field := range strings.FieldsSeq("schema sigma sigma_estimated domain frame k penalty beta iterations lambda lambda_over_sigma lambda_interval mse mse_interval curve warnings diagnostics mse_is_lower_bound") {
				if value := string(doc[field]); value == "" || value == "null" {
					t.Errorf("%s lacks %s", name, field)
				}
			}
		}
	}
}

func TestSavedRecipesReadBackExactly(t *testing.T) {
	for name, tuning := range madeUpReports() {
		tuning.Layout = "rows"
		want := &tune.Saved{Recipe: tuning.Files[0].Channels[0].Value.Recipe, SampleRate: 16000, Layout: "rows"}
		if tuning.Pooled != nil {
			want.Recipe = tuning.Pooled.Recipe
		}
		if channels := tuning.Files[0].Channels; len(channels) > 1 {
			want.Channels = []tune.Recipe{channels[0].Value.Recipe, channels[1].Value.Recipe}
		}
		text := written(t, tuning, JSON)
		// Windows PowerShell redirects output as UTF-16.
		wide := []byte{0xff, 0xfe}
		for _, r := range text {
			wide = append(wide, byte(r), byte(r>>8))
		}
		for _, text := range [][]byte{[]byte(text), []byte("\ufeff" + text), wide} {
			if got, err := tune.ReadSaved(text); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: %v\n got %+v\nwant %+v", name, err, got, want)
			}
		}
	}
}

func TestALimitedReductionIsShownAndSavedUnderItsSchema(t *testing.T) {
	limited := madeUpResult(0.25)
	limited.MaxReduction = 20
	tuning := tuningOf(tunedFile("a.wav", []string{"left", "right"}, madeUpResult(0.25), limited))
	saved, err := tune.ReadSaved([]byte(written(t, tuning, JSON)))
	if err != nil || saved.Recipe.Schema != 2 || saved.Channels[0].Schema != 1 || saved.Channels[1].MaxReduction != 20 {
		t.Errorf("got %+v, %v", saved, err)
	}
	if text := written(t, tuningOf(tunedFile("a.wav", unnamed, limited)), Text); !strings.Contains(text, "more than 20 dB") {
		t.Error(text)
	}
}

func TestWarningsAreSaidOnce(t *testing.T) {
	in := inputs[int]{IsDataSet: true, Diagnostics: coded(tune.CodeNotPooled, "overall")}
	for _, name := range []string{"a", "b", "c", "d"} {
		in.Files = append(in.Files, tune.FileResult[int]{Path: "dir/" + name, Channels: []tune.ChannelResult[int]{{Diagnostics: coded(tune.CodeHum, "common")}}})
	}
	in.Files[1].Diagnostics = coded(tune.CodeOutputAltered, "clipped")
	in.Files[2].Channels = append(in.Files[2].Channels, tune.ChannelResult[int]{Name: "right", Diagnostics: coded(tune.CodeAllZeros, "silent")})
	want := []tune.Diagnostic{
		{Code: tune.CodeHum, Text: "a; b; and 2 more: common"}, {Code: tune.CodeOutputAltered, Text: "b: clipped"},
		{Code: tune.CodeAllZeros, Text: "c, right: silent"}, {Code: tune.CodeNotPooled, Text: "overall"},
	}
	if got := in.diagnostics(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestOverallNoiseIsTheRootMeanSquare(t *testing.T) {
	got := overallNoise([]*tune.NoiseReport{{Sigma: 1, Noise: tune.White}, {Sigma: 7, SigmaStdError: 1, Noise: tune.Colored}})
	if math.Abs(got.Sigma-5) > 1e-14 || math.Abs(got.SigmaStdError-0.7) > 1e-14 || got.Noise != tune.Colored {
		t.Errorf("got %+v", got)
	}
}

func TestAnyCurveFitsOneScreen(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := madeUpResult(rapid.SampledFrom([]float64{0, 1e-150, 0.03, 32768, 1e150}).Draw(t, "σ"))
		r.Curve = r.Curve[:rapid.IntRange(0, len(r.Curve)).Draw(t, "points")]
		for i := range r.Curve {
			r.Curve[i].MSE *= rapid.SampledFrom([]float64{-1, 0, 1, 1e3}).Draw(t, "factor")
		}
		if len(r.Curve) > 0 && rapid.Bool().Draw(t, "from zero") {
			r.Curve[0].Lambda, r.LambdaInterval[0] = 0, 0
		}
		text := written(t, tuningOf(tunedFile("noisy.wav", unnamed, r)), Text)
		lines := strings.Split(text, "\n")
		if widest(lines) > render.Width || len(lines) > 32 || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Fatal(text)
		}
	})
}

func TestADomainsOwnParametersGetColumns(t *testing.T) {
	table := &render.Table{Header: []string{"frame"}, Rows: [][]render.Cell{{render.Int(512)}, {}, {render.Int(0)}}}
	rows := []*tune.Description{{Parameters: []tune.Parameter{{Name: "frame", Value: "512"}}}, nil, {Parameters: []tune.Parameter{{Name: "levels", Value: "5"}}}}
	addParameters(table, rows, func(d *tune.Description) tune.Description { return *d })
	var b strings.Builder
	if err := table.Write(&b, render.CSV); err != nil || b.String() != "frame,levels\n512,\n,\n0,5\n" {
		t.Errorf("got %q, %v", &b, err)
	}
}
