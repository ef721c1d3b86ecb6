package summary

import (
	"fmt"
	"math"

	"github.com/ogstune/ogstune/internal/render"
)

// RelativeLambda returns λ as a multiple of σ, where there is a σ.
func RelativeLambda(lambda, sigma float64) string {
	if sigma == 0 {
		return render.Digits(lambda, 3)
	}
	return render.Digits(lambda/sigma, 3) + "σ"
}

func percent(fraction float64) string { return render.Digits(100*fraction, 2) + " %" }

// Decibels writes a level without its unit.
func Decibels(db float64) string {
	if math.Abs(db) < 0.05 {
		return "0.0" // never −0.0
	}
	return fmt.Sprintf("%.1f", db)
}

// RatioCell holds λ/σ, or nothing if there is no σ.
func RatioCell(lambda, sigma float64) render.Cell {
	if sigma == 0 {
		return render.Cell{}
	}
	return render.Number(lambda/sigma, 3)
}

// OptionalCell is empty for nil.
func OptionalCell(v *float64, show func(float64) string) render.Cell {
	if v == nil {
		return render.Cell{}
	}
	return render.NumberAs(*v, show(*v))
}
