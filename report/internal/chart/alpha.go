package chart

import (
	"fmt"
	"math"

	"github.com/ogstune/ogstune/internal/numeric"
)

// AlphaCurve is the fraction of pure noise that one filter leaves, over increasing λ.
type AlphaCurve struct {
	Name   string
	Points []AlphaPoint
}

// AlphaPoint is one entry of a λ–α table. Lambda is in multiples of σ.
type AlphaPoint struct {
	Lambda, Alpha, RelativeStdError float64
}

// Alpha plots log α against λ/σ, with 95 % error bars. Points with α = 0 are
// left out. Curves past the first 24 are drawn in grey, under one name.
func Alpha(title string, curves ...AlphaCurve) Figure {
	const mostNamed = 24
	f := Figure{Title: title}
	var xs, ys [][]float64
	for i, c := range curves {
		s := Series{Name: c.Name, Kind: ErrorBars, Style: nthStyle(i)}
		if i >= mostNamed {
			s.Name, s.Kind, s.Style = "", Line, Style{Color: Grey, Width: 0.4}
		}
		if i == mostNamed {
			s.Name = fmt.Sprintf("%d more", len(curves)-mostNamed)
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
	f.X = Linear("λ", "multiples of σ", xs...).Padded(0.03)
	f.Y = Log("Noise left, α", "rms out / rms in", ys...).Padded(0.03)
	return f
}
