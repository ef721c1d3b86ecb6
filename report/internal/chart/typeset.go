package chart

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// typesetter sets one line of text. It makes superscripts from small raised
// digits, because the font lacks some of them.
type typesetter struct{ text.Plain }

var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

var fonts = sync.OnceValue(func() *font.Cache {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is compiled in
	}
	return font.NewCache(font.Collection{{Font: sans, Face: face}})
})

func textStyle(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color: palette[Ink], Font: font.From(sans, size), XAlign: x, YAlign: y,
		Handler: typesetter{text.Plain{Fonts: fonts()}},
	}
}

const superscriptSize, superscriptRise = 0.72, 0.36 // of the font's size

var superscripts, ordinary = []rune("⁻⁰¹²³⁴⁵⁶⁷⁸⁹"), []rune("−0123456789")

// run is a piece of a line, placed relative to the line's start.
type run struct {
	text string
	face font.Face
	at   vg.Point
}

func (t typesetter) runs(line string, f font.Font) (runs []run, width vg.Length) {
	isRaised := func(r rune) bool { return slices.Contains(superscripts, r) }
	for raised := false; line != ""; raised = !raised {
		end := strings.IndexFunc(line, func(r rune) bool { return isRaised(r) != raised })
		if end < 0 {
			end = len(line)
		}
		r := run{line[:end], t.Fonts.Lookup(f, f.Size), vg.Point{X: width}}
		if raised {
			r.text = strings.Map(func(c rune) rune { return ordinary[slices.Index(superscripts, c)] }, r.text)
			r.face, r.at.Y = t.Fonts.Lookup(f, superscriptSize*f.Size), superscriptRise*f.Size
		}
		width += r.face.Width(r.text)
		// SVG drops the spaces that start a text.
		trimmed := strings.TrimLeft(r.text, " ")
		r.at.X += r.face.Width(r.text[:len(r.text)-len(trimmed)])
		if r.text = trimmed; r.text != "" {
			runs = append(runs, r)
		}
		line = line[end:]
	}
	return runs, width
}

func (t typesetter) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, width = t.runs(line, f)
	extents := t.Extents(f)
	return width, extents.Ascent, extents.Descent
}

func (t typesetter) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	runs, width := t.runs(line, style.Font)
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	c.Translate(at)
	if style.Rotation != 0 {
		c.Rotate(style.Rotation)
	}
	start := vg.Point{
		X: vg.Length(style.XAlign) * width,
		Y: vg.Length(style.YAlign)*style.Height(line) + style.Font.Size - t.Extents(style.Font).Ascent,
	}
	for _, r := range runs {
		c.FillString(r.face, start.Add(r.at), r.text)
	}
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
