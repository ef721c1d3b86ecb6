package noise

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A powerGrid is the power of data in some domain. White noise of level σ gives
// every live cell a mean of σ².
type powerGrid struct {
	power []float64
	// live is 1 for a cell that holds noise, and otherwise 0, as is its power.
	// It is nil if all cells are live.
	live  []float64
	shape []int
	// cellVariance is the relative variance that a cell adds to a large sum,
	// counting its correlation with its neighbours.
	cellVariance float64
	// guard holds the half-widths of the box within which cells are correlated.
	// near and far hold those of the neighbourhoods that are tested around it.
	guard     []int
	near, far [][]int
	// ceiling is the power, over σ², that noise all but never reaches.
	ceiling float64
	// least is a power that the noise is known to have.
	least float64
	// patched says that each cell is the mean of a patch of a spectrogram.
	patched bool
}

func (f *powerGrid) isLive(i int) bool { return f.live == nil || f.live[i] > 0 }

// kill marks cells lo to hi as holding no noise.
func (f *powerGrid) kill(lo, hi int) {
	if f.live == nil {
		f.live = borrowFilled(len(f.power), 1)
	}
	clear(f.live[lo:hi])
	clear(f.power[lo:hi])
}

// release gives back the grid's memory.
func (f *powerGrid) release() { giveBack(f.power, f.live) }

// liveCounts returns the number of live cells in a box around each cell.
func (f *powerGrid) liveCounts(half []int) []float64 {
	if f.live != nil {
		return boxSums(f.live, f.shape, half)
	}
	return boxSizes(f.shape, half)
}

// A scorer tests the neighbourhoods of each cell. A cell's score is the least
// noise power that would explain them all.
type scorer struct {
	powerGrid             *powerGrid
	power                 []float64
	innerPower, innerLive []float64
}

func (f *powerGrid) newScorer(power []float64) *scorer {
	return &scorer{f, power, boxSums(power, f.shape, f.guard), f.liveCounts(f.guard)}
}

// raise tests one more neighbourhood. It raises tight scores to its mean, and
// loose ones to what would leave that mean slack standard deviations high.
func (s *scorer) raise(loose, tight []float64, ring []int, slack float64) {
	outerPower, outerLive := boxSums(s.power, s.powerGrid.shape, ring), s.powerGrid.liveCounts(ring)
	defer giveBack(outerPower, outerLive)
	innerPower, innerLive := s.innerPower[:len(loose)], s.innerLive[:len(loose)]
	var count, toTight, toLoose float64
	for i := range loose {
		if n := outerLive[i] - innerLive[i]; n != count {
			count, toTight, toLoose = n, 0, 0
			if n > 0 {
				toTight, toLoose = 1/n, 1/(n+slack*math.Sqrt(n*s.powerGrid.cellVariance))
			}
		}
		sum := outerPower[i] - innerPower[i]
		loose[i], tight[i] = larger(loose[i], sum*toLoose), larger(tight[i], sum*toTight)
	}
}

// larger is max for a that is not negative, without a branch or a test for NaN.
func larger(a, b float64) float64 {
	return math.Float64frombits(uint64(max(int64(math.Float64bits(a)), int64(math.Float64bits(b)))))
}

// floors measures the noise with three tests of emptiness, each stricter than
// the last. The first suits a dense, loud signal and the last a faint one.
func (f *powerGrid) floors() []floor {
	loose := floats.ScaleTo(borrow(len(f.power)), 1/f.ceiling, f.power)
	tight, s := borrowCopy(loose), f.newScorer(f.power)
	defer giveBack(loose, tight, s.innerPower, s.innerLive)
	for _, ring := range f.near {
		s.raise(loose, tight, ring, emptySlack)
	}
	nearby := f.floor(loose)
	for _, ring := range f.far {
		s.raise(loose, tight, ring, emptySlack)
	}
	return []floor{nearby, f.floor(loose), f.floor(tight)}
}

// floor finds the least power that is the mean of the cells with scores below it.
func (f *powerGrid) floor(scores []float64) floor {
	// Scores go into bins by the top bits of their floats: 32 to an octave.
	const shift, lowest, highest = 47, 0x1p-100, 0x1p20
	first := int(math.Float64bits(lowest) >> shift)
	last := int(math.Float64bits(highest)>>shift) - first
	binOf := func(score float64) int { return max(0, min(int(math.Float64bits(score)>>shift)-first, last)) }
	type total struct{ power, count float64 }
	below := make([]total, last+1)
	for i, score := range scores {
		if f.isLive(i) {
			bin := &below[binOf(score)]
			bin.power += f.power[i]
			bin.count++
		}
	}
	for bin := range last {
		below[bin+1].power += below[bin].power
		below[bin+1].count += below[bin].count
	}
	cells := below[last].count
	if cells == 0 {
		return noFloor
	}
	// The lowest scores are luck, and a few cells can agree on anything.
	bin, fewest := binOf(f.least), min(cells, max(fewestEmpty*cells, fewestFloorCells*f.cellVariance))
	for below[bin].count < fewest {
		bin++
	}
	for next := bin; ; bin = next {
		if next = binOf(below[bin].power / below[bin].count); next <= bin {
			break
		}
	}
	// A cell sways the choice of its neighbours, which adds to the variance the
	// more, the fewer are chosen.
	chosen := below[bin]
	return floor{max(f.least, chosen.power/chosen.count), math.Sqrt(f.cellVariance / chosen.count * (2 - chosen.count/cells)), chosen.count / cells}
}

// liveRows counts the live frames of a spectrogram.
func (f *powerGrid) liveRows() int {
	rows := 0
	for j := range f.shape[0] {
		if f.isLive(j * f.shape[1]) {
			rows++
		}
	}
	return rows
}
