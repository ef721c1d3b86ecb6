// Package chart describes the plots of ogstune, and draws them as SVG or PNG.
//
// A [Figure] says what is shown and leaves open how: [Figure.Write] draws it
// with gonum/plot, and the HTML report draws the same figures to fit any screen.
// Both work in the unit square that [Axis.Position] maps to, so no value in the
// data can upset them.
package chart

import (
	"iter"
	"math"
	"slices"
)

// Figure is one plot.
type Figure struct {
	Title  string
	X, Y   Axis
	Series []Series // drawn in order
}

// Kind is how a series is drawn, and so which of its fields are used.
type Kind int

// The kinds of series.
const (
	Line      Kind = iota // through X, Y
	Dots                  // at X, Y
	Band                  // from Low to High, over X
	ErrorBars             // a line through X, Y, with a dot and a bar from Low to High at each point
	Span                  // the full height, from X[0] to X[1]
	Level                 // the full width, at Y[0]
)

// Series is one thing drawn in a figure.
type Series struct {
	Name      string // for the legend; empty leaves it out
	Kind      Kind
	X, Y      []float64
	Low, High []float64
	Style     Style
}

// Style is the look of a series.
type Style struct {
	Color Color
	Dash  Dash
	Width float64 // in multiples of the usual width; 0 means 1
}

// Color is one of the colours of Okabe and Ito, which stay distinct in the
// common forms of colour blindness, or a neutral one.
type Color int

// The colours.
const (
	Blue Color = iota
	Vermilion
	Green
	Purple
	Orange
	Sky
	Ink
	Grey
)

// Dash is a pattern of dashes.
type Dash int

// The patterns.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDot
)

// Pattern returns the lengths of the dashes and gaps, in line widths.
func (d Dash) Pattern() []float64 {
	return [...][]float64{Solid: nil, Dashed: {4, 2}, Dotted: {1, 1.5}, DashDot: {5, 1.5, 1, 1.5}}[d]
}

// Weight returns the width with its default filled in.
func (s Style) Weight() float64 {
	if s.Width == 0 {
		return 1
	}
	return s.Width
}

// nthStyle gives neighbours both a different colour and a different dash, so
// that they stay apart in grey print. The first 28 all differ.
func nthStyle(i int) Style {
	return Style{Color: Color(i % int(Grey)), Dash: Dash(i % int(DashDot+1))}
}

// Point is a place in the unit square of a figure, with y upward. Points that
// are out of range lie outside the square.
type Point struct{ X, Y float64 }

// Points yields the index and place of each pair of x and y that is a number.
func (f Figure) Points(x, y []float64) iter.Seq2[int, Point] {
	return func(yield func(int, Point) bool) {
		for i := range min(len(x), len(y)) {
			p := Point{f.X.Position(x[i]), f.Y.Position(y[i])}
			if !math.IsNaN(p.X) && !math.IsNaN(p.Y) && !yield(i, p) {
				return
			}
		}
	}
}

// Outline returns the path of a series: the corners of a band or a span, and
// otherwise the points of its line.
func (f Figure) Outline(s Series) []Point {
	var path []Point
	switch s.Kind {
	case Span:
		// A span of no width must still be seen.
		const least = 0.002
		left, right := f.X.Position(s.X[0])-least, f.X.Position(s.X[1])+least
		if math.IsNaN(left + right) {
			return nil
		}
		return []Point{{left, 0}, {right, 0}, {right, 1}, {left, 1}}
	case Level:
		y := f.Y.Position(s.Y[0])
		if math.IsNaN(y) {
			return nil
		}
		return []Point{{0, y}, {1, y}}
	case Band:
		for _, p := range f.Points(s.X, s.High) {
			path = append(path, p)
		}
		slices.Reverse(path)
		for _, p := range f.Points(s.X, s.Low) {
			path = append(path, p)
		}
	default:
		for _, p := range f.Points(s.X, s.Y) {
			path = append(path, p)
		}
	}
	return path
}

// Inside reports whether p is in the unit square.
func (p Point) Inside() bool { return 0 <= p.X && p.X <= 1 && 0 <= p.Y && p.Y <= 1 }
