package notation

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
)

// A Lambda is a value of λ in the data's units, or a multiple of σ.
type Lambda struct {
	Value     float64
	OverSigma bool
}

func (l Lambda) String() string {
	if l.OverSigma {
		return render.Exact(l.Value) + "sigma"
	}
	return render.Exact(l.Value)
}

// InUnitsOf returns λ in the units of data whose noise level is sigma.
func (l Lambda) InUnitsOf(sigma float64) float64 {
	if l.OverSigma {
		return l.Value * sigma
	}
	return l.Value
}

// ParseLambda reads 0.01, 0.33sigma or 0.33σ.
func ParseLambda(text string) (Lambda, error) {
	number, overSigma := strings.CutSuffix(strings.Replace(strings.ToLower(text), "σ", "sigma", 1), "sigma")
	if overSigma {
		number = strings.TrimSuffix(number, "*")
	}
	v, err := ParseNumber(number)
	switch {
	case err != nil:
		return Lambda{}, fmt.Errorf("%q is not a λ: write a number in the data's units, or a multiple of σ as in 0.33sigma", text)
	case v < 0:
		return Lambda{}, errors.New("λ must not be negative")
	}
	return Lambda{math.Abs(v), overSigma}, nil
}

// Lambdas is increasing values of λ in one unit.
type Lambdas struct {
	Values    []float64
	OverSigma bool
}

// ParseLambdas reads LO:HI:N, spaced by ratio, or a comma list. The suffix
// sigma on any value applies to them all. N may not exceed mostInRange.
func ParseLambdas(text string, mostInRange int) (Lambdas, error) {
	count := 0
	if fields := strings.Split(text, ":"); len(fields) > 1 {
		if len(fields) != 3 || strings.Contains(text, ",") {
			return Lambdas{}, errors.New("write a range as LO:HI:N, as in 0.1sigma:1sigma:25")
		}
		var err error
		if count, err = strconv.Atoi(fields[2]); err != nil || count < 1 {
			return Lambdas{}, countError(mostInRange)
		}
		text = fields[0] + "," + fields[1]
	}
	items, err := ListOf(ParseLambda)(text)
	if err != nil {
		return Lambdas{}, err
	}
	var list Lambdas
	for _, l := range items {
		list.Values = append(list.Values, l.Value)
		list.OverSigma = list.OverSigma || l.OverSigma
	}
	if count > 0 {
		list.Values, err = spaceByRatio(list.Values[0], list.Values[1], count, mostInRange)
	}
	slices.Sort(list.Values)
	list.Values = slices.Compact(list.Values)
	return list, err
}

func spaceByRatio(lo, hi float64, n, most int) ([]float64, error) {
	switch {
	case lo <= 0:
		return nil, errors.New("a range is spaced by ratio, so LO must be greater than 0")
	case hi < lo:
		return nil, errors.New("in LO:HI:N, HI must not be less than LO")
	case hi == lo:
		return []float64{lo}, nil
	case n > most:
		return nil, countError(most)
	case n == 1:
		return nil, errors.New("a range from LO to HI needs at least 2 values")
	}
	values := make([]float64, n)
	values[0], values[n-1] = lo, hi
	for i := 1; i < n-1; i++ {
		t := float64(i) / float64(n-1)
		values[i] = min(max(math.Pow(lo, 1-t)*math.Pow(hi, t), lo), hi)
	}
	return values, nil
}

func countError(most int) error {
	return fmt.Errorf("in LO:HI:N, N is the number of values; it must be a whole number from 1 to %d", most)
}
