package smooth

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
)

// The expected values are SciPy's.
func TestASeriesAgreesWithSciPy(t *testing.T) {
	x, shape := []float64{2, 2, 5, 2, 1, 0, 1, 4, 9}, []int{9}
	for name, c := range map[string]struct{ got, want []float64 }{
		"gaussian": {Gaussian(x, shape, 1.5), []float64{2.425057, 2.609567, 2.614731, 2.194543, 1.659329, 1.675911, 2.678824, 4.385775, 5.756263}},
		"savgol":   {SavitzkyGolay(x, shape, 5, 2), []float64{1.657143, 3.171429, 3.542857, 2.857143, 0.6571429, 0.1714286, 1, 4, 9}},
		"median":   {Median(x, shape, 5), []float64{2, 2, 2, 2, 1, 1, 1, 4, 4}},
	} {
		if !floats.EqualApprox(c.got, c.want, 1e-6) {
			t.Errorf("%s gives %v, want %v", name, c.got, c.want)
		}
	}
}

// cube returns the values round a place in an array of rank 3, and their squared distances from it.
func cube(x []float64, shape []int, at, reach int) (values, squares []float64) {
	i, j, k := at/shape[2]/shape[1], at/shape[2]%shape[1], at%shape[2]
	for a := -reach; a <= reach; a++ {
		for b := -reach; b <= reach; b++ {
			for c := -reach; c <= reach; c++ {
				values = append(values, x[(mirror(i+a, shape[0])*shape[1]+mirror(j+b, shape[1]))*shape[2]+mirror(k+c, shape[2])])
				squares = append(squares, float64(a*a+b*b+c*c))
			}
		}
	}
	return values, squares
}

func TestAnArrayAgreesWithTheDefinitions(t *testing.T) {
	shape := []int{2, 7, 5}
	x := synth.White(70, 1)
	gaussian, median := Gaussian(x, shape, 0.8), Median(x, shape, 3)
	for at := range x {
		values, weights := cube(x, shape, at, 3)
		for i, square := range weights {
			weights[i] = math.Exp(-square / (2 * 0.8 * 0.8))
		}
		if want := floats.Dot(values, weights) / floats.Sum(weights); math.Abs(gaussian[at]-want) > 1e-12 {
			t.Fatalf("the Gaussian at %d is %g, want %g", at, gaussian[at], want)
		}
		values, _ = cube(x, shape, at, 1)
		if slices.Sort(values); median[at] != values[13] {
			t.Fatalf("the median at %d is %g, want %g", at, median[at], values[13])
		}
	}
}

func TestSavitzkyGolayKeepsAPolynomialToItsEdges(t *testing.T) {
	x := make([]float64, 12*9)
	for at := range x {
		i, j := float64(at/9), float64(at%9)
		x[at] = i*i*i*i - 3*i*j*j + j*j*j
	}
	if got := SavitzkyGolay(x, []int{12, 9}, 7, 4); !floats.EqualApprox(got, x, 1e-8) {
		t.Errorf("got %v, want %v", got, x)
	}
}
