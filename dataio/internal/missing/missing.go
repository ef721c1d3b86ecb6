// Package missing finds the numbers that stand for no value: those that a file declares so, and the
// codes that instruments and archives write for an overload or a gap.
package missing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

const (
	// A few values past leastWild, and wildRatio times all the others, are codes whatever their digits. That takes
	// in SCPI's 9.9e37, NetCDF's 9.97e36, the 1e20 of climate models, and the ends of 32-bit integers and floats.
	leastWild = 1e9
	wildRatio = 1e6
	mostWild  = 4
	// A customary code could be a reading, so it must lie this many times the span of the others away from them.
	farSpans = 5
)

var customary = []float64{-99999, -32768, -9999.99, -9999.9, -9999.25, -9999, -999.99, -999.9, -999.25, -999, 999.9, 9999, 9999.9, 99999}

// A Fill is a code, and its place among the values.
type Fill struct {
	Index int
	Code  float64
}

// Fills are in the order of their places.
type Fills []Fill

// Mark puts NaN for the codes among values, which are rows of so many columns, and returns them.
func Mark(values []float64, columns int, declared []float64) (fills Fills) {
	take := func(first, stride int, codes []float64) {
		for i := first; i < len(values); i += stride {
			if slices.Contains(codes, values[i]) {
				fills, values[i] = append(heap.Grow(fills, 1), Fill{i, values[i]}), math.NaN()
			}
		}
	}
	if len(declared) > 0 {
		take(0, 1, declared)
	}
	for c, s := range spans(values, columns) {
		for range mostWild {
			codes, rest := s.codes(values[c:], columns)
			if codes == nil {
				break
			}
			take(c, columns, codes)
			s = rest
		}
	}
	slices.SortFunc(fills, func(a, b Fill) int { return cmp.Compare(a.Index, b.Index) })
	return fills
}

// A span is the least and the greatest of some values.
type span struct{ least, most float64 }

var noSpan = span{math.Inf(1), math.Inf(-1)}

func (s *span) add(v float64) {
	if v < s.least { // which NaN is not
		s.least = v
	}
	if v > s.most {
		s.most = v
	}
}

func (s span) size() float64 { return max(-s.least, s.most) }

func spans(values []float64, columns int) []span {
	all, c := slices.Repeat([]span{noSpan}, columns), 0
	for _, v := range values {
		if all[c].add(v); c+1 < columns {
			c++
		} else {
			c = 0
		}
	}
	return all
}

// codes returns any that lie at an end of s, which is the span of every stride-th value, and the span of the others.
func (s span) codes(values []float64, stride int) (codes []float64, rest span) {
	isWild := s.size() >= leastWild
	if !isWild && !isCustomary(s.least) && !isCustomary(s.most) {
		return nil, s
	}
	rest = noSpan
	for i := 0; i < len(values); i += stride {
		v := values[i]
		switch isCode := isWild && math.Abs(v) > s.size()/wildRatio || !isWild && (v == s.least || v == s.most) && isCustomary(v); {
		case !isCode:
			rest.add(v)
		case slices.Contains(codes, v):
		case len(codes) == mostWild:
			return nil, s
		default:
			codes = append(codes, v)
		}
	}
	if !(rest.least < rest.most) { // a pulse on a flat line
		return nil, s
	}
	margin := farSpans * (rest.most - rest.least)
	if slices.ContainsFunc(codes, func(v float64) bool { return rest.least-margin < v && v < rest.most+margin }) {
		return nil, s
	}
	return codes, rest
}

func isCustomary(v float64) bool {
	return slices.ContainsFunc(customary, func(code float64) bool { return v == code || v == float64(float32(code)) })
}

// Note names the codes, and the first row that has one, given the values in a row.
func (f Fills) Note(rowLength int) string {
	var codes []string
	for i, fill := range f {
		if i > 0 && fill.Code == f[i-1].Code {
			continue
		} else if code := strconv.FormatFloat(fill.Code, 'g', 7, 64); !slices.Contains(codes, code) && len(codes) < mostWild {
			codes = append(codes, code)
		}
	}
	return fmt.Sprintf("%s taken as missing, for holding a code for an overload or for no data: %s, first in row %d",
		codec.CountOf(len(f), "value is", "values are"), strings.Join(codes, " or "), f[0].Index/rowLength+1)
}

// Restore returns part with the codes in those of their places that are still missing. Part is every
// stride-th of the values, from first on. It is not changed.
func (f Fills) Restore(part []float64, first, stride int) []float64 {
	start, _ := slices.BinarySearchFunc(f, first, func(fill Fill, index int) int { return cmp.Compare(fill.Index, index) })
	isCopy := false
	for _, fill := range f[start:] {
		i := (fill.Index - first) / stride
		if i >= len(part) {
			break
		} else if first+i*stride != fill.Index || !math.IsNaN(part[i]) {
			continue
		} else if !isCopy {
			part, isCopy = heap.Clone(part), true
		}
		part[i] = fill.Code
	}
	return part
}
