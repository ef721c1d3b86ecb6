package lamgen

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// windowSet holds the shapes that can be planted, from small to large. Small
// groups let a few loud cells through; large ones fail to converge where a wide
// region is a little loud. Windows are made of blocks of a few cells, which makes
// the likelihood ratios cheap beside the solver.
type windowSet struct {
	block   []int // cells per block on each axis
	windows []window
}

type window struct {
	size []int // in blocks
	// groups is the window's largest extent, in group extents.
	groups float64
	// ofPower says that the window is planted by a powerTilt.
	ofPower bool
	// tilts returns, in an STFT, the tilt for each place along the spectrum, from
	// where the window's last block is the first block of bins. Some may be nil.
	tilts func() []tilt
}

// before returns the blocks that the window has before its site on an axis.
func (w window) before(axis int) int { return (w.size[axis] - 1) / 2 }

func (w window) maxOrder() float64 {
	if w.ofPower {
		return maxPowerOrder
	}
	return 150
}

func newWindowSet(m *simulator) *windowSet {
	group, rank := m.influence.group, len(m.influence.group)
	set := &windowSet{block: perAxis(rank, func(axis int) int {
		return max(group[axis]/4, 1)
	})}
	add := func(groups ...float64) {
		w := window{size: slices.Repeat([]int{1}, rank)}
		for axis, extent := range group {
			if extent > 1 {
				w.size[axis] = max(int(math.Round(groups[axis]*float64(extent)/float64(set.block[axis]))), 1)
				w.groups = max(w.groups, float64(w.size[axis]*set.block[axis])/float64(extent))
			}
		}
		if !slices.ContainsFunc(set.windows, func(other window) bool { return slices.Equal(other.size, w.size) }) {
			set.windows = append(set.windows, w)
		}
	}
	for _, groups := range []float64{0, 0.4, 0.7, 1, 1.5, 2, 3} {
		add(groups, groups, groups)
	}
	if m.spectrum != nil {
		// Clicks and tones survive as well as blobs do.
		for _, time := range []float64{0, 0.5, 0.8} {
			for _, frequency := range []float64{0.4, 0.8, 1} {
				add(time, frequency)
			}
		}
		set.addTilts(m.spectrum)
	}
	slices.SortStableFunc(set.windows, func(a, b window) int { return cmp.Compare(a.groups, b.groups) })
	return set
}

func (set *windowSet) addTilts(s *spectrum) {
	responses := sync.OnceValue(s.responses)
	bins, block := s.transform.Bins(), set.block[1]
	for i := range set.windows {
		w := &set.windows[i]
		frames, width := w.size[0]*set.block[0], w.size[1]*block
		// An eigendecomposition for each place is affordable up to this size.
		ofPower := frames*width <= responseReach
		tilts := make([]tilt, ceilDiv(bins, block)+w.size[1]-1)
		w.ofPower, w.tilts = ofPower, sync.OnceValue(func() []tilt {
			for place := range tilts {
				end := (place + 1) * block
				if ofPower {
					tilts[place] = newPowerTilt(patch{s, frames, max(end-width, 0), min(end, bins)}, responses())
				} else if p := (patch{s, frames, max(end-width, 1), min(end, bins-1)}); p.high > p.low {
					tilts[place] = basisTilt{p}
				}
			}
			return tilts
		})
	}
}
