package main

import (
	"image"
	"image/color"
	imagedraw "image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/stft"
)

var (
	noisyInk    = color.RGBA{110, 110, 110, 255}
	denoisedInk = color.RGBA{0, 90, 170, 255}
	cleanInk    = color.RGBA{250, 180, 100, 255}
)

type panel struct {
	title string
	paint func(draw.Canvas)
}

// A view draws a scene's noisy or denoised values, both on one scale.
type view func(s scene, values []float64, isOutput bool) func(draw.Canvas)

// trace shows a stretch of a series, and the clean signal under the output.
func trace(from, to int) view {
	return func(s scene, values []float64, isOutput bool) func(draw.Canvas) {
		low, high := slices.Min(s.noisy[from:to]), slices.Max(s.noisy[from:to])
		stroke := func(c draw.Canvas, x []float64, ink color.Color, width vg.Length) {
			points := make([]vg.Point, to-from)
			for i, v := range x[from:to] {
				points[i] = vg.Point{X: c.X(float64(i) / float64(to-from)), Y: c.Y((v - low) / (high - low))}
			}
			c.StrokeLines(draw.LineStyle{Color: ink, Width: width}, points)
		}
		return func(c draw.Canvas) {
			if !isOutput {
				stroke(c, values, noisyInk, 0.7)
				return
			}
			stroke(c, s.clean, cleanInk, 2.5)
			stroke(c, values, denoisedInk, 1)
		}
	}
}

func greys(s scene, values []float64, _ bool) func(draw.Canvas) {
	low, high := slices.Min(s.clean), slices.Max(s.clean)
	return raster(s.shape[1], s.shape[0], func(x, y int) float64 { return (values[y*s.shape[1]+x] - low) / (high - low) })
}

// spectrogram shows the lower half of the band, over 50 dB.
func spectrogram(s scene, values []float64, _ bool) func(draw.Canvas) {
	t, err := stft.New(256)
	if err != nil {
		panic(err) // the length is valid
	}
	power, top := t.Power(nil, values), slices.Max(t.Power(nil, s.clean))
	shown := t.Bins() / 2
	return raster(len(power)/t.Bins(), shown, func(x, y int) float64 {
		return -10 * math.Log10(power[x*t.Bins()+shown-1-y]/top) / 50
	})
}

// raster fills a panel with brightnesses from 0 to 1.
func raster(width, height int, at func(x, y int) float64) func(draw.Canvas) {
	picture := image.NewGray(image.Rect(0, 0, width, height))
	for i := range picture.Pix {
		picture.Pix[i] = uint8(255 * min(max(at(i%width, i/width), 0), 1))
	}
	return func(c draw.Canvas) { c.DrawImage(c.Rectangle, picture) }
}

// writeSheet draws rows of panels, each of this size in pixels.
func writeSheet(path string, width, height vg.Length, rows ...[]panel) error {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 13}
	style := text.Style{Color: color.Black, Font: sans, Handler: text.Plain{Fonts: font.NewCache(font.Collection{{Font: sans, Face: face}})}}
	tiles := draw.Tiles{Rows: len(rows), Cols: len(rows[0])}
	sheet := vgimg.NewWith(vgimg.UseWH(width*vg.Length(tiles.Cols), height*vg.Length(tiles.Rows)), vgimg.UseDPI(72))
	for y, row := range rows {
		for x, p := range row {
			c := draw.Crop(tiles.At(draw.New(sheet), x, y), 6, -6, 6, -24)
			c.FillText(style, vg.Point{X: c.Min.X, Y: c.Max.Y + 4}, p.title)
			p.paint(c)
		}
	}
	small := image.NewPaletted(sheet.Image().Bounds(), palette())
	imagedraw.Draw(small, small.Rect, sheet.Image(), image.Point{}, imagedraw.Src)
	return atomicfile.Write(path, func(w io.Writer) error {
		return (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(w, small)
	})
}

// palette has only the mixtures that the pictures hold, which keeps their files small.
func palette() (p color.Palette) {
	ramp := func(from, to color.RGBA, steps int) {
		for i := range steps + 1 {
			mix := func(a, b uint8) uint8 { return uint8((int(a)*(steps-i) + int(b)*i) / steps) }
			p = append(p, color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255})
		}
	}
	white := color.RGBA{255, 255, 255, 255}
	ramp(white, color.RGBA{A: 255}, 31)
	ramp(white, denoisedInk, 6)
	ramp(white, cleanInk, 4)
	ramp(cleanInk, denoisedInk, 6)
	return p
}
