package lamgen

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var xW, xM, xB, xP = 1.5, 3.0, 5.0, 1.0

// planted is the importance sampler of the package comment. It plants many loud
// windows in one field, too far apart to feel each other. All its geometry is in
// blocks of a few cells, which makes the weights cheap beside the solver.
type planted struct {
	*medium
	field, blocks grid
	block         []int // cells per block on each axis
	// blockOfRow and blockOfColumn add up to the block of a cell.
	blockOfRow, blockOfColumn []int

	reach  []int // W is the blocks this far from a site, or nearer
	period []int
	near   []int // offsets of W
	// sites holds the blocks where windows go, in rows that each make a unit. In an
	// STFT each row is moved along the spectrum at random, so that every bin is served.
	sites    []site
	rows     int
	firstBin int
	lastSite int // the last column of blocks that may hold a site
	windows  []window
}

type site struct{ block, cell int }

// window is one shape that can be planted.
type window struct {
	size   []int   // in blocks
	corner int     // offset of its first block from the site, never positive
	cells  []int   // offsets of its cells from the site's first cell
	shape  float64 // of the gamma distribution of its energy
}

type blockScratch struct {
	energy, interior, edge, sums, spare, ratio []float64
}

// newPlanted lays out a field of about the given size.
func newPlanted(m *medium, cells int) *planted {
	group, rank := m.spread.group, len(m.spread.group)
	p := &planted{medium: m}
	p.block = perAxis(rank, func(axis int) int {
		if group.Size() < 12 {
			return max(group[axis]/4, 1)
		}
		return max(group[axis]/3, min(group[axis]/2, 2), 1)
	})
	inBlocks := func(groups float64) []int {
		return perAxis(rank, func(axis int) int { return ceilDiv(m.spread.cells(axis, groups), p.block[axis]) })
	}
	sizes := p.windowSizes()
	widest := sizes[len(sizes)-1]
	p.reach = inBlocks(xW)
	// The weights at a site look at windows up to 2·reach away, which must not
	// touch the next site's window.
	p.period = perAxis(rank, func(axis int) int { return 2*p.reach[axis] + widest[axis] + inBlocks(xP)[axis] })
	border := perAxis(rank, func(axis int) int {
		return p.reach[axis] + max(inBlocks(xB)[axis], p.reach[axis]+widest[axis]/2)
	})
	var count []int
	layOut := func(n int) {
		count = slices.Repeat([]int{n}, rank)
		p.blocks = perAxis(rank, func(axis int) int { return (n-1)*p.period[axis] + 2*border[axis] + 1 })
		if m.spectrum != nil {
			// Sites go as far beyond the spectrum as W reaches into it, among cells
			// that the solver never sees.
			pad, bins := p.reach[1]+max(p.reach[1], widest[1]/2), ceilDiv(m.spectrum.transform.Bins(), p.block[1])
			p.blocks[1], p.firstBin = bins+2*pad, pad*p.block[1]
			border[1], p.lastSite = pad-p.reach[1], pad+bins-1+p.reach[1]
			count[1] = ceilDiv(p.lastSite-border[1]+1, p.period[1])
		}
		p.field = perAxis(rank, func(axis int) int { return p.blocks[axis] * p.block[axis] })
	}
	p.rows = 1
	for layOut(2); p.field.size() <= cells; layOut(p.rows + 1) {
		p.rows++
	}
	layOut(p.rows)

	inCells := func(blocks []int) []int {
		return perAxis(rank, func(axis int) int { return blocks[axis] * p.block[axis] })
	}
	firstCells := p.field.lattice(inCells(border), count, inCells(p.period))
	for i, block := range p.blocks.lattice(border, count, p.period) {
		p.sites = append(p.sites, site{block, firstCells[i]})
	}
	p.near = p.blocks.box(perAxis(rank, func(axis int) int { return -p.reach[axis] }), p.nearSize())
	for _, size := range sizes {
		corner := perAxis(rank, func(axis int) int { return -(size[axis] - 1) / 2 })
		cells := p.field.box(inCells(corner), inCells(size))
		p.windows = append(p.windows, window{size, p.blocks.index(corner), cells, float64(len(cells)) * m.marginal.shape})
	}
	p.mapBlocks()
	return p
}

func (p *planted) nearSize() []int {
	return perAxis(len(p.reach), func(axis int) int { return 2*p.reach[axis] + 1 })
}

// windowSizes lists the shapes that may matter, in blocks, from small to large.
// Small groups let single loud cells through; large ones never converge where a
// wide region is a little loud.
func (p *planted) windowSizes() [][]int {
	var sizes [][]int
	for _, groups := range []float64{0, 0.4, 0.7, 1, 1.5, 2, xM} {
		size := perAxis(len(p.block), func(axis int) int {
			if p.spread.group[axis] == 1 {
				return 1
			}
			return max(int(math.Round(groups*float64(p.spread.group[axis])/float64(p.block[axis]))), 1)
		})
		if sizes == nil || !slices.Equal(size, sizes[len(sizes)-1]) {
			sizes = append(sizes, size)
		}
	}
	return sizes
}

func (p *planted) mapBlocks() {
	last := len(p.field) - 1
	p.blockOfColumn = perAxis(p.field[last], func(column int) int { return column / p.block[last] })
	p.blockOfRow = []int{0}
	for axis := range last {
		var next []int
		for _, outer := range p.blockOfRow {
			for i := range p.field[axis] {
				next = append(next, (outer+i/p.block[axis])*p.blocks[axis+1])
			}
		}
		p.blockOfRow = next
	}
}

func (p *planted) batchSize() (cells, units int) { return p.field.size(), p.rows }

// planting is what was done at one site.
type planting struct {
	row, block int
	window     int // len(windows) for none
	energy     float64
}

func (p *planted) sample(w *scratch, rng *rand.Rand, lambda float64, mix mixture) (batch, error) {
	p.fill(w, rng, p.field.size())
	plantings := p.plant(w.energy, rng, mix)
	if err := p.denoise(w, rng, p.field, p.firstBin, lambda); err != nil {
		return batch{}, err
	}
	b := &w.blocks
	b.energy = p.sumBlocks(b.energy, w.energy, 0, nil)
	// scale turns the sum over a row of sites into a mean over cells.
	scale := float64(p.rows) / float64(len(p.sites)*grid(p.block).size())
	var edgeShare float64
	if s := p.spectrum; s == nil {
		b.interior = p.sumBlocks(b.interior, w.output, 0, nil)
	} else {
		b.interior = p.sumBlocks(b.interior, w.output, p.firstBin, s.interior)
		b.edge = p.sumBlocks(b.edge, w.output, p.firstBin, s.edge)
		scale = float64(p.period[1]) / float64(p.block[0])
		edgeShare = float64(2*s.edgeBins) / float64(s.transform.Hop())
	}
	p.likelihoodRatios(b, mix)
	p.blocks.boxSums(b.sums, b.spare, b.ratio, p.nearSize())

	result := batch{units: make([]unit, p.rows), yields: make([]yield, len(p.windows)+1)}
	for _, at := range plantings {
		var interior, edge float64
		for _, offset := range p.near {
			i := at.block + offset
			weight := scale / b.sums[i+p.near[0]]
			interior += weight * b.interior[i]
			if edgeShare > 0 {
				edge += weight * b.edge[i]
			}
		}
		result.units[at.row].interior += interior
		result.units[at.row].edge += edge
		result.yields[at.window].record((1-edgeShare)*interior+edgeShare*edge, at.energy)
	}
	return result, nil
}

// plant makes one window louder at each site. Adding a Gamma(n) variate to its
// energy E tilts the noise's density by Eⁿ.
func (p *planted) plant(energy []float64, rng *rand.Rand, mix mixture) []planting {
	plantings := make([]planting, 0, len(p.sites))
	for row := range p.rows {
		shift := 0
		if p.spectrum != nil {
			shift = rng.IntN(p.period[1])
		}
		perRow := len(p.sites) / p.rows
		for _, s := range p.sites[row*perRow:][:perRow] {
			if p.spectrum != nil {
				if s.block%p.blocks[1]+shift > p.lastSite {
					continue
				}
				s = site{s.block + shift, s.cell + shift*p.block[1]}
			}
			at := planting{row: row, block: s.block, window: mix.pick(rng)}
			if at.window < len(p.windows) {
				cells := p.windows[at.window].cells
				var before float64
				for _, offset := range cells {
					before += energy[s.cell+offset]
				}
				at.energy = before
				for range mix[at.window].order() {
					at.energy += rng.ExpFloat64()
				}
				for _, offset := range cells {
					energy[s.cell+offset] *= at.energy / max(before, 1e-300)
				}
			}
			plantings = append(plantings, at)
		}
	}
	return plantings
}

// sumBlocks adds up the cells of each block. Given weights, it takes only the
// columns that they cover, from firstColumn.
func (p *planted) sumBlocks(dst, cells []float64, firstColumn int, weights []float64) []float64 {
	dst = grow(dst, p.blocks.size())
	clear(dst)
	columns := len(p.blockOfColumn)
	for row, start := range p.blockOfRow {
		in, out := cells[row*columns:][:columns], dst[start:]
		if weights == nil {
			for column, block := range p.blockOfColumn {
				out[block] += in[column]
			}
		}
		for i, weight := range weights {
			out[p.blockOfColumn[firstColumn+i]] += weight * in[firstColumn+i]
		}
	}
	return dst
}

// likelihoodRatios sets b.ratio[j] to Lⱼ: how much likelier the field is if the
// mixture was planted at block j than if nothing was.
func (p *planted) likelihoodRatios(b *blockScratch, mix mixture) {
	n := p.blocks.size()
	b.ratio, b.sums, b.spare = grow(b.ratio, n), grow(b.sums, n), grow(b.spare, n)
	for i := range b.ratio {
		b.ratio[i] = unplantedShare
	}
	for i, part := range mix {
		if part.share == 0 {
			continue
		}
		// The ratio is Eⁿ over its mean, Γ(shape+n)/Γ(shape). Scaling E first avoids overflow.
		win, order := p.windows[i], part.order()
		above, _ := math.Lgamma(win.shape + float64(order))
		below, _ := math.Lgamma(win.shape)
		p.blocks.boxSums(b.sums, b.spare, b.energy, win.size)
		floats.Scale(math.Exp((math.Log(part.share)+below-above)/float64(order)), b.sums)
		addPowers(b.ratio[-win.corner:], b.sums, order)
	}
}

// addPowers adds xⁿ to dst, four at a time to hide the latency of squaring.
func addPowers(dst, x []float64, n int) {
	whole := len(dst) &^ 3
	for i := whole; i < len(dst); i++ {
		dst[i] += math.Pow(x[i], float64(n))
	}
	for i := 0; i < whole; i += 4 {
		in, out := x[i:i+4], dst[i:i+4]
		a, b, c, d := in[0], in[1], in[2], in[3]
		pa, pb, pc, pd := 1.0, 1.0, 1.0, 1.0
		for bits := n; ; a, b, c, d = a*a, b*b, c*c, d*d {
			if bits&1 != 0 {
				pa, pb, pc, pd = pa*a, pb*b, pc*c, pd*d
			}
			if bits >>= 1; bits == 0 {
				break
			}
		}
		out[0], out[1], out[2], out[3] = out[0]+pa, out[1]+pb, out[2]+pc, out[3]+pd
	}
}
