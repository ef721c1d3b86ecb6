package chart

import (
	"bytes"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file.
type Format int

// The formats, in the order of package report's, which convert to them.
const (
	SVG Format = iota
	PNG
)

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
