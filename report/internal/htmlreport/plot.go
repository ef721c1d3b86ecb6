package htmlreport

import (
	"encoding/base64"
	"fmt"
	"html/template"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/ogstune/ogstune/report/internal/chart"
)

// plot is a figure laid out for the page. Its marks stretch with the page and
// its labels are ordinary text, so it reads as well on a phone as on paper.
type plot struct {
	Title          string
	Size           size
	XLabel, YLabel string // an empty XLabel leaves out the ticks' labels too
	XTicks, YTicks []tick
	TickWidth      int // of the longest label in YTicks, in characters
	Marks, Legend  []mark
	Grid           string
	Picture        *picture
}

// size names a height in the style sheet.
type size string

const (
	tall   size = "tall"
	medium size = "medium"
	strip  size = "strip"
	fitted size = "fitted" // to the shape of the picture
)

type tick struct {
	Percent string
	Label   string
}

// mark is one SVG path, in a square of side viewSide.
type mark struct {
	Name, Class, Path, Width, Dashes string
}

const viewSide = 2000

func newPlot(f chart.Figure, s size) *plot {
	p := &plot{Title: f.Title, Size: s, XLabel: f.X.Label(), YLabel: f.Y.Label()}
	var grid strings.Builder
	mostX, mostY := 7, 7
	if s != tall {
		mostY = 5
	}
	if s == fitted {
		mostX = 5
	}
	for _, t := range f.X.Ticks(mostX) {
		grid.WriteString(pathThrough(chart.Point{X: t.Position}, chart.Point{X: t.Position, Y: 1}))
	}
	for _, t := range f.Y.Ticks(mostY) {
		grid.WriteString(pathThrough(chart.Point{Y: t.Position}, chart.Point{X: 1, Y: t.Position}))
	}
	p.XTicks, p.YTicks, p.Grid = ticksOf(f.X, mostX), ticksOf(f.Y, mostY), grid.String()
	p.TickWidth = 4 // at least, so that most plots line up
	for _, t := range p.YTicks {
		p.TickWidth = max(p.TickWidth, utf8.RuneCountInString(t.Label))
	}
	for _, series := range f.Series {
		p.Marks = append(p.Marks, newMark(series, seriesPath(f, series)))
	}
	for _, series := range f.Legend() {
		p.Legend = append(p.Legend, newMark(series, swatchPath(series.Kind)))
	}
	return p
}

func ticksOf(a chart.Axis, most int) []tick {
	var ticks []tick
	for _, t := range a.Ticks(most) {
		ticks = append(ticks, tick{fmt.Sprintf("%.2f", 100*t.Position), t.Label})
	}
	return ticks
}

func newMark(s chart.Series, path string) mark {
	const lineWidth, dotWidth = 2, 9 // CSS pixels
	class, width := "line", lineWidth*s.Style.Weight()
	switch s.Kind {
	case chart.Band, chart.Span:
		class = "area"
	case chart.Dots:
		class, width = "dots", dotWidth*s.Style.Weight()
	}
	var dashes []string
	for _, length := range s.Style.Dash.Pattern() {
		dashes = append(dashes, fmt.Sprint(lineWidth*length))
	}
	return mark{s.Name, fmt.Sprint(class, " colour-", int(s.Style.Color)), path, fmt.Sprintf("%.1f", width), strings.Join(dashes, " ")}
}

func seriesPath(f chart.Figure, s chart.Series) string {
	var path strings.Builder
	switch s.Kind {
	case chart.Dots:
		// A stroke of no length with round ends stays round when the plot is stretched.
		for _, p := range f.Outline(s) {
			path.WriteString(pathThrough(p, p))
		}
	case chart.ErrorBars:
		for i := range s.X {
			path.WriteString(pathThrough(f.Outline(chart.Series{X: []float64{s.X[i], s.X[i]}, Y: []float64{s.Low[i], s.High[i]}})...))
		}
		fallthrough
	default:
		path.WriteString(pathThrough(f.Outline(s)...))
	}
	return path.String()
}

func pathThrough(points ...chart.Point) string {
	var path []byte
	separator := 'M'
	for _, p := range points {
		path = fmt.Appendf(path, "%c%d %d", separator, int(math.Round(viewSide*p.X)), int(math.Round(viewSide*(1-p.Y))))
		separator = ' '
	}
	return string(path)
}

// swatchPath is in a box of 28 by 12.
func swatchPath(kind chart.Kind) string {
	switch kind {
	case chart.Band, chart.Span:
		return "M0 1H28V11H0Z"
	case chart.Dots:
		return "M14 6h0"
	}
	return "M0 6H28"
}

// stack lines up plots that share their x axis, and labels it on the last alone.
func stack(plots []*plot) []*plot {
	widest := 0
	for _, p := range plots {
		widest = max(widest, p.TickWidth)
	}
	for i, p := range plots {
		if p.TickWidth = widest; i < len(plots)-1 {
			p.XLabel = ""
		}
	}
	return plots
}

// embedded returns a src attribute that holds a whole file. As an attribute it
// is spared the template's escaping of "+", which would make its size unknown.
func embedded(mediaType string, file []byte) template.HTMLAttr {
	return template.HTMLAttr(`src="data:` + mediaType + `;base64,` + base64.StdEncoding.EncodeToString(file) + `"`)
}
