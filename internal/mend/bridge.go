package mend

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
)

const (
	// LongGap is the least number of samples in a row of a series that are not predicted.
	LongGap = 64
	// Reach is how far from a gap in a series the samples count.
	Reach = 2 * stretch

	stretch = 512 // samples that share a model, which also sees half as many on each side
	// A model has a coefficient for every samplesPerOrder samples that were observed.
	samplesPerOrder, mostOrder = 16, 32
	rounds                     = 3 // of fitting and interpolating in turn
)

// Missing marks every part of each sample that has a NaN. It returns nil if there is none.
func Missing(y []float64, parts int) (missing []bool) {
	for i, v := range y {
		if math.IsNaN(v) {
			if missing == nil {
				missing = heap.Make[bool](len(y))
			}
			first := i - i%parts
			missing[first], missing[first+parts-1] = true, true
		}
	}
	return missing
}

// Runs yields the start and end of each run of marks.
func Runs(marks []bool) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for lo := 0; lo < len(marks); lo++ {
			hi := lo
			for hi < len(marks) && marks[hi] {
				hi++
			}
			if hi > lo && !yield(lo, hi) {
				return
			}
			lo = hi
		}
	}
}

// Bridge replaces the missing values of y, whose shape counts samples of parts values, by a
// smooth function of the others. A long gap in a series becomes a straight line.
func Bridge(y []float64, missing []bool, shape []int, parts int) {
	eachPart(y, missing, parts, func(y []float64, missing []bool) {
		if len(shape) > 1 {
			bridgeArray(y, missing, shape)
		} else {
			bridgeSeries(y, missing, nil)
		}
	})
}

// Imitate is Bridge for a series, but gives short gaps noise like that around them,
// so that what is measured on all the samples holds for the observed ones.
func Imitate(y []float64, missing []bool, parts int) {
	const seed = 0x67617073
	random := rand.New(rand.NewPCG(seed, uint64(len(y))))
	eachPart(y, missing, parts, func(y []float64, missing []bool) { bridgeSeries(y, missing, random) })
}

func eachPart(y []float64, missing []bool, parts int, change func([]float64, []bool)) {
	if !slices.Contains(missing, true) {
		return
	} else if parts == 1 {
		change(y, missing)
		return
	}
	values, marks := heap.Make[float64](len(y)/parts), heap.Make[bool](len(y)/parts)
	for part := range parts {
		for i := range values {
			values[i], marks[i] = y[i*parts+part], missing[i*parts+part]
		}
		change(values, marks)
		for i, v := range values {
			y[i*parts+part] = v
		}
	}
}

func bridgeSeries(y []float64, missing []bool, random *rand.Rand) {
	signed, whole := false, true
	for i, v := range y {
		if !missing[i] {
			signed, whole = signed || v < 0, whole && v == math.Trunc(v)
		}
	}
	drawLines(y, missing)
	start := 0
	piece := func(end int) {
		predictGaps(y[start:end], missing[start:end], random)
		// Counts stay counts.
		for i := start; i < end; i++ {
			if missing[i] && !signed {
				y[i] = max(y[i], 0)
			}
			if missing[i] && whole && random != nil {
				y[i] = math.Round(y[i])
			}
		}
	}
	for lo, hi := range Runs(missing) {
		if hi-lo >= LongGap {
			piece(lo)
			start = hi
		}
	}
	piece(len(y))
}

// drawLines joins the ends of each gap. A long line aims at the mean of a few samples, so that
// no observed one lies on it and passes for part of it.
func drawLines(y []float64, missing []bool) {
	for lo, hi := range Runs(missing) {
		reach := 1
		if hi-lo >= LongGap {
			reach = 8
		}
		from, hasFrom := observedMean(y, missing, max(0, lo-reach), lo)
		to, hasTo := observedMean(y, missing, hi, min(len(y), hi+reach))
		if !hasFrom {
			from = to
		} else if !hasTo {
			to = from
		}
		for i := lo; i < hi; i++ {
			y[i] = from + (to-from)*(float64(i-lo+1)/float64(hi-lo+1))
		}
	}
}

func observedMean(y []float64, missing []bool, lo, hi int) (mean float64, found bool) {
	n := 0.0
	for i := lo; i < hi; i++ {
		if !missing[i] {
			n++
			mean += (y[i] - mean) / n
		}
	}
	return mean, n > 0
}

// predictGaps improves on the values that the gaps hold.
func predictGaps(y []float64, missing []bool, random *rand.Rand) {
	for lo := 0; lo < len(y); lo += stretch {
		hi := min(len(y), lo+stretch)
		if !slices.Contains(missing[lo:hi], true) {
			continue
		}
		start := max(0, min(lo-stretch/2, len(y)-2*stretch))
		x, mean, unit := standardized(y[start:min(len(y), start+2*stretch)])
		var at []int
		for i := range x {
			if missing[start+i] {
				at = append(at, i)
			}
		}
		order := min(mostOrder, (len(x)-len(at))/samplesPerOrder)
		if order == 0 || unit == 0 {
			continue
		}
		// The first model is of the observed samples alone: one that had learnt the lines would keep them.
		observed := slices.Clone(x)
		for _, i := range at {
			observed[i] = math.NaN()
		}
		fit(observed, order).interpolate(x, at, nil)
		for round := 1; random == nil && round < rounds; round++ {
			fit(x, order).interpolate(x, at, nil)
		}
		// Each draw brings the next model nearer that of the observed samples, the slower the fewer they are.
		for round := 0; random != nil && round < 2*rounds+10*rounds*len(at)/len(x); round++ {
			m := fit(x, max(1, order*(len(x)-len(at))/len(x)))
			m.interpolate(x, at, m.drawInnovations(x, at, random))
		}
		for _, i := range at {
			if lo <= start+i && start+i < hi {
				y[start+i] = mean + unit*x[i]
			}
		}
	}
}

// drawInnovations returns for each index a random value as large as the innovations near it.
func (m *model) drawInnovations(x []float64, at []int, random *rand.Rand) []float64 {
	energy := make([]float64, len(x)+1)
	for i := range x {
		e := m.innovation(x, i)
		energy[i+1] = energy[i] + e*e
	}
	reach := LongGap * len(x) / (len(x) - len(at))
	unfitted := float64(len(x)) / float64(len(x)-m.order()) // a model flatters the samples that it was fitted to
	drawn := make([]float64, len(at))
	for k, i := range at {
		lo, hi := max(0, i-reach), min(len(x), i+reach)
		drawn[k] = random.NormFloat64() * math.Sqrt(unfitted*(energy[hi]-energy[lo])/float64(hi-lo))
	}
	return drawn
}
