package lamgen

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// importanceSampler is the sampler of the package comment. It plants many
// windows in one array, too far apart to feel each other.
type importanceSampler struct {
	*simulator
	*windowSet
	*siteLayout
}

type blockScratch struct {
	energy, power, interior, edge, sums, spare, ratio []float64
}

func (p importanceSampler) batchSize() (cells, replicates int) { return p.extent.size(), p.rows }

// planting is what is done at one site.
type planting struct {
	site
	row    int
	window int // len(mixture) for none
	excess float64
}

func (p importanceSampler) drawBatch(w *scratch, rng *rand.Rand, lambda float64, mix mixture) (batch, error) {
	p.draw(w, rng, p.extent)
	plantings := p.choose(rng, mix)
	if p.spectrum == nil {
		p.plantCells(w.energy, rng, mix, plantings)
	} else {
		p.plantSignal(w, rng, mix, plantings)
	}
	if err := p.denoise(w, p.extent, p.firstBin, lambda); err != nil {
		return batch{}, err
	}
	b := &w.blocks
	b.energy = p.sumBlocks(b.energy, w.energy, nil)
	// scale turns the sum over a row of sites into a mean over cells.
	scale := float64(p.rows) / float64(len(p.sites)*grid(p.block).size())
	var edgeShare float64
	if s := p.spectrum; s == nil {
		b.interior = p.sumBlocks(b.interior, w.output, nil)
	} else {
		b.power = p.sumBlocks(b.power, w.power, nil)
		b.interior = p.sumBlocks(b.interior, w.output, s.interior)
		b.edge = p.sumBlocks(b.edge, w.output, s.edge)
		scale = float64(p.period[1]) / float64(p.block[0])
		edgeShare = float64(4*s.edgeBins) / float64(p.spec.Noise.Frame)
	}
	p.likelihoodRatios(b, mix)
	p.blocks.boxSums(b.sums, b.spare, b.ratio, p.nearSize)

	result := batch{replicates: make([]replicate, p.rows), yields: make([]yield, len(mix)+1)}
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
		result.replicates[at.row].interior += interior
		result.replicates[at.row].edge += edge
		result.yields[at.window].record((1-edgeShare)*interior+edgeShare*edge, at.excess)
	}
	return result, nil
}

// choose picks a window for each site. In an STFT, which is not stationary along
// the spectrum, it moves each row of sites at random, so that every bin is served.
func (p importanceSampler) choose(rng *rand.Rand, mix mixture) []planting {
	plantings := make([]planting, 0, len(p.sites))
	for row, sites := range slices.Collect(slices.Chunk(p.sites, len(p.sites)/p.rows)) {
		shift := 0
		if p.spectrum != nil {
			shift = rng.IntN(p.period[1])
		}
		for _, s := range sites {
			if p.spectrum == nil || s.block%p.blocks[1]+shift <= p.lastSite {
				s.block += shift
				plantings = append(plantings, planting{site: s, row: row, window: mix.pick(rng)})
			}
		}
	}
	return plantings
}

// plantCells makes the windows louder. Adding a Gamma(n) variate to a window's
// energy E tilts the noise's density by Eⁿ.
func (p importanceSampler) plantCells(energy []float64, rng *rand.Rand, mix mixture, plantings []planting) {
	for i, at := range plantings {
		if at.window == len(mix) {
			continue
		}
		cells, n := p.windowCells[at.window], mix[at.window].order()
		before := math.SmallestNonzeroFloat64
		for _, offset := range cells {
			before += energy[at.cell+offset]
		}
		after := before + gamma(rng, n)
		for _, offset := range cells {
			energy[at.cell+offset] = energy[at.cell+offset] / before * after
		}
		plantings[i].excess = after - p.shapeOf(at.window) - float64(n)
	}
}

// shapeOf returns the shape of the gamma distribution of a window's energy.
func (p importanceSampler) shapeOf(window int) float64 {
	return float64(len(p.windowCells[window])) * p.marginal.shape
}

func (p importanceSampler) plantSignal(w *scratch, rng *rand.Rand, mix mixture, plantings []planting) {
	t := p.spectrum.transform
	w.coefficients = t.Forward(w.coefficients, w.signal)
	w.changes = grow(w.changes, len(w.coefficients))
	clear(w.changes)
	for i, at := range plantings {
		if at.window == len(mix) {
			continue
		}
		win := p.windows[at.window]
		if tilt := p.tiltAt(win, at.block%p.blocks[1]-win.before(1)); tilt != nil {
			frame := (at.block/p.blocks[1] - win.before(0)) * p.block[0]
			plantings[i].excess = tilt.plant(w.changes, w.coefficients, rng, frame, mix[at.window].order())
		}
	}
	w.added = t.Inverse(w.added, w.changes, len(w.signal))
	floats.Add(w.signal, w.added)
}

// tiltAt returns the tilt of the window that starts at a column of blocks, or nil
// if it misses the spectrum.
func (p importanceSampler) tiltAt(win window, column int) tilt {
	tilts := win.tilts()
	if place := column + win.size[1] - 1 - p.firstBin/p.block[1]; place >= 0 && place < len(tilts) {
		return tilts[place]
	}
	return nil
}

// likelihoodRatios sets b.ratio[j] to Lⱼ: how much likelier the array is if the
// mixture was planted at block j than if nothing was.
func (p importanceSampler) likelihoodRatios(b *blockScratch, mix mixture) {
	blocks := p.blocks.size()
	b.ratio, b.sums, b.spare = grow(b.ratio, blocks), grow(b.sums, blocks), grow(b.spare, blocks)
	for i := range b.ratio {
		b.ratio[i] = unplantedShare
	}
	for i, part := range mix {
		win, n := p.windows[i], part.order()
		energy := b.energy
		if win.ofPower {
			energy = b.power
		}
		p.blocks.boxSums(b.sums, b.spare, energy, win.size)
		// A window adds share·Eⁿ/mean(Eⁿ). Scaling E first avoids overflow.
		factor := func(logMoment float64) float64 { return math.Exp((math.Log(part.share) - logMoment) / float64(n)) }
		if p.spectrum == nil {
			floats.Scale(factor(gammaLogMoment(p.shapeOf(i), n)), b.sums)
		} else {
			for column := range p.blocks[1] {
				scale, constant := 0.0, factor(0)
				if tilt := p.tiltAt(win, column); tilt != nil {
					scale, constant = factor(tilt.logMoment(n)), 0
				}
				for j := column; j < blocks; j += p.blocks[1] {
					b.sums[j] = b.sums[j]*scale + constant
				}
			}
		}
		addPowers(b.ratio[p.blocks.index(perAxis(len(p.block), win.before)):], b.sums, n)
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
