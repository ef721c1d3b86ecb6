package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/numeric"
)

// AlphaCurve is the fraction of pure noise that one filter leaves, over increasing λ.
type AlphaCurve struct {
	Name string
	// Shape, Penalty and Rest say what sets the curve apart, and give it its style.
	Shape, Penalty, Rest string
	Points               []AlphaPoint
}

// AlphaPoint is one entry of a λ–α table. Lambda is in multiples of σ.
type AlphaPoint struct {
	Lambda, Alpha, RelativeStdError float64
}

// Alpha plots log α against λ/σ, with 95 % error bars. Points with α = 0 are left out. Each shape has
// a colour and each penalty a dash. With too many curves to name, the legend explains those instead.
func Alpha(title string, curves ...AlphaCurve) Figure {
	const mostNamed = 24
	f := Figure{Title: title}
	styles := alphaStyles(curves)
	var xs, ys [][]float64
	for i, c := range curves {
		s := Series{Name: c.Name, Kind: ErrorBars, Style: styles[i]}
		if len(curves) > mostNamed {
			s.Name = ""
		}
		for _, p := range c.Points {
			if p.Alpha > 0 {
				spread := math.Exp(numeric.Z95 * p.RelativeStdError)
				s.X, s.Y = append(s.X, p.Lambda), append(s.Y, p.Alpha)
				s.Low, s.High = append(s.Low, p.Alpha/spread), append(s.High, p.Alpha*spread)
			}
		}
		f.Series = append(f.Series, s)
		xs, ys = append(xs, s.X), append(ys, s.Y, s.Low, s.High)
	}
	if len(curves) > mostNamed {
		f.Series = append(f.Series, alphaKey(curves, styles, mostNamed)...)
	}
	f.X = Linear("λ", "multiples of σ", xs...).Padded(0.03)
	f.Y = Log("Noise left, α", "rms out / rms in", ys...).Padded(0.03)
	return f
}

// ranks numbers the distinct values of a field as they come.
func ranks(curves []AlphaCurve, field func(AlphaCurve) string) (of []int, distinct int) {
	seen := map[string]int{}
	for _, c := range curves {
		if _, known := seen[field(c)]; !known {
			seen[field(c)] = len(seen)
		}
		of = append(of, seen[field(c)])
	}
	return of, len(seen)
}

// alphaStyles lends the colour or the dash to the rest, where the shape or the penalty does
// not need it. Curves that would still look alike differ in width.
func alphaStyles(curves []AlphaCurve) []Style {
	const colors, dashes = int(Grey), int(DashDot) + 1
	widths := []float64{1, 0.45, 1.8, 2.6}
	shape, shapes := ranks(curves, func(c AlphaCurve) string { return c.Shape })
	penalty, penalties := ranks(curves, func(c AlphaCurve) string { return c.Penalty })
	rest, rests := ranks(curves, func(c AlphaCurve) string { return c.Rest })
	styles, uses := make([]Style, len(curves)), map[Style]int{}
	for i := range curves {
		color, dash := shape[i], penalty[i]
		if shapes == 1 {
			color = rest[i]
		}
		if penalties == 1 && rests > 1 {
			dash = rest[i]
		} else if penalties == 1 {
			dash = color / colors
		}
		look := Style{Color: Color(color % colors), Dash: Dash(dash % dashes)}
		styles[i] = Style{look.Color, look.Dash, widths[uses[look]%len(widths)]}
		uses[look]++
	}
	return styles
}

// alphaKey returns legend entries: the first curve of each shape, and then of each other kind.
func alphaKey(curves []AlphaCurve, styles []Style, most int) (key []Series) {
	var shapes, kinds []Series
	add := func(list []Series, name string, style Style) []Series {
		if slices.ContainsFunc(list, func(s Series) bool { return s.Name == name }) {
			return list
		}
		return append(list, Series{Name: name, Style: style})
	}
	for i, c := range curves {
		shapes = add(shapes, c.Shape, styles[i])
		kinds = add(kinds, strings.Trim(c.Penalty+", "+c.Rest, ", "), styles[i])
	}
	for i := range kinds {
		if len(shapes) > 1 {
			kinds[i].Style.Color = Grey
		}
	}
	for _, list := range [][]Series{shapes, kinds} {
		if len(list) > most {
			list = append(list[:most], Series{Name: fmt.Sprintf("%d more", len(list)-most), Style: Style{Color: Grey, Width: 0.4}})
		}
		if len(list) > 1 {
			key = append(key, list...)
		}
	}
	return key
}
