package lamgen

import "slices"

// siteLayout places the sites of an importance sampler in an array.
type siteLayout struct {
	extent, blocks grid
	// blockOfRow and blockOfColumn add up to the block of a cell.
	blockOfRow, blockOfColumn []int

	// near holds the offsets of W, a box of nearSize blocks around a site.
	near, nearSize []int
	// sites lie period blocks apart, in rows that each make one replicate.
	sites  []site
	period []int
	rows   int
	// windowCells holds the offsets of each window's cells from its site's first cell.
	windowCells [][]int
	// In an STFT, firstBin is the column of bin 0, and lastSite the last column of
	// blocks that may hold a site.
	firstBin, lastSite int
}

type site struct{ block, cell int }

// newSiteLayout makes an array of about the given size for the first windows of a set.
// The smaller they are, the nearer to each other they can be planted.
func newSiteLayout(m *simulator, set *windowSet, windows, cells int) *siteLayout {
	rank, groups := len(set.block), set.windows[windows-1].groups
	inBlocks := func(axis int, groups float64) int { return ceilDiv(m.influence.cells(axis, groups), set.block[axis]) }
	inCells := func(blocks []int) []int {
		return perAxis(rank, func(axis int) int { return blocks[axis] * set.block[axis] })
	}
	widest := make([]int, rank)
	for _, w := range set.windows[:windows] {
		widest = perAxis(rank, func(axis int) int { return max(widest[axis], w.size[axis]) })
	}
	reach := perAxis(rank, func(axis int) int { return inBlocks(axis, min(max(groups/2, 0.6), 1.5)) })
	// The weights of a site look at windows up to 2·reach away, which must not touch
	// the next site's window. The gap and the border keep the pull of the neighbours
	// and of the zeros outside to a few tenths of a per cent of α.
	l := &siteLayout{period: perAxis(rank, func(axis int) int { return 2*reach[axis] + widest[axis] + inBlocks(axis, max(3.5-groups, 1)) })}
	border := perAxis(rank, func(axis int) int {
		return reach[axis] + max(inBlocks(axis, min(3.5+groups, 5)), reach[axis]+widest[axis]/2)
	})
	var count []int
	resize := func(n int) {
		count = slices.Repeat([]int{n}, rank)
		l.blocks = perAxis(rank, func(axis int) int { return (n-1)*l.period[axis] + 2*border[axis] + 1 })
		if m.spectrum != nil {
			// Sites go as far beyond the spectrum as W reaches into it.
			pad, bins := reach[1]+max(reach[1], widest[1]/2), ceilDiv(m.spectrum.transform.Bins(), set.block[1])
			l.blocks[1], l.firstBin = bins+2*pad, pad*set.block[1]
			border[1], l.lastSite = pad-reach[1], pad+bins-1+reach[1]
			count[1] = ceilDiv(l.lastSite-border[1]+1, l.period[1])
		}
		l.extent = inCells(l.blocks)
	}
	l.rows = 1
	for resize(2); l.extent.size() <= cells; resize(l.rows + 1) {
		l.rows++
	}
	resize(l.rows)

	firstCells := l.extent.lattice(inCells(border), count, inCells(l.period))
	for i, block := range l.blocks.lattice(border, count, l.period) {
		l.sites = append(l.sites, site{block, firstCells[i]})
	}
	l.nearSize = perAxis(rank, func(axis int) int { return 2*reach[axis] + 1 })
	l.near = l.blocks.box(perAxis(rank, func(axis int) int { return -reach[axis] }), l.nearSize)
	for _, w := range set.windows[:windows] {
		corner := perAxis(rank, func(axis int) int { return -w.before(axis) })
		l.windowCells = append(l.windowCells, l.extent.box(inCells(corner), inCells(w.size)))
	}
	l.mapBlocks(set.block)
	return l
}

func (l *siteLayout) mapBlocks(block []int) {
	last := len(l.extent) - 1
	l.blockOfColumn = perAxis(l.extent[last], func(column int) int { return column / block[last] })
	l.blockOfRow = []int{0}
	for axis := range last {
		var next []int
		for _, outer := range l.blockOfRow {
			for i := range l.extent[axis] {
				next = append(next, (outer+i/block[axis])*l.blocks[axis+1])
			}
		}
		l.blockOfRow = next
	}
}

// sumBlocks adds up the cells of each block, with the weights of an STFT's bins if given.
func (l *siteLayout) sumBlocks(dst, cells, weights []float64) []float64 {
	dst = grow(dst, l.blocks.size())
	clear(dst)
	columns := len(l.blockOfColumn)
	for row, start := range l.blockOfRow {
		in, out := cells[row*columns:][:columns], dst[start:]
		if weights == nil {
			for column, block := range l.blockOfColumn {
				out[block] += in[column]
			}
		}
		for bin, weight := range weights {
			out[l.blockOfColumn[l.firstBin+bin]] += weight * in[l.firstBin+bin]
		}
	}
	return dst
}
