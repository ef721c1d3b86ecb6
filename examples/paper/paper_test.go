package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/penalty"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestExample1AtTheBestLambda(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: many draws")
	}
	// These are means of 200 draws by another implementation, so each has a standard
	// error of up to 0.1 dB. More draws here keep our own error from adding to that.
	want := []float64{12.5, 11.1, 11.4, 13.1, 13.6}
	for i, e := range (lab{}).estimators() {
		snrs, err := e.trials(1000, searchGrid())
		if err != nil {
			t.Fatal(err)
		}
		if mean := stat.Mean(snrs, nil); math.Abs(mean-want[i]) > 0.25 {
			t.Errorf("%s: %.2f dB, want %.1f", e.name, mean, want[i])
		}
	}
}

func TestEachLambdaLeavesItsAlpha(t *testing.T) {
	const alpha = 0.05
	y := noise.AddGaussian(nil, make([]float64, 500_000), 1, 1)
	for _, e := range (lab{}).estimators() {
		lambda, err := e.lambdaFor(t.Context(), alpha)
		if err != nil {
			t.Fatal(err)
		}
		x, err := e.denoise(y, lambda)
		if err != nil {
			t.Fatal(err)
		}
		if left := floats.Norm(x, 2) / floats.Norm(y, 2); math.Abs(left/alpha-1) > 0.15 {
			t.Errorf("%s: λ = %.3f leaves %.4f", e.name, lambda, left)
		}
	}
}

func TestMaleSpeakerMatchesThePaper(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: 30 sentences")
	}
	l, c := lab{dataDir: filepath.Join("..", "..", defaultDataDir)}, corpora[0]
	if _, err := os.Stat(l.dataDir); err != nil {
		t.Skip("skipped: the recordings are absent; see CONTRIBUTING.md")
	}
	lambda, err := l.lambdaFor(t.Context(), speechAlpha, penalty.Atan, c.k, noise.ComplexGaussian)
	if err != nil {
		t.Fatal(err)
	}
	plain, wiener, err := l.meanSNR(t.Context(), c, 10, penalty.Atan, lambda)
	if err != nil || math.Abs(plain-16.58) > 0.1 || math.Abs(wiener-16.58) > 0.1 {
		t.Errorf("%.2f and %.2f dB, %v; the paper has 16.58 for both", plain, wiener, err)
	}
}

func TestAbsentRecordingsAreSkipped(t *testing.T) {
	var out strings.Builder
	l := lab{out: &out, dataDir: t.TempDir()}
	if err := l.run(t.Context(), []string{"sure", "speech", "shapes"}); err != nil || strings.Count(out.String(), "Skipped: ") != 3 {
		t.Errorf("%v:\n%s", err, &out)
	}
	if err := l.run(t.Context(), []string{"example2"}); err == nil {
		t.Error("an unknown experiment was accepted")
	}
}
