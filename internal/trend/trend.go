// Package trend fits a smooth baseline to an array: a cubic through one knot for
// each block of samples.
package trend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Trend is a fitted baseline.
type Trend struct {
	shape  []int // of the data; a last axis holds the parts of a sample
	counts []int // of knots along each axis
	knots  []float64
}

// Reader fills dst with the values from offset on. It returns a mask of those to
// ignore, or nil.
type Reader func(dst []float64, offset int) (ignore []bool, err error)

// Slice reads data held in memory.
func Slice(y []float64, ignore []bool) Reader {
	return func(dst []float64, offset int) ([]bool, error) {
		copy(dst, y[offset:])
		if ignore == nil {
			return nil, nil
		}
		return ignore[offset:][:len(dst)], nil
	}
}

// Centre sums up the values of a block, and may reorder them.
type Centre func(block []float64) float64

// Median follows the floor of the data, whatever stands on it.
func Median(block []float64) float64 { return numeric.Quantile(block, 0.5) }

// Mean makes the fit linear in the data.
func Mean(block []float64) float64 { return floats.SumCompensated(block) / float64(len(block)) }

// Fit follows the data on a scale of about span samples along every axis. A
// span as long as the data gives a constant. The shape counts samples of parts
// values, each of which has a trend of its own.
func Fit(read Reader, shape []int, parts, span int, centre Centre) (*Trend, error) {
	t := &Trend{shape: append(slices.Clone(shape), parts)}
	size := parts
	for _, n := range shape {
		count := max(1, n/span)
		t.counts = append(t.counts, count)
		size *= count
	}
	t.counts = append(t.counts, parts)
	t.knots = make([]float64, size)
	// A block's centre misses a bend, and is noisy on a slope. A second pass over
	// what the first has left mends both.
	for pass := range min(2, size/parts) {
		if err := t.improve(read, centre, pass > 0); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// Through returns the trend of a series that has the given values. It keeps them.
func Through(values []float64, parts int) *Trend {
	shape := []int{len(values) / parts, parts}
	return &Trend{shape: shape, counts: shape, knots: values}
}

// Stretched returns the same knots spread over data of another shape.
func (t *Trend) Stretched(shape []int) *Trend {
	stretched := *t
	stretched.shape = append(slices.Clone(shape), t.shape[len(t.shape)-1])
	return &stretched
}

// edge is where block k starts along an axis.
func (t *Trend) edge(axis, k int) int {
	return int(int64(k) * int64(t.shape[axis]) / int64(t.counts[axis]))
}

// improve adds to each knot the centre of its block's residual.
func (t *Trend) improve(read Reader, centre Centre, subtract bool) error {
	blockOf := t.blocksOfRow()
	perRow := len(t.knots) / t.counts[0]
	steps := make([]float64, len(t.knots))
	buffer := make([]float64, (t.shape[0]/t.counts[0]+1)*len(blockOf))
	blocks := make([][]float64, perRow)
	for b := range blocks {
		blocks[b] = make([]float64, 0, len(buffer)/perRow)
	}
	for k := range t.counts[0] {
		offset := t.edge(0, k) * len(blockOf)
		rows := buffer[:(t.edge(0, k+1)-t.edge(0, k))*len(blockOf)]
		ignore, err := read(rows, offset)
		if err != nil {
			return err
		}
		if subtract {
			t.Add(rows, offset, -1)
		}
		if len(blockOf) == 1 && ignore == nil { // the rows are the block
			steps[k] = centre(rows)
			continue
		}
		for start := 0; start < len(rows); start += len(blockOf) {
			for i, b := range blockOf {
				if ignore == nil || !ignore[start+i] {
					blocks[b] = append(blocks[b], rows[start+i])
				}
			}
		}
		for b, block := range blocks {
			steps[k*perRow+b] = math.NaN()
			if len(block) > 0 {
				steps[k*perRow+b] = centre(block)
			}
			blocks[b] = block[:0]
		}
	}
	fillGaps(steps, t.counts[len(t.counts)-1])
	floats.Add(t.knots, steps)
	return nil
}

// blocksOfRow gives each value of one row the number of its block.
func (t *Trend) blocksOfRow() []int {
	blockOf := []int{0}
	for axis := 1; axis < len(t.shape); axis++ {
		var finer []int
		for _, outer := range blockOf {
			for k := range t.counts[axis] {
				for range t.edge(axis, k+1) - t.edge(axis, k) {
					finer = append(finer, outer*t.counts[axis]+k)
				}
			}
		}
		blockOf = finer
	}
	return blockOf
}

// fillGaps gives the knots of empty blocks the value of a neighbour.
func fillGaps(knots []float64, parts int) {
	for i := parts; i < len(knots); i++ {
		if math.IsNaN(knots[i]) {
			knots[i] = knots[i-parts]
		}
	}
	for i := len(knots) - 1; i >= 0; i-- {
		if math.IsNaN(knots[i]) {
			knots[i] = 0
			if i+parts < len(knots) {
				knots[i] = knots[i+parts]
			}
		}
	}
}

// Add adds sign times the trend to dst, which holds whole samples from the value
// at offset on. A nil Trend is zero.
func (t *Trend) Add(dst []float64, offset int, sign float64) {
	if t == nil {
		return
	}
	if len(t.knots) == 1 {
		floats.AddConst(sign*t.knots[0], dst)
		return
	}
	if slices.Equal(t.counts, t.shape) {
		floats.AddScaled(dst, sign, t.knots[offset:][:len(dst)])
		return
	}
	last := len(t.shape) - 2
	length, parts := t.shape[last], t.shape[last+1]
	for at := offset / parts; len(dst) > 0; {
		knots := t.line(at / length)
		count := min(length-at%length, len(dst)/parts)
		for part := range parts {
			t.addLine(dst[part:count*parts], knots[part:], at%length, sign)
		}
		at, dst = at+count, dst[count*parts:]
	}
}

// addLine adds one part of a line, from its sample first on. It is the curve of
// stencil, as one polynomial for each stretch between two knots.
func (t *Trend) addLine(dst, knots []float64, first int, sign float64) {
	last := len(t.shape) - 2
	count, parts := t.counts[last], t.shape[last+1]
	knot := func(k int) float64 { return sign * knots[min(k, count-1)*parts] }
	rate, sample := float64(count)/float64(t.shape[last]), float64(first)+0.5
	for i := 0; i < len(dst); {
		k := max(0, min(int(float64(sample*rate)-0.5), count-2))
		start, end := float64(k)+0.5, float64(k)+1.5
		c0, c1, c2, c3 := knot(k), knot(k+1)-knot(k), 0.0, 0.0
		if k >= count-2 {
			end = math.Inf(1)
		} else if k > 0 {
			before, after := c0-knot(k-1)-c1, knot(k+2)-knot(k+1)-c1 // the neighbouring slopes, less this one
			c1, c2, c3 = c1+before/2, -before-after/2, (before+after)/2
		}
		for ; i < len(dst) && float64(sample*rate) < end; i, sample = i+parts, sample+1 {
			s := float64(sample*rate) - start
			dst[i] += c0 + s*(c1+s*(c2+s*c3))
		}
	}
}

// line interpolates the knots along all axes but the last, for one line of the data.
func (t *Trend) line(number int) []float64 {
	knots, lines := t.knots, 1
	outer := t.shape[:len(t.shape)-2]
	for _, n := range outer {
		lines *= n
	}
	for axis, n := range outer {
		lines /= n
		index, weights := t.stencil(axis, number/lines%n)
		plane := make([]float64, len(knots)/t.counts[axis])
		for j, w := range weights[:min(4, t.counts[axis]-index)] {
			floats.AddScaled(plane, w, knots[(index+j)*len(plane):][:len(plane)])
		}
		knots = plane
	}
	return knots
}

// stencil returns the weights of four knots, from the returned index on, at
// sample i: Catmull and Rom's cubic inside, and a straight line at the ends.
func (t *Trend) stencil(axis, i int) (int, [4]float64) {
	count := t.counts[axis]
	if count == 1 {
		return 0, [4]float64{1}
	}
	place := (float64(i)+0.5)*float64(count)/float64(t.shape[axis]) - 0.5
	k := max(0, min(int(place), count-2))
	s := place - float64(k)
	if k == 0 || k == count-2 {
		return k, [4]float64{1 - s, s}
	}
	return k - 1, [4]float64{
		s * (s*(2-s) - 1) / 2,
		(s*s*(3*s-5) + 2) / 2,
		s * (s*(4-3*s) + 1) / 2,
		s * s * (s - 1) / 2,
	}
}
