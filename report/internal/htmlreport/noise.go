package htmlreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/residual"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
	"gonum.org/v1/gonum/stat/distuv"
)

// noiseView sets the residual against the noise that was assumed.
type noiseView struct {
	Verdict             string
	Tone                string // its class in the style sheet
	Checks              []check
	Scope               string
	Spectrum, Quantiles *plot
}

func newNoiseView(x excerpt, r *tune.Result) *noiseView {
	block := residual.Block{Shape: x.shape, Before: x.mended, After: x.after, IsComplex: x.isComplex, IsPart: x.isPart()}
	if x.levelAt != nil {
		levels := x.levels()
		block = block.Evened(func(i int) float64 { return levels[i] / r.Sigma })
	}
	res := residual.Measure(block, residual.Noise{Sigma: r.Sigma, Spectrum: r.NoiseSpectrum, Axes: r.NoiseSpectra, Varies: r.NoiseVaries && x.levelAt == nil})
	if res == nil {
		return &noiseView{Verdict: "There is too little residual to check."}
	}
	v := &noiseView{Checks: checksOf(res), Spectrum: spectrumPlot(x, res), Quantiles: quantilePlot(res.Standard)}
	var failed []string
	for _, c := range v.Checks {
		if !c.Passed {
			failed = append(failed, "“"+c.Name+"”")
		}
	}
	switch {
	case len(failed) > 0:
		v.Tone, v.Verdict = "warning", "The residual is not quite the noise that was assumed: see "+strings.Join(failed, " and ")+"."
	case res.RMS < residual.Slight && !res.Drifts():
		v.Verdict = "Little was removed, so the output is close to the input."
	default:
		v.Tone, v.Verdict = "good", "The residual looks like noise."
	}
	switch {
	case x.isPart() && len(x.whole) > 1:
		v.Scope = "The checks use an excerpt: the central " + words.Shape(x.shape) + " samples. "
	case x.isPart():
		v.Scope = "The checks use the excerpt shown above. "
	}
	if res.Count < len(x.before) {
		v.Scope += "Stretches without noise are left out. "
	}
	if x.levelAt != nil {
		v.Scope += "The noise differs from place to place, so the residual is taken over its local level."
	} else if r.NoiseVaries {
		v.Scope += "The noise changes over time, so its spectrum is a mean, and the distribution is that of the residual over its local level."
	}
	return v
}

func spectrumPlot(x excerpt, r *residual.Statistics) *plot {
	f := chart.Figure{Title: "Noise spectrum", X: x.frequencyAxis()}
	rate, _ := x.frequencyScale()
	extremes := []float64{-3, 3}
	line := func(name string, frequency, power []float64, style chart.Style) {
		s := chart.Series{Name: name, Y: inDecibels(power), Style: style}
		for _, v := range frequency {
			s.X = append(s.X, v*rate)
		}
		f.Series, extremes = append(f.Series, s), append(extremes, max(slices.Min(s.Y), -60), slices.Max(s.Y))
	}
	assumed := func(name string, frequency []float64, axis int, color chart.Color) {
		model := make([]float64, len(frequency))
		for i, v := range frequency {
			model[i] = r.Noise.Along(axis).Power(v)
		}
		line(name, frequency, model, chart.Style{Color: color, Dash: chart.Dashed, Width: 0.7})
	}
	var frequency []float64
	for axis, s := range r.Spectra {
		if s.Power == nil {
			continue
		}
		name, style := "Residual", chart.Style{Color: chart.Vermilion, Width: 0.7}
		if len(r.Spectra) > 1 {
			name, style.Color = fmt.Sprint("Residual along axis ", axis+1), []chart.Color{chart.Vermilion, chart.Blue, chart.Green}[axis]
			style.Dash = []chart.Dash{chart.Solid, chart.Dotted, chart.DashDot}[axis]
		} else {
			input := r.InputSpectrum()
			line("Input", input.Frequency, input.Power, chart.Style{Color: chart.Grey, Width: 0.5})
		}
		line(name, s.Frequency, s.Power, style)
		if frequency = s.Frequency; r.Noise.Axes != nil {
			assumed(fmt.Sprint("Assumed along axis ", axis+1), frequency, axis, style.Color)
		}
	}
	if frequency == nil {
		return nil
	}
	if r.Noise.Axes == nil {
		assumed("Noise assumed", frequency, 0, chart.Ink)
	}
	f.Y = chart.Linear("Power", "dB above σ²", extremes).Padded(0.04)
	return newPlot(f, medium)
}

// quantilePlot takes its points evenly on the Gaussian's scale, which gives the tails their due.
func quantilePlot(values []float64) *plot {
	const steps = 50
	slices.Sort(values)
	n := float64(len(values))
	reach := distuv.UnitNormal.Quantile(1 - 0.5/n)
	dots := chart.Series{Name: "Residual", Kind: chart.Dots, Style: chart.Style{Color: chart.Vermilion, Width: 0.55}}
	last := -1
	for step := range steps + 1 {
		rank := int(math.Round(distuv.UnitNormal.CDF(reach*(2*float64(step)/steps-1))*n - 0.5))
		if rank = max(0, min(rank, len(values)-1)); rank != last {
			dots.X, dots.Y = append(dots.X, distuv.UnitNormal.Quantile((float64(rank)+0.5)/n)), append(dots.Y, values[rank])
		}
		last = rank
	}
	ends := []float64{-reach, reach}
	return newPlot(chart.Figure{
		Title: "Distribution",
		X:     chart.Linear("Gaussian quantile", "", ends).Padded(0.04),
		Y:     chart.Linear("Residual / its rms", "", ends, dots.Y).Padded(0.04),
		Series: []chart.Series{
			{Name: "Gaussian", X: ends, Y: ends, Style: chart.Style{Color: chart.Ink, Dash: chart.Dashed, Width: 0.7}},
			dots,
		},
	}, medium)
}

func inDecibels(powers []float64) []float64 {
	levels := slices.Clone(powers)
	for i, p := range levels {
		levels[i] = 10 * math.Log10(p)
	}
	return levels
}
