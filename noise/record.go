package noise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/stft"
)

// A record is data made ready for measuring: scaled to about 1, without their
// drift, and with their silence marked.
type record struct {
	values    []float64
	shape     []int // without axes of length 1
	parts     int   // real values in a sample
	silent    []bool
	shares    []float64 // of the noise's power that rails have left in each sample; nil for all of it
	drifts    bool
	baselines []baseline // those that were taken out, in turn
	coarse    bool       // quantised so that many values are equal
	// flicker is the least power of noise under one step of the converter. Most
	// short stretches of such noise are constant, and would pass for a floor of 0.
	flicker float64
	unit    float64 // what 1 stands for; 0 if there is no noise to measure
}

func newRecord(y []float64, shape []int, parts int) (*record, error) {
	return newClippedRecord(y, shape, parts, nil)
}

// newClippedRecord takes the shares of the noise that rails have left. Without them, it keeps away from rails.
func newClippedRecord(y []float64, shape []int, parts int, shares []float64) (*record, error) {
	if len(y) == 0 {
		return nil, errors.New("the data are empty")
	}
	r := &record{parts: parts, shares: shares}
	size := float64(parts)
	for _, n := range shape {
		size *= float64(max(n, 0))
		if n > 1 {
			r.shape = append(r.shape, n)
		}
	}
	if shape != nil && size != float64(len(y)) {
		return nil, fmt.Errorf("shape %v does not fit %d samples", shape, len(y)/parts)
	}
	if len(r.shape) == 0 {
		r.shape = []int{len(y) / parts}
	}
	given, missing := y, []bool(nil)
	if len(r.shape) > 1 {
		missing = mend.Missing(y, parts)
	}
	if missing != nil {
		y = slices.Clone(y)
		mend.Bridge(y, missing, r.shape, parts)
	}
	for i, v := range y {
		if v-v != 0 {
			return nil, fmt.Errorf("%g at index %d", v, i/parts)
		}
	}
	rule := silence.Learn(y, r.shape, parts)
	if rule.Sparse {
		return r, nil
	}
	r.silent = silence.Either(rule.Mask(given, r.shape, parts), missing)
	if shares != nil {
		r.silent = silence.Either(r.silent, saturated(shares))
	} else if len(r.shape) > 1 && parts == 1 {
		r.silent = silence.Either(r.silent, nearRails(y, r.shape, r.silent))
	}
	r.values = slices.Clone(y)
	silence.Clear(r.values, r.silent) // a fill value may dwarf the data
	if r.unit = max(floats.Max(r.values), -floats.Min(r.values)); r.unit == 0 {
		return r, nil
	}
	for i := range r.values {
		r.values[i] /= r.unit
	}
	r.coarse = rule.Step > 0 || isCoarse(y)
	r.flicker = r.flickerPower(rule.Step / r.unit)
	if _, err := r.removeBaseline(math.MaxInt); err != nil {
		return nil, err
	}
	_, err := r.removeBaseline(min(driftSpan, max(64, slices.Max(r.shape)/2)))
	return r, err
}

// isCoarse reports whether values often come back to where they just were, as
// noise of less than a step does, and a clean signal does not.
func isCoarse(y []float64) bool {
	returns := 0
	for i := 2; i < len(y); i++ {
		if y[i] == y[i-2] && y[i] != y[i-1] {
			returns++
		}
	}
	return float64(returns) > coarseReturns*float64(len(y))
}

// flickerPower measures noise of less than a step where the data are level. White
// noise of any distribution gives successive differences a covariance of −σ².
func (r *record) flickerPower(step float64) float64 {
	var sum, count float64
	y, p := r.values, r.parts
	for i := 2 * p; step > 0 && i+2*p < len(y); i++ {
		before, after := y[i]-y[i-p], y[i+p]-y[i]
		if !r.isSilent(i/p) && math.Abs(y[i+2*p]-y[i-2*p]) < 1.5*step && max(math.Abs(before), math.Abs(after)) < 2.5*step {
			sum, count = sum-before*after, count+1
		}
	}
	return max(0, sum) / max(count, 1) * float64(p)
}

// A baseline is a way to fit the slow part of a record.
type baseline struct {
	span   int
	centre trend.Centre
}

// subtract takes a baseline out of values, which are laid out as the record's.
func (r *record) subtract(values []float64, b baseline) error {
	fitted, err := trend.Fit(trend.Slice(values, r.silent), r.shape, r.parts, b.span, b.centre)
	fitted.Add(values, 0, -1)
	silence.Clear(values, r.silent)
	return err
}

// removeBaseline takes out what is slower than span samples, if that makes the
// quiet parts quieter. A lopsided signal pulls a fitted baseline away from the
// floor, and the difference would pass for noise.
func (r *record) removeBaseline(span int) (removed bool, err error) {
	original, least := r.values, r.quietPower(r.values)
	earlier := slices.Clip(r.baselines)
	for _, b := range []baseline{{span, trend.Median}, {span, trend.Mean}} {
		rest := borrowCopy(original)
		if err := r.subtract(rest, b); err != nil {
			return false, err
		}
		// Even pure noise loses a little to each knot.
		if power := r.quietPower(rest); power < (1-leastDrift-3/float64(span))*least {
			r.values, r.baselines, least, removed = rest, append(earlier, b), power, true
		} else {
			giveBack(rest)
		}
	}
	r.drifts = r.drifts || removed && span < math.MaxInt
	return removed, nil
}

// flattened returns r without any quicker part of its drift, which white noise lacks.
func (r record) flattened() (_ *record, err error) {
	for span, more := driftSpan/4, r.drifts; more && span >= 64 && err == nil; span /= 4 {
		more, err = r.removeBaseline(span)
	}
	return &r, err
}

// quietPower is the geometric mean of the power of short runs, which loud ones do not rule.
func (r *record) quietPower(values []float64) float64 {
	const run = 16
	var sum, runs float64
	for start := 0; start < len(values); start += run {
		if r.silent == nil || !r.silent[start] {
			part := values[start:min(start+run, len(values))]
			power := tiny
			for _, v := range part {
				power += v * v
			}
			sum += math.Log(power)
			runs++
		}
	}
	return math.Exp(sum / max(runs, 1))
}

func (r *record) samples() int { return len(r.values) / r.parts }

// meanPower leaves out silence.
func (r *record) meanPower() float64 {
	var sum, live float64
	for i, v := range r.values {
		if r.silent == nil || !r.silent[i] {
			sum, live = sum+v*v, live+1
		}
	}
	return sum / live * float64(r.parts)
}

func (r *record) isSilent(sample int) bool { return r.silent != nil && r.silent[sample*r.parts] }

// independentGrid is an empty grid whose cells are uncorrelated.
func (r *record) independentGrid(shape []int, size int) *powerGrid {
	halves := [][]int{{2, 5, 24}, {1, 2, 7}, {1, 1, 3}}[min(len(shape), 3)-1]
	cube := func(half int) []int { return slices.Repeat([]int{half}, len(shape)) }
	ceiling := 2 * cellCeiling / float64(r.parts)
	if r.coarse {
		ceiling = math.Inf(1) // or the cells that are exactly zero would be a floor
	}
	return &powerGrid{
		power: borrowFilled(size, 0), shape: shape, cellVariance: 2 / float64(r.parts), ceiling: ceiling, least: r.flicker,
		guard: cube(0), near: [][]int{cube(halves[0]), cube(halves[1])}, far: [][]int{cube(halves[2])},
	}
}

// sampleGrid is the power of the samples themselves.
func (r *record) sampleGrid() *powerGrid {
	f := r.independentGrid(r.shape, r.samples())
	for i := range f.power {
		for _, v := range r.values[i*r.parts:][:r.parts] {
			f.power[i] += v * v
		}
		if r.isSilent(i) {
			f.kill(i, i+1)
		} else if r.shares != nil {
			f.power[i] /= r.shares[i]
		}
	}
	return f
}

// detailGrid is the power of the finest Haar detail along all axes at once,
// which is empty wherever the data are smooth.
func (r *record) detailGrid() *powerGrid {
	halves, size := make([]int, len(r.shape)), 1
	offsets, signs := []int{0}, []float64{1} // of the corners of a block
	strides := make([]int, len(r.shape))
	for axis, stride := len(r.shape)-1, 1; axis >= 0; axis, stride = axis-1, stride*r.shape[axis] {
		halves[axis], strides[axis] = r.shape[axis]/2, stride
		size *= halves[axis]
		for corner := range len(offsets) {
			offsets, signs = append(offsets, offsets[corner]+stride), append(signs, -signs[corner])
		}
	}
	f := r.independentGrid(halves, size)
	for i := range f.power {
		origin := 0
		for axis, rest := len(halves)-1, i; axis >= 0; axis, rest = axis-1, rest/halves[axis] {
			origin += rest % halves[axis] * 2 * strides[axis]
		}
		if slices.ContainsFunc(offsets, func(offset int) bool { return r.isSilent(origin + offset) }) {
			f.kill(i, i+1)
			continue
		}
		for part := range r.parts {
			detail := 0.0
			for corner, offset := range offsets {
				detail += signs[corner] * r.values[(origin+offset)*r.parts+part]
			}
			f.power[i] += detail * detail / float64(len(offsets))
		}
		f.power[i] /= r.meanShare(origin, offsets, nil)
	}
	return f
}

// spectrogramGrid is the power of the STFT of data of rank 1, at least a frame
// long. It leaves out the frames that reach past an end, so that row j is centred
// on sample (j+1)·frame/2. Those that reach into silence are not live.
func (r *record) spectrogramGrid(frame int) (*powerGrid, error) {
	transform, err := stft.New(frame)
	if err != nil {
		return nil, err
	}
	bins, hop := transform.Bins(), transform.Hop()
	frames := r.samples()/hop - 1
	f := &powerGrid{
		power: borrow(frames * bins), shape: []int{frames, bins},
		// There are as many cells as samples, so a cell is worth one sample.
		cellVariance: 2 / float64(r.parts), ceiling: cellCeiling, least: r.flicker,
		guard: []int{1, 2}, near: [][]int{{4, 2}, {1, 8}}, far: [][]int{{14, 4}, {2, 40}},
	}
	if r.parts == 1 {
		transform.Power(f.power, r.values)
	} else {
		re, im := borrow(r.samples()), borrow(r.samples())
		for i := range re {
			re[i], im[i] = r.values[2*i], r.values[2*i+1]
		}
		other := transform.Power(borrow(len(f.power)), im)
		floats.Add(transform.Power(f.power, re), other)
		giveBack(re, im, other)
	}
	for j := range frames {
		if r.silent != nil && slices.Contains(r.silent[j*hop*r.parts:][:frame*r.parts], true) {
			f.kill(j*bins, (j+1)*bins)
		}
	}
	return f, nil
}
