package mix

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/mend"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
)

// An Axis is one along which an array holds channels.
type Axis struct {
	Index int
	// IsUneven says that their noise differs in level. Otherwise they are mixtures of a few signals.
	IsUneven bool
}

// An AxisSearch says what [FindAxis] may conclude.
type AxisSearch struct {
	// ByMixture lets the pilot's SURE choose an axis, and Forced takes its best even if the array is better whole.
	ByMixture, Forced bool
	Workers           int
}

// FindAxis returns the axis of an array that holds channels, or nil if it is best taken whole. A complex one is judged by its real part.
func FindAxis(ctx context.Context, a dataio.Array, how AxisSearch) (*Axis, error) {
	var axes, lengths []int
	for axis, n := range a.Shape {
		if n > 1 {
			axes, lengths = append(axes, axis), append(lengths, n)
		}
	}
	if a.Shape = lengths; a.IsComplex() {
		parts := dataio.Array{Shape: []int{a.Size(), 2}, Real: a.Floats()}
		a.Real, a.Complex = parts.Split(1)[0].Real, nil
	}
	candidates := placesWhere(len(axes), func(i int) bool { return a.Size()/lengths[i] >= LeastSamples })
	if len(axes) < 2 || len(candidates) == 0 {
		return nil, nil
	}
	if axis := slices.IndexFunc(candidates, func(axis int) bool { return isUneven(a, axis) }); axis >= 0 {
		return &Axis{axes[candidates[axis]], true}, nil
	} else if !how.ByMixture && !how.Forced {
		return nil, nil
	}
	axis, err := mixtureAxis(ctx, a, candidates, how)
	if axis < 0 && how.Forced {
		axis = slices.Index(lengths, slices.Min(lengths))
	}
	if axis < 0 || err != nil {
		return nil, err
	}
	return &Axis{Index: axes[axis]}, nil
}

// middle returns a copy of the middle of an array, with at most these lengths.
func middle(a dataio.Array, most []int) dataio.Array {
	part := dataio.Array{Shape: make([]int, len(most))}
	starts := []int{0}
	for axis, n := range a.Shape {
		part.Shape[axis] = min(n, most[axis])
		var finer []int
		for _, outer := range starts {
			for i := range part.Shape[axis] {
				finer = append(finer, outer*n+(n-part.Shape[axis])/2+i)
			}
		}
		starts = finer
	}
	part.Real = picked(a.Real, starts)
	return part
}

// mixtureAxis sets the pilot's SURE on the middle of the array against that of its components along each axis. It returns −1 for the former.
func mixtureAxis(ctx context.Context, a dataio.Array, candidates []int, how AxisSearch) (best int, err error) {
	const stripRatio, stripLength = 32, 4096
	rank, shortest := len(a.Shape), slices.Min(a.Shape)
	// A matrix this long and thin is seldom a picture, so it has no benefit of the doubt.
	isStrip := rank == 2 && slices.Max(a.Shape) >= stripRatio*shortest
	candidates = slices.DeleteFunc(candidates, func(axis int) bool {
		if isStrip {
			return a.Shape[axis] > shortest
		}
		return rank == 2 && !how.Forced && !isUnordered(a, axis)
	})
	if rank > ogs.MaxRank+1 || len(candidates) == 0 {
		return -1, nil
	}
	// A search finds about 2.5 dB more than the pilot in a whole array, which it cannot in the components' weights.
	side, margin := []int{512, 64, 24}[rank-2], 0.45
	if isStrip {
		side, margin = stripLength, 0
	}
	a = middle(a, slices.Repeat([]int{side}, rank))
	sigma := roughLevel(a)
	if rank <= ogs.MaxRank {
		level, _ := noise.EstimateLevel(a.Real, a.Shape)
		sigma = level.Sigma
	}
	if !(sigma > 0) || !bridge(a) {
		return -1, nil
	}
	floats.Scale(1/sigma, a.Real)
	if centre(a.Real, nil); !isModerate(a.Real) {
		return -1, nil
	}
	best, least := -1, math.Inf(1)
	if !how.Forced {
		whole := runPilot(a.Real, a.Shape, 1)
		least = whole.cost() - max(margin*max(whole.freedom, whole.cost()-1), 6*math.Sqrt(whole.freedom/float64(a.Size())), 1e-3)
	}
	for _, axis := range candidates {
		s := &survey{workers: how.Workers, live: float64(a.Size() / a.Shape[axis])}
		for _, channel := range a.Split(axis) {
			centre(channel.Real, nil)
			s.rows, s.shape = append(s.rows, channel.Real), channel.Shape
		}
		t, err := newTrial(ctx, s, nil, false)
		if err != nil {
			return -1, err
		}
		cost := t.cost()/float64(len(s.rows)) + 2/s.live
		if cost < least && (how.Forced || isStrip || 2*len(t.parts) <= len(s.rows) && t.above > 0) {
			best, least = axis, cost
		}
	}
	return best, nil
}

// isUnordered reports whether neighbours along an axis of a matrix differ about as much as any two do, as they do not in a picture.
func isUnordered(a dataio.Array, axis int) bool {
	const smoothing = 8 // samples, which averages the noise down
	lines := middle(a, []int{512, 512}).Split(axis)
	gap := func(step int) (sum float64) {
		for c, line := range lines {
			other := lines[(c+step)%len(lines)].Real
			for at := 0; at+2*smoothing <= len(other); at += 2 * smoothing {
				var halves [2]float64 // of alternate samples, whose product has no noise on average
				for i := range 2 * smoothing {
					halves[i%2] += line.Real[at+i] - other[at+i]
				}
				if product := halves[0] * halves[1]; !math.IsNaN(product) {
					sum += product
				}
			}
		}
		return sum
	}
	far := (gap(len(lines)/2) + gap(len(lines)/3) + gap(len(lines)/5)) / 3
	return far > 0 && gap(1) > 0.6*far
}

// roughLevel is the noise by the median size of the second differences along the last axis. It is 0 if most are.
func roughLevel(a dataio.Array) float64 {
	var sizes []float64
	for line := range slices.Chunk(a.Real, a.Shape[len(a.Shape)-1]) {
		for i := 2; i < len(line); i++ {
			if d := math.Abs(line[i-2] - 2*line[i-1] + line[i]); !math.IsNaN(d) {
				sizes = append(sizes, d)
			}
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	const medianSize = 0.6745 * 2.4495 // of such differences of a standard normal
	return numeric.Quantile(sizes, 0.5) / medianSize
}

// isUneven reports whether the noise differs from one place on an axis to the next, or by a great deal in all. A level
// that changes smoothly, or in a step across a picture, is for a noise model to follow. Chance and
// texture are judged by how the two halves of each channel differ.
func isUneven(a dataio.Array, axis int) bool {
	const fewChannels = 32
	most := slices.Repeat([]int{[]int{1024, 48, 16}[min(len(a.Shape)-2, 2)]}, len(a.Shape))
	most[axis] = MostChannels
	var levels, chance, steps []float64 // as logarithms
	for _, channel := range middle(a, most).Split(axis) {
		if last := len(channel.Shape) - 1; last > 0 && channel.Shape[last] < 8 {
			channel = dataio.Join(channel.Split(last), 0) // a longer axis comes last
		}
		half := channel
		half.Shape = slices.Concat([]int{channel.Shape[0] / 2}, channel.Shape[1:])
		var halves [2]float64
		for i := range halves {
			half.Real = channel.Real[i*ogs.Shape(half.Shape).Size():][:ogs.Shape(half.Shape).Size()]
			halves[i] = math.Log(roughLevel(half))
		}
		if level := (halves[0] + halves[1]) / 2; !math.IsInf(level, 0) {
			levels, chance = append(levels, level), append(chance, math.Abs(halves[0]-halves[1])/2)
		}
	}
	n := len(levels)
	if n < 2 {
		return false
	}
	spread := max(floats.Norm(chance, 2)/math.Sqrt(float64(n)), 1.4/math.Sqrt(float64(a.Size()/a.Shape[axis])))
	isClear := func(gap, ratio, sigmas float64) bool { return gap > max(math.Log(ratio), sigmas*spread) }
	for c := range n {
		if c > 0 {
			steps = append(steps, math.Abs(levels[c]-levels[c-1]))
		}
		near := slices.Clone(levels[max(0, min(c-2, n-5)):min(n, max(c+3, 5))])
		if isClear(math.Abs(levels[c]-numeric.Quantile(near, 0.5)), 2, 8) {
			return true
		}
	}
	span := floats.Max(levels) - floats.Min(levels)
	return isClear(numeric.Quantile(steps, 0.5), 1.2, 3+8/math.Sqrt(float64(n))) || isClear(span, 10, 16) || n <= fewChannels && isClear(span, 1.5, 10)
}

// bridge puts stand-ins in the gaps of an array. It reports false if those are too many.
func bridge(a dataio.Array) bool {
	missing := mend.Missing(a.Real, 1)
	if missing == nil {
		return true
	} else if len(a.Shape) > ogs.MaxRank || 2*silence.Count(missing) > len(missing) {
		return false
	}
	mend.Bridge(a.Real, missing, a.Shape, 1)
	return true
}
