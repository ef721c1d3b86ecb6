package dataio

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
)

func tableFile(t *testing.T, heading string, columns ...[]float64) string {
	t.Helper()
	lines := []string{heading}
	for row := range columns[0] {
		var cells []string
		for _, column := range columns {
			cells = append(cells, fmt.Sprint(column[row]))
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func mapped(x []float64, f func(float64) float64) []float64 {
	return synth.Drawn(len(x), func(i float64) float64 { return f(x[int(i)]) })
}

func TestColumnsOfErrorsAreFoundByNameAndValues(t *testing.T) {
	const n = 400
	axis := synth.Drawn(n, func(i float64) float64 { return 4000 + 2*i })
	y, e := synth.Ragged.Add(synth.LineSpectrum(n, 1), 0.3, 1)
	variance, weight := mapped(e, func(v float64) float64 { return v * v }), mapped(e, func(v float64) float64 { return 1 / (v * v) })
	for _, c := range []struct {
		heading string
		column  []float64
		options Options
		want    []float64 // nil if it is no column of errors
	}{
		{"flux_err", e, Options{}, e},
		{"e_Flux", e, Options{}, e},
		{"FLUXERR (mJy)", e, Options{}, e},
		{"dflux", e, Options{}, e},
		{"sigma", e, Options{}, e},
		{"error", e, Options{Columns: []string{"flux"}}, e},
		{"var", variance, Options{}, e},
		{"ivar", weight, Options{}, e},
		{"weight", weight, Options{}, e},
		{"unc", slices.Repeat([]float64{0.3}, n), Options{}, slices.Repeat([]float64{0.3}, n)},
		{"other", e, Options{Errors: "other"}, e},
		{"other", e, Options{Errors: "3", Columns: []string{"2"}}, e},
		{"flux_err", e, Options{Errors: "none"}, nil},
		{"other", e, Options{}, nil},
		{"error", mapped(y, func(v float64) float64 { return 10 - v }), Options{}, nil},
		{"flux_error", mapped(y, func(v float64) float64 { return 30 - v }), Options{}, nil},
		{"error", mapped(synth.White(n, 5), math.Abs), Options{}, nil},
		{"weight", mapped(synth.White(n, 5), func(v float64) float64 { return 700 + v }), Options{}, nil},
	} {
		cs, err := OpenChannels(t.Context(), tableFile(t, "wavelength,flux,"+c.heading, axis, y, c.column), c.options, AutoLayout, NoPreference)
		if err != nil {
			t.Errorf("%s: %v", c.heading, err)
			continue
		}
		defer cs.File.Close()
		if s := cs.Signals[0]; (len(cs.Signals) == 1) != (c.want != nil) || !floats.EqualApprox(s.Errors, c.want, 1e-12) || s.Times != nil {
			t.Errorf("%s with %+v: %d signals, and %d errors; %q", c.heading, c.options, len(cs.Signals), len(s.Errors), cs.File.Notes)
		}
	}
}

func TestEachSignalGetsItsOwnErrorsAndTheUnevenTimes(t *testing.T) {
	times := synth.Nights(200, 1)
	g, ge := synth.Ragged.Add(synth.LightCurve(times, 0, 1), 0.05, 1)
	r, re := synth.Ragged.Add(synth.LightCurve(times, 0, 2), 0.05, 2)
	re[7] = math.Inf(1)
	cs, err := OpenChannels(t.Context(), tableFile(t, "mjd,g,r,r_err,g_err", times, g, r, re, ge), Options{}, AutoLayout, NoPreference)
	if err != nil {
		t.Fatal(err)
	}
	defer cs.File.Close()
	if s := cs.Signals; len(s) != 2 || !slices.Equal(s[0].Errors, ge) || !slices.Equal(s[1].Errors[8:], re[8:]) || !math.IsNaN(s[1].Errors[7]) || !slices.Equal(s[1].Times, times) {
		t.Errorf("%d signals; %q", len(s), cs.File.Notes)
	}
}

func TestErrorsComeFromAFileAndBadOnesAreRefused(t *testing.T) {
	y, e := synth.Ragged.Add(synth.LineSpectrum(100, 1), 0.3, 1)
	data, negative := tableFile(t, "flux", y), slices.Clone(e)
	negative[11] = -0.2
	cs, err := OpenChannels(t.Context(), data, Options{Errors: tableFile(t, "e", e)}, AutoLayout, NoPreference)
	if err != nil || !slices.Equal(cs.Signals[0].Errors, e) {
		t.Fatal(err)
	}
	cs.File.Close()
	for _, c := range []struct{ path, errors, want string }{
		{tableFile(t, "flux,flux_err", y, negative), "", "row 12"},
		{data, tableFile(t, "e", negative), "row 12"},
		{data, tableFile(t, "e", e[:50]), "shape"},
		{data, "absent", "absent"},
		{data, "flux", "beside the signal"},
	} {
		if _, err := OpenChannels(t.Context(), c.path, Options{Errors: c.errors}, AutoLayout, NoPreference); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q in it", err, c.want)
		}
	}
}
