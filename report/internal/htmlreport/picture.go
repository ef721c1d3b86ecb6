package htmlreport

import (
	"bytes"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"

	"github.com/ogstune/ogstune/report/internal/chart"
)

// picture fills the area of a plot.
type picture struct {
	Source template.HTMLAttr
	Aspect string // width over height, for a plot of size fitted
	Blocky bool   // its cells are large enough to show as squares
}

// pictures is a set of plots with the keys to their colours.
type pictures struct {
	Plots   []*plot
	Keys    []colorKey
	Stacked bool
}

type colorKey struct {
	Label  string
	Source template.HTMLAttr
	Ticks  []tick
}

// colorScale maps the range of an axis to colours.
type colorScale struct {
	axis    chart.Axis
	palette color.Palette
}

// levels is enough for the eye, and holds a picture of noise to 6 bits a pixel.
const levels = 64

// All three grow steadily lighter or darker from their zero, so they survive
// colour blindness. The first follows matplotlib's inferno, the last ColorBrewer's RdBu.
var (
	heat      = []uint32{0x000004, 0x1b0c41, 0x4a0c6b, 0x781c6d, 0xa52c60, 0xcf4446, 0xed6925, 0xfb9b06, 0xf7d13d, 0xfcffa4}
	greys     = []uint32{0x000000, 0xffffff}
	diverging = []uint32{0x2166ac, 0x92c5de, 0xf7f7f7, 0xf4a582, 0xb2182b}
)

func newColorScale(axis chart.Axis, stops []uint32) colorScale {
	s := colorScale{axis: axis}
	for level := range levels {
		at := float64(level) / (levels - 1) * float64(len(stops)-1)
		i := min(int(at), len(stops)-2)
		mix := func(shift int) uint8 {
			from, to := float64(uint8(stops[i]>>shift)), float64(uint8(stops[i+1]>>shift))
			return uint8(from + (at-float64(i))*(to-from) + 0.5)
		}
		s.palette = append(s.palette, color.RGBA{mix(16), mix(8), mix(0), 0xff})
	}
	return s
}

// quietest is where a scale of power starts, in dB above the noise.
const quietest = -15.0

// powerUnit returns the level that stands for 0 dB: σ, unless there is next to no noise.
func powerUnit(sigma, peak float64) (unit float64, name string) {
	if sigma < 1e-6*peak {
		return 1e-3 * peak, "dB"
	}
	return sigma, "dB above σ²"
}

func powerScale(unitName string, floor, top float64) colorScale {
	return newColorScale(chart.Linear("Power", unitName, []float64{floor, max(top, -quietest)}), heat)
}

// paint draws values, which are rows of the given width from the top down.
var missingColor = color.RGBA{0, 158, 115, 255}

func (s colorScale) paint(values []float64, width int) template.HTMLAttr {
	img := image.NewPaletted(image.Rect(0, 0, width, len(values)/width), append(slices.Clip(s.palette), missingColor))
	for i, v := range values {
		if p := s.axis.Position(v); p > 0 {
			img.Pix[i] = uint8(min(p*levels, levels-1))
		} else if math.IsNaN(v) {
			img.Pix[i] = levels
		}
	}
	return encodePNG(img)
}

func (s colorScale) key() colorKey {
	img := image.NewPaletted(image.Rect(0, 0, levels, 1), s.palette)
	for i := range img.Pix {
		img.Pix[i] = uint8(i)
	}
	return colorKey{Label: s.axis.Label(), Source: encodePNG(img), Ticks: ticksOf(s.axis, 6)}
}

func encodePNG(img image.Image) template.HTMLAttr {
	var file bytes.Buffer
	// Only an empty image or a failing writer gives an error.
	_ = png.Encode(&file, img)
	return embedded("image/png", file.Bytes())
}
