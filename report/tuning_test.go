package report_test

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// forms returns each way to write a summary.
func forms(ctx context.Context, s *report.Tuning) map[string]func(io.Writer) error {
	all := map[string]func(io.Writer) error{
		"svg":  func(w io.Writer) error { return s.WritePlot(w, report.SVG) },
		"png":  func(w io.Writer) error { return s.WritePlot(w, report.PNG) },
		"html": func(w io.Writer) error { return s.WriteHTML(ctx, w, nil) },
	}
	for _, f := range []report.Format{report.Text, report.Markdown, report.CSV, report.JSON} {
		all[f.String()] = func(w io.Writer) error { return s.Write(w, f) }
	}
	return all
}

func TestOneResultGivesEveryForm(t *testing.T) {
	data := tune.Data{Real: noise.AddGaussian(nil, synth.Bursts(2000, 1), 0.05, 2), Shape: ogs.Shape{2000, 1}, SampleRate: 100}
	result, err := tune.Tune(t.Context(), data, &tune.Settings{K: []ogs.Shape{{5}}})
	if err != nil {
		t.Fatal(err)
	}
	rms := fmt.Sprintf("%.2fσ", result.Residual.RMS)
	want := map[string][]string{
		"text": {"bursts: 2000 samples, 20.0 s at 100 Hz", "Removed " + rms}, "markdown": {"# bursts", rms},
		"png": {"\x89PNG"}, "csv": {"lambda,"}, "json": {`"file": "bursts"`, `"rms_over_sigma"`},
		"svg": {"<svg", "signal domain"}, "html": {"Close-up", "rms " + rms},
	}
	for name, write := range forms(t.Context(), report.New("bursts", data, result)) {
		var b strings.Builder
		if err := write(&b); err != nil {
			t.Fatal(name, err)
		}
		for _, text := range want[name] {
			if !strings.Contains(b.String(), text) {
				t.Errorf("%s lacks %q:\n%.300s", name, text, &b)
			}
		}
	}
}

func TestASummaryOfNothingIsAnError(t *testing.T) {
	for _, s := range []*report.Tuning{{}, report.New("", tune.Data{}, nil)} {
		for name, write := range forms(t.Context(), s) {
			if write(io.Discard) == nil {
				t.Errorf("%s: no error", name)
			}
		}
	}
}

func TestPlotFormatOf(t *testing.T) {
	for path, want := range map[string]report.PlotFormat{"a.svg": report.SVG, "dir.svg/A.PNG": report.PNG} {
		if got, err := report.PlotFormatOf(path); got != want || err != nil {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
	}
	if _, err := report.PlotFormatOf("plot.pdf"); err == nil || !strings.Contains(err.Error(), ".svg or .png") {
		t.Errorf("got %v", err)
	}
}
