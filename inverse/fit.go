package inverse

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// An Operator is a real linear map A. Its methods fill dst and leave their argument alone.
type Operator interface {
	// Dims returns the lengths of y and of x.
	Dims() (rows, columns int)
	// Apply sets dst to Ax.
	Apply(dst, x []float64)
	// Adjoint sets dst to Aᵀy.
	Adjoint(dst, y []float64)
}

// LeastSquares returns the fit of Ax to y. Each round takes a few steps of
// conjugate gradients from where the last one ended. It keeps y, and is for one
// goroutine at a time.
func LeastSquares(a Operator, y []float64) Fit {
	const steps = 8
	rows, columns := a.Dims()
	image, residual, direction, curved := make([]float64, rows), make([]float64, columns), make([]float64, columns), make([]float64, columns)
	return func(x, v []float64, rho float64) error {
		if len(y) != rows || len(x) != columns {
			return fmt.Errorf("the operator takes %d samples to %d, not %d to %d", columns, rows, len(x), len(y))
		}
		a.Apply(image, x)
		a.Adjoint(residual, floats.SubTo(image, y, image))
		floats.AddScaled(residual, rho, floats.SubTo(direction, v, x))
		copy(direction, residual)
		power := floats.Dot(residual, residual)
		solved := power * 1e-24
		for step := 0; step < steps && power > solved; step++ {
			a.Apply(image, direction)
			a.Adjoint(curved, image)
			floats.AddScaled(curved, rho, direction)
			length := power / floats.Dot(direction, curved)
			floats.AddScaled(x, length, direction)
			floats.AddScaled(residual, -length, curved)
			next := floats.Dot(residual, residual)
			floats.AddScaledTo(direction, residual, next/power, direction)
			power = next
		}
		if power-power != 0 {
			return fmt.Errorf("the fit's residual is %g: the data and the operator's values must be finite", power)
		}
		return nil
	}
}

// Bounds returns the fit to samples that are each known to lie from lo to hi, but
// for noise. The two are equal for one that was observed, both infinite for one
// that is missing, and a rail and an infinity for one that was clipped. It keeps the slices.
func Bounds(lo, hi []float64) Fit {
	return func(x, v []float64, rho float64) error {
		if len(lo) != len(x) || len(hi) != len(x) {
			return fmt.Errorf("%d lower and %d upper bounds do not fit %d samples", len(lo), len(hi), len(x))
		}
		pull := 1 / (1 + rho)
		for i, value := range v {
			nearest := value
			if nearest < lo[i] {
				nearest = lo[i]
			}
			if nearest > hi[i] {
				nearest = hi[i]
			}
			x[i] = value + float64(pull*(nearest-value))
		}
		return nil
	}
}
