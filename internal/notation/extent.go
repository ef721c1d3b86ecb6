package notation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
)

// An Extent is a length or a place along the data, in samples or in seconds.
type Extent struct {
	Value     float64
	InSeconds bool
}

// ParseExtent reads 512, 32ms or 1.5s.
func ParseExtent(text string) (Extent, error) {
	number, perSecond := strings.ToLower(text), 0.0
	if rest, ok := strings.CutSuffix(number, "ms"); ok {
		number, perSecond = rest, 1000
	} else if rest, ok := strings.CutSuffix(number, "s"); ok {
		number, perSecond = rest, 1
	}
	v, err := ParseNumber(number)
	if err != nil || v < 0 || perSecond == 0 && v != math.Trunc(v) {
		return Extent{}, fmt.Errorf("%q is neither a whole number of samples nor a time such as 32ms or 1.5s", text)
	}
	if perSecond == 0 {
		return Extent{Value: v}, nil
	}
	return Extent{v / perSecond, true}, nil
}

// Samples returns the extent at a sample rate, which is 0 if it is unknown.
func (e Extent) Samples(rate float64) (int, error) {
	v := e.Value
	if e.InSeconds {
		if rate == 0 {
			return 0, errors.New("a time needs a sample rate, and there is none: give it with --rate, or write a number of samples")
		}
		v = math.Round(v * rate)
	}
	return int(min(v, math.MaxInt>>12)), nil
}

// ParseStretch reads FROM:TO, and returns what finds those bounds in data of n samples.
// Either may be left out, and a unit on TO alone counts for both.
func ParseStretch(text string) (func(n int, rate float64) (from, to int, err error), error) {
	first, last, ok := strings.Cut(text, ":")
	if !ok {
		return nil, errors.New("write FROM:TO in samples or with a unit, as in 0:8000 or 1.2s:1.5s")
	}
	if unit := strings.TrimLeft(last, "0123456789.e+-"); !strings.HasSuffix(first, "s") {
		first = cmp.Or(first, "0") + unit
	}
	var end Extent
	start, err := ParseExtent(first)
	if err == nil && last != "" {
		if end, err = ParseExtent(last); err == nil && end.InSeconds == start.InSeconds && end.Value <= start.Value {
			err = errors.New("TO must come after FROM")
		}
	}
	return func(n int, rate float64) (from, to int, err error) {
		if from, err = start.Samples(rate); err != nil || last == "" {
			return from, n, err
		}
		to, err = end.Samples(rate)
		return from, to, err
	}, err
}

// ParsePeriod reads 187.4, 12.3ms or 81Hz. Its error also offers auto, which is for the caller to read.
func ParsePeriod(text string) (Extent, error) {
	text = strings.ToLower(text)
	if hertz, ok := strings.CutSuffix(text, "hz"); ok {
		frequency, err := ParsePositive(hertz)
		return Extent{1 / frequency, true}, err
	} else if samples, err := ParsePositive(text); err == nil {
		return Extent{Value: samples}, nil
	}
	e, err := ParseExtent(text)
	if err != nil || e.Value == 0 {
		return e, errors.New("write a number of samples such as 187.4, a time such as 12.3ms, a frequency such as 81Hz, or auto")
	}
	return e, nil
}
