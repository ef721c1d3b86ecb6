package search

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// Method is a rule for choosing λ.
type Method int

// The methods.
const (
	SURE        Method = iota // the least estimated error
	LCurve                    // the corner of the curve of degrees of freedom against residual size
	Discrepancy               // a residual as large as the noise
)

var MethodNames = diag.Names[Method]{Kind: "method", Values: []string{"sure", "lcurve", "discrepancy"}}

func (m Method) String() string { return MethodNames.Name(m) }

// MarshalText returns sure, lcurve or discrepancy.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), MethodNames.Check(m) }

// UnmarshalText reads what MarshalText writes.
func (m *Method) UnmarshalText(text []byte) error { return MethodNames.Parse(m, string(text)) }

// Opinion is the λ that one method picks.
type Opinion struct {
	Method Method  `json:"method"`
	Lambda float64 `json:"lambda"`
}

// Opinions returns the λ that each method finds on a curve, starting with SURE's, which is given.
// The curve is that of the denoiser alone, with no input mixed back in.
func Opinions(least float64, curve []sure.Point, noisePower float64) []Opinion {
	opinions := []Opinion{{SURE, least}}
	if lambda, ok := sure.LCurve(curve); ok {
		opinions = append(opinions, Opinion{LCurve, lambda})
	}
	if lambda, ok := sure.Discrepancy(curve, noisePower); ok {
		opinions = append(opinions, Opinion{Discrepancy, numeric.RoundLambda(lambda)})
	}
	return opinions
}

// Widened returns the values of λ that the other methods need beside SURE's curve, which is dense only near its least.
func Widened(least float64) []float64 {
	lambdas := []float64{0.6, 0.8, 1.15, 1.3, 1.6, 1.8, 2.4, 4, 6, 10}
	floats.Scale(least, lambdas)
	return lambdas
}

// Nearest returns the place on a curve of the λ nearest to the one wanted.
func Nearest(curve []sure.Point, wanted float64) (place int) {
	for i, p := range curve {
		if math.Abs(p.Lambda-wanted) < math.Abs(curve[place].Lambda-wanted) {
			place = i
		}
	}
	return place
}
