package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var palette = [...]color.NRGBA{
	Blue:      {0x00, 0x72, 0xb2, 0xff},
	Vermilion: {0xd5, 0x5e, 0x00, 0xff},
	Green:     {0x00, 0x9e, 0x73, 0xff},
	Purple:    {0xcc, 0x79, 0xa7, 0xff},
	Orange:    {0xe6, 0x9f, 0x00, 0xff},
	Sky:       {0x56, 0xb4, 0xe9, 0xff},
	Ink:       {0x1a, 0x1a, 0x1a, 0xff},
	Grey:      {0x8c, 0x8c, 0x8c, 0xff},
}

func (s Style) line() draw.LineStyle {
	style := draw.LineStyle{Color: palette[s.Color], Width: vg.Length(lineWidth * s.Weight())}
	for _, length := range s.Dash.Pattern() {
		style.Dashes = append(style.Dashes, vg.Length(length)*lineWidth)
	}
	return style
}

func (s Style) fill() color.Color {
	c := palette[s.Color]
	c.A = 0x38
	return c
}

func (s Style) dot(radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: palette[s.Color], Radius: radius * vg.Length(s.Weight()), Shape: draw.CircleGlyph{}}
}

const bigDot, smallDot = 3.5, 1.8

// plotter draws the grid and series of a figure into gonum's data area.
type plotter struct{ Figure }

func (f plotter) Plot(c draw.Canvas, p *plot.Plot) {
	grid := draw.LineStyle{Color: color.Gray{0xe6}, Width: 0.5}
	for _, t := range p.X.Tick.Marker.Ticks(0, 1) {
		c.StrokeLine2(grid, c.X(t.Value), c.Min.Y, c.X(t.Value), c.Max.Y)
	}
	for _, t := range p.Y.Tick.Marker.Ticks(0, 1) {
		c.StrokeLine2(grid, c.Min.X, c.Y(t.Value), c.Max.X, c.Y(t.Value))
	}
	for _, s := range f.Series {
		f.drawSeries(c, s)
	}
}

func (f plotter) drawSeries(c draw.Canvas, s Series) {
	path := onCanvas(c, f.Outline(s)...)
	if len(path) == 0 {
		return
	}
	switch s.Kind {
	case Band, Span:
		c.FillPolygon(s.Style.fill(), c.ClipPolygonXY(path))
	case Line, Level:
		c.StrokeLines(s.Style.line(), c.ClipLinesXY(path)...)
	case Dots:
		for _, p := range path {
			c.DrawGlyph(s.Style.dot(bigDot), p)
		}
	case ErrorBars:
		c.StrokeLines(s.Style.line(), c.ClipLinesXY(path)...)
		bar := Style{Color: s.Style.Color, Width: 0.6}.line()
		for i, p := range f.Points(s.X, s.Y) {
			c.DrawGlyph(s.Style.dot(smallDot), onCanvas(c, p)[0])
			ends := f.Outline(Series{X: []float64{s.X[i], s.X[i]}, Y: []float64{s.Low[i], s.High[i]}})
			c.StrokeLines(bar, c.ClipLinesXY(onCanvas(c, ends...))...)
		}
	}
}

func onCanvas(c draw.Canvas, points ...Point) []vg.Point {
	placed := make([]vg.Point, len(points))
	for i, p := range points {
		placed[i] = vg.Point{X: c.X(p.X), Y: c.Y(p.Y)}
	}
	return placed
}
