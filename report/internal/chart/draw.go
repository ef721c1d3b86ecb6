package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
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

// draw uses gonum/plot's canvases but not its top package, which parses twelve
// fonts at start-up, in every run of the command.
func (f Figure) draw(c draw.Canvas, key legend) {
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)
	key.draw(c)
	c.Min.Y += key.height
	if f.Title != "" {
		style := textStyle(11.5, text.XCenter, text.YTop)
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, fit(f.Title, style, c.Size().X))
		c.Max.Y -= 20
	}
	area := f.drawAxes(c)
	for _, s := range f.Series {
		f.drawSeries(area, s)
	}
}

// drawAxes draws the axes and grid, and returns the area that they enclose.
func (f Figure) drawAxes(c draw.Canvas) draw.Canvas {
	const tickLength, gap, labelRoom = 4, 3, 18
	xTicks, yTicks := f.X.Ticks(9), f.Y.Ticks(8)
	xStyle, yStyle := textStyle(9.5, text.XCenter, text.YTop), textStyle(9.5, text.XRight, text.YCenter)
	var widest vg.Length
	for _, t := range yTicks {
		widest = max(widest, yStyle.Width(t.Label))
	}
	area := draw.Crop(c, labelRoom+widest+gap+tickLength, -8, labelRoom+xStyle.Font.Size+gap+tickLength, -4)

	grid := draw.LineStyle{Color: color.Gray{0xe6}, Width: 0.5}
	frame := draw.LineStyle{Color: palette[Ink], Width: 0.6}
	for _, t := range xTicks {
		x := area.X(t.Position)
		c.StrokeLine2(grid, x, area.Min.Y, x, area.Max.Y)
		c.StrokeLine2(frame, x, area.Min.Y, x, area.Min.Y-tickLength)
		c.FillText(xStyle, vg.Point{X: x, Y: area.Min.Y - tickLength - gap}, t.Label)
	}
	for _, t := range yTicks {
		y := area.Y(t.Position)
		c.StrokeLine2(grid, area.Min.X, y, area.Max.X, y)
		c.StrokeLine2(frame, area.Min.X, y, area.Min.X-tickLength, y)
		c.FillText(yStyle, vg.Point{X: area.Min.X - tickLength - gap, Y: y + 1}, t.Label)
	}
	c.StrokeLines(frame, onCanvas(area, Point{0, 1}, Point{0, 0}, Point{1, 0}))

	c.FillText(textStyle(10.5, text.XCenter, text.YBottom), vg.Point{X: area.Center().X, Y: c.Min.Y}, f.X.Label())
	upright := textStyle(10.5, text.XCenter, text.YTop)
	upright.Rotation = math.Pi / 2
	c.FillText(upright, vg.Point{X: c.Min.X, Y: area.Center().Y}, f.Y.Label())
	return area
}

func (f Figure) drawSeries(c draw.Canvas, s Series) {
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
