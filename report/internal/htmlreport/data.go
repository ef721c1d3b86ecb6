package htmlreport

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/tune"
)

// dataView shows the data before and after, and what was removed.
type dataView struct {
	Excerpt      string // says what part is shown, if not all
	Overview     *plot
	Sound        *sound
	Waveforms    []*plot
	Repairs      *plot
	CloseUp      *plot
	Spectrograms *pictures
	Images       *pictures
	Deconvolved  bool
}

func newDataView(x excerpt, r *tune.Result, soundBytes int) *dataView {
	if len(x.whole) > 1 {
		return &dataView{Excerpt: x.plane.note, Images: newImages(x.plane, x.isComplex, r.Sigma, x.levelAt)}
	}
	v := &dataView{Waveforms: waveforms(x), CloseUp: closeUp(x, r.Sigma), Sound: newSound(x.closed(), soundBytes), Spectrograms: newSpectrograms(x.closed(), r), Repairs: repairPlot(x)}
	if x.overview != nil {
		v.Overview = overview(x)
		v.Excerpt = "The input is long, so what follows is an excerpt: its loudest " + x.describeStretch(x.start, len(x.before)) + "."
	}
	return v
}

var stageColors = [3]chart.Color{chart.Grey, chart.Blue, chart.Vermilion}

// waveforms share one scale, so that the eye can compare them.
func waveforms(x excerpt) []*plot {
	var envelopes [3]*envelope
	for i, values := range x.stages(x.isComplex) {
		envelopes[i] = envelopeOf(values)
	}
	name := "Value"
	if x.isComplex {
		name = "Magnitude"
	}
	y := chart.Linear(name, "", envelopes[0].low, envelopes[0].high, envelopes[1].low, envelopes[1].high).Padded(0.04)
	var plots []*plot
	for i, e := range envelopes {
		f := chart.Figure{Title: stageNames[i], X: x.timeAxis(x.start, e.samples), Y: y, Series: append(gapMarks(x, e, x.start), trace(x, e, x.start, stageColors[i]))}
		if i == 2 {
			// Data with an offset leave their residual, which lies about zero, off that scale.
			f.Y = y.Showing(e.low, e.high)
		}
		plots = append(plots, newPlot(f, strip))
	}
	if x.levelAt != nil {
		plots = slices.Insert(plots, 1, levelStrip(x))
	}
	return stack(plots)
}

// trace draws an envelope as a line that visits both extremes of each column.
func trace(x excerpt, e *envelope, start int, color chart.Color) chart.Series {
	s := chart.Series{Style: chart.Style{Color: color, Width: 0.6}}
	if e.samples == 1 {
		s.Kind = chart.Dots
	}
	for c := range e.low {
		if e.isEmpty(c) {
			continue
		}
		t := x.time(float64(start) + float64(e.first(c)+e.first(c+1)-1)/2)
		ends := [2]float64{e.low[c], e.high[c]}
		s.X, s.Y = append(s.X, t), append(s.Y, ends[c%2])
		if ends[0] != ends[1] {
			s.X, s.Y = append(s.X, t), append(s.Y, ends[1-c%2])
		}
	}
	return s
}

func overview(x excerpt) *plot {
	e := x.overview
	name := "Value"
	if x.isComplex {
		name = "Real part"
	}
	shown := []float64{x.time(float64(x.start)), x.time(float64(x.start + len(x.before)))}
	return newPlot(chart.Figure{
		Title: "The whole input, with the excerpt marked",
		X:     x.timeAxis(0, e.samples), Y: chart.Linear(name, "", e.low, e.high).Padded(0.1),
		Series: []chart.Series{trace(x, e, 0, chart.Grey), {Kind: chart.Span, X: shown, Style: chart.Style{Color: chart.Orange}}},
	}, strip)
}

// closeUp shows single samples, at a place where both signal and noise can be
// seen. It is nil if the waveforms already show them.
func closeUp(x excerpt, sigma float64) *plot {
	const n = 400
	if len(x.before) < 2*n {
		return nil
	}
	after := reals(x.after, false)
	const bestSwing = 12 // times σ
	start, nearest := envelopeOf(after).loudest(n), math.Inf(1)
	for at := 0; at+n <= len(after); at += n / 2 {
		swing := slices.Max(after[at:at+n]) - slices.Min(after[at:at+n])
		if distance := math.Abs(math.Log(swing / sigma / bestSwing)); distance < nearest {
			start, nearest = at, distance
		}
	}
	before, after := reals(x.before[start:start+n], false), after[start:start+n]
	times := make([]float64, n)
	for i := range times {
		times[i] = x.time(float64(i))
	}
	name := "Value"
	if x.isComplex {
		name = "Real part"
	}
	return newPlot(chart.Figure{
		Title: "Close-up: " + x.describeStretch(x.start+start, n),
		X:     x.timeAxis(0, n), Y: chart.Linear(name, "", before, after).Padded(0.04),
		Series: []chart.Series{
			{Name: stageNames[0], X: times, Y: before, Style: chart.Style{Color: stageColors[0], Width: 0.5}},
			{Name: stageNames[1], X: times, Y: after, Style: chart.Style{Color: stageColors[1], Width: 0.8}},
		},
	}, medium)
}
