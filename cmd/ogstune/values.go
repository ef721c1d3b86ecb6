package main

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune"
)

// maxShapes bounds what a span of shapes may expand to.
const maxShapes = 10_000

// value is a flag that parses its text when it is set, so that a bad one is a
// wrong call that names the flag.
type value struct {
	given []string // the text of each use
	set   func(string) error
	items int // in a list
}

func (v *value) String() string { return strings.Join(v.given, ",") }
func (v *value) Type() string   { return "VALUE" }

func (v *value) Set(text string) error {
	v.given = append(v.given, text)
	return v.set(strings.TrimSpace(text))
}

// newValue returns a flag that stores what parse returns in dst.
func newValue[T any](dst *T, parse func(string) (T, error)) pflag.Value {
	return &value{set: func(text string) (err error) {
		*dst, err = parse(text)
		return err
	}}
}

// newList returns a flag that takes a comma list, and may be repeated. Its
// first use replaces the default in dst.
func newList[T any](dst *[]T, parse func(string) ([]T, error)) pflag.Value {
	v := new(value)
	v.set = func(text string) error {
		items, err := parse(text)
		*dst = slices.Concat((*dst)[:v.items], items)
		v.items = len(*dst)
		return err
	}
	return v
}

func textValue(dst encoding.TextUnmarshaler) pflag.Value {
	return &value{set: func(text string) error { return dst.UnmarshalText([]byte(text)) }}
}

// listOf turns the parser of one item into that of a comma list.
func listOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) ([]T, error) {
		var items []T
		for field := range strings.SplitSeq(text, ",") {
			item, err := parse(strings.TrimSpace(field))
			if err != nil {
				return nil, err
			}
			items = append(items, item)
		}
		return items, nil
	}
}

// orAuto lets a flag take the word auto, which gives the zero value.
func orAuto[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) {
		if strings.EqualFold(text, "auto") {
			var zero T
			return zero, nil
		}
		return parse(text)
	}
}

func wholeNumber(lo, hi int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < lo || n > hi {
			return 0, fmt.Errorf("it must be a whole number from %d to %d", lo, hi)
		}
		return n, nil
	}
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number, 0 or more")
	}
	return seed, nil
}

func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return v, nil
}

// numberWhere returns the parser of the numbers that are ok.
func numberWhere(ok func(float64) bool, otherwise string) func(string) (float64, error) {
	return func(text string) (float64, error) {
		v, err := parseNumber(text)
		if err == nil && !ok(v) {
			err = errors.New(otherwise)
		}
		return v, err
	}
}

// parseReduction reads 20dB or 20, or the word none, which gives 0.
func parseReduction(text string) (float64, error) {
	if strings.EqualFold(text, "none") {
		return 0, nil
	}
	dB, err := parsePositive(strings.TrimSuffix(strings.ToLower(text), "db"))
	if err != nil {
		return 0, errors.New("write a number of decibels above 0, as in 20dB, or none for no limit")
	}
	return dB, nil
}

var (
	parsePositive   = numberWhere(func(v float64) bool { return v > 0 }, "it must be greater than 0")
	parseLevel      = numberWhere(func(v float64) bool { return v >= 0 }, "σ must not be negative")
	parseAlpha      = numberWhere(func(v float64) bool { return v > 0 && v < 1 }, "α is the fraction of noise that is left, so it must lie between 0 and 1")
	parseBetas      = listOf(numberWhere(func(v float64) bool { return v >= 0 && v <= 1 }, "β must be from 0 to 1, where the cost is convex"))
	parseIterations = wholeNumber(1, ogs.MaxIterations)
)

// parsePenalties reads a comma list, or the word all.
func parsePenalties(text string) ([]penalty.Penalty, error) {
	if strings.EqualFold(text, "all") {
		return penalty.All(), nil
	}
	return listOf(penalty.Parse)(text)
}

// parseShapes reads a comma list of group shapes. Any axis may be a span, so
// that 2-4x1-2 stands for six shapes.
func parseShapes(text string) ([]ogs.Shape, error) {
	lists, err := listOf(parseShapeSpan)(text)
	return slices.Concat(lists...), err
}

func parseShapeSpan(text string) ([]ogs.Shape, error) {
	var firsts, lasts []string
	for axis := range strings.SplitSeq(strings.NewReplacer("X", "x", "×", "x", "..", "-", ":", "-").Replace(text), "x") {
		first, last, isSpan := strings.Cut(axis, "-")
		if !isSpan || first == "" {
			first, last = axis, axis
		}
		firsts, lasts = append(firsts, first), append(lasts, last)
	}
	first, err := ogs.ParseShape(strings.Join(firsts, "x"))
	if err != nil {
		return nil, err
	}
	last, err := ogs.ParseShape(strings.Join(lasts, "x"))
	if err != nil {
		return nil, err
	}
	shapes := []ogs.Shape{nil}
	for axis := range first {
		if count := (last[axis] - first[axis] + 1) * len(shapes); count < 1 || count > maxShapes {
			return nil, fmt.Errorf("the span %s must run upward and hold at most %d shapes", text, maxShapes)
		}
		var longer []ogs.Shape
		for _, shape := range shapes {
			for n := first[axis]; n <= last[axis]; n++ {
				longer = append(longer, append(slices.Clone(shape), n))
			}
		}
		shapes = longer
	}
	return shapes, nil
}

// A lambda is a value of λ in the data's units, or a multiple of σ.
type lambda struct {
	value     float64
	overSigma bool
}

func (l lambda) String() string {
	if l.overSigma {
		return render.Exact(l.value) + "sigma"
	}
	return render.Exact(l.value)
}

// inUnitsOf returns λ in the units of data whose noise level is sigma.
func (l lambda) inUnitsOf(sigma float64) float64 {
	if l.overSigma {
		return l.value * sigma
	}
	return l.value
}

// parseLambda reads 0.01, 0.33sigma or 0.33σ.
func parseLambda(text string) (lambda, error) {
	number, overSigma := strings.CutSuffix(strings.Replace(strings.ToLower(text), "σ", "sigma", 1), "sigma")
	if overSigma {
		number = strings.TrimSuffix(number, "*")
	}
	v, err := parseNumber(number)
	switch {
	case err != nil:
		return lambda{}, fmt.Errorf("%q is not a λ: write a number in the data's units, or a multiple of σ as in 0.33sigma", text)
	case v < 0:
		return lambda{}, errors.New("λ must not be negative")
	}
	return lambda{math.Abs(v), overSigma}, nil
}

// lambdaList is increasing values of λ in one unit.
type lambdaList struct {
	values    []float64
	overSigma bool
}

var errLambdaCount = fmt.Errorf("in LO:HI:N, N is the number of values; it must be a whole number from 1 to %d", tune.MaxLambdas)

// parseLambdas reads LO:HI:N, spaced by ratio, or a comma list. The suffix
// sigma on any value applies to them all.
func parseLambdas(text string) (lambdaList, error) {
	count := 0
	if fields := strings.Split(text, ":"); len(fields) > 1 {
		if len(fields) != 3 || strings.Contains(text, ",") {
			return lambdaList{}, errors.New("write a range as LO:HI:N, as in 0.1sigma:1sigma:25")
		}
		var err error
		if count, err = strconv.Atoi(fields[2]); err != nil || count < 1 {
			return lambdaList{}, errLambdaCount
		}
		text = fields[0] + "," + fields[1]
	}
	items, err := listOf(parseLambda)(text)
	if err != nil {
		return lambdaList{}, err
	}
	var list lambdaList
	for _, l := range items {
		list.values = append(list.values, l.value)
		list.overSigma = list.overSigma || l.overSigma
	}
	if count > 0 {
		list.values, err = spaceByRatio(list.values[0], list.values[1], count)
	}
	slices.Sort(list.values)
	list.values = slices.Compact(list.values)
	return list, err
}

func spaceByRatio(lo, hi float64, n int) ([]float64, error) {
	switch {
	case lo <= 0:
		return nil, errors.New("a range is spaced by ratio, so LO must be greater than 0")
	case hi < lo:
		return nil, errors.New("in LO:HI:N, HI must not be less than LO")
	case hi == lo:
		return []float64{lo}, nil
	case n > tune.MaxLambdas:
		return nil, errLambdaCount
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

// An extent is a length or a place along the data, in samples or in seconds.
type extent struct {
	value     float64
	inSeconds bool
}

// parseExtent reads 512, 32ms or 1.5s.
func parseExtent(text string) (extent, error) {
	number, perSecond := strings.ToLower(text), 0.0
	if rest, ok := strings.CutSuffix(number, "ms"); ok {
		number, perSecond = rest, 1000
	} else if rest, ok := strings.CutSuffix(number, "s"); ok {
		number, perSecond = rest, 1
	}
	v, err := parseNumber(number)
	if err != nil || v < 0 || perSecond == 0 && v != math.Trunc(v) {
		return extent{}, fmt.Errorf("%q is neither a whole number of samples nor a time such as 32ms or 1.5s", text)
	}
	if perSecond == 0 {
		return extent{value: v}, nil
	}
	return extent{v / perSecond, true}, nil
}

// samples returns the extent at a sample rate, which is 0 if it is unknown.
func (e extent) samples(rate float64) (int, error) {
	v := e.value
	if e.inSeconds {
		if rate == 0 {
			return 0, errors.New("a time needs a sample rate, and there is none: give it with --rate, or write a number of samples")
		}
		v = math.Round(v * rate)
	}
	return int(min(v, math.MaxInt>>12)), nil
}

// A frame is an STFT frame length.
type frame extent

// The limits on a frame are those of the library that takes it. A table only
// describes its frame, which may therefore be longer than the transform allows.
var (
	parseFrame      = frameParser(func(n int) error { return (&tune.Settings{Frames: []int{n}}).Validate() })
	parseTableFrame = frameParser(func(n int) error { return noise.STFT(n).Validate() })
)

func frameParser(validate func(samples int) error) func(string) (frame, error) {
	return func(text string) (frame, error) {
		e, err := parseExtent(text)
		if err == nil && e == (extent{}) {
			err = errors.New("a frame must be an even number of samples, not 0")
		} else if err == nil && !e.inSeconds {
			n, _ := e.samples(0) // only a time can fail
			err = validate(n)
		}
		return frame(e), err
	}
}

// samples returns the frame's length. A time is rounded to a length that the FFT does quickly.
func (f frame) samples(rate float64) (int, error) {
	// Scripts rely on a time that is a little too long being cut to the longest frame.
	const mostCut = 4
	shortest := stft.SmoothLength(0)
	n, err := extent(f).samples(rate)
	switch {
	case err != nil || !f.inSeconds:
		return n, err
	case n < shortest || n > mostCut*stft.MaxFrame:
		return 0, fmt.Errorf("%g ms at %g Hz is %s, and a frame needs from %d to %d", 1000*f.value, rate, render.Count(n, "sample"), shortest, stft.MaxFrame)
	}
	return stft.SmoothLength(n), nil
}
