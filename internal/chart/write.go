package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file.
type Format int

// The formats.
const (
	SVG Format = iota
	PNG
)

// FormatOf returns the format that a file name's extension asks for.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return SVG, nil
	case ".png":
		return PNG, nil
	}
	return 0, fmt.Errorf("cannot write a plot to %q: the name must end in .svg or .png", path)
}

// The size suits the text width of a printed page. The legend adds to the height.
const (
	width      = 6.5 * vg.Inch
	plotHeight = 3.9 * vg.Inch
	margin     = 10
	dotsPerIn  = 300
	lineWidth  = 1.5
)

// Write draws the figure to w.
func (f Figure) Write(w io.Writer, format Format) error {
	key := layOutLegend(f, width-2*margin)
	height := plotHeight + key.height
	if format == PNG {
		canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerIn))
		f.draw(draw.New(canvas), key)
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
		return err
	}
	canvas := vgsvg.New(width, height)
	f.draw(draw.New(canvas), key)
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few readers have Liberation Sans; these others have its widths.
	_, err := w.Write(bytes.ReplaceAll(svg.Bytes(),
		[]byte(`style="font-family:Liberation Sans;`),
		[]byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)))
	return err
}

func (f Figure) draw(c draw.Canvas, key legend) {
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	c = draw.Crop(c, margin, -margin, margin, -margin)

	p := plot.New()
	p.BackgroundColor = nil
	p.Title.TextStyle.Font, p.Title.TextStyle.Handler = sans(11.5), newTypesetter()
	p.Title.Text = fit(f.Title, p.Title.TextStyle, c.Size().X)
	p.Title.Padding = 8
	setAxis(&p.X, f.X, 9)
	setAxis(&p.Y, f.Y, 8)
	p.Add(plotter{f})
	p.Draw(draw.Crop(c, 0, 0, key.height, 0))
	key.draw(c)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func setAxis(dst *plot.Axis, a Axis, mostTicks int) {
	var ticks plot.ConstantTicks
	for _, t := range a.Ticks(mostTicks) {
		ticks = append(ticks, plot.Tick{Value: t.Position, Label: t.Label})
	}
	dst.Min, dst.Max, dst.Padding = 0, 1, 0
	dst.Label.Text, dst.Label.TextStyle.Font, dst.Label.Padding = a.Label(), sans(10.5), 6
	dst.Tick.Marker, dst.Tick.Label.Font, dst.Tick.Length = ticks, sans(9.5), 4
	dst.Label.TextStyle.Handler, dst.Tick.Label.Handler = newTypesetter(), newTypesetter()
}

// fit makes a user's text into one printable line no wider than room, keeping
// both of its ends.
func fit(s string, style text.Style, room vg.Length) string {
	const longest = 200
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s))
	s = string(runes)
	for keep := min(len(runes), longest) / 2; keep > 0 && (len(s) > 4*longest || style.Width(s) > room); keep-- {
		s = string(runes[:keep-1]) + "…" + string(runes[len(runes)-keep:])
	}
	return s
}
