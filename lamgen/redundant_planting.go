package lamgen

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// plantedField is the importance sampler of the package comment, for a redundantField.
// A window's coefficients are correlated, so it tilts the noise by exp(θE) of their energy E.
// The mixture needs no pilot: each window gets a share by its chance of surviving.
type plantedField struct {
	*redundantField
	families func() []windowFamily
	mixtures sync.Map // of func() []windowTilt, by λ
}

type windowTilt struct {
	family *windowFamily
	frameWindow
	// Its part in the likelihood ratio is exp(θE + offset).
	theta, offset float64
	// upTo is the sum of the shares as far as this one.
	upTo float64
}

func newPlantedField(f *redundantField) *plantedField {
	return &plantedField{redundantField: f, families: sync.OnceValue(func() (families []windowFamily) {
		for i, s := range f.sheets {
			for _, size := range windowSizes(s) {
				families = append(families, f.newWindowFamily(i, size))
			}
		}
		return families
	})}
}

func (p *plantedField) tiltsAt(lambda float64) []windowTilt {
	tilts, _ := p.mixtures.LoadOrStore(lambda, sync.OnceValue(func() []windowTilt { return p.newTilts(lambda) }))
	return tilts.(func() []windowTilt)()
}

func (p *plantedField) newTilts(lambda float64) (tilts []windowTilt) {
	// A finite run leaves part of a window a little under its threshold. Beyond loudest, α is too small to measure.
	const under, loudest = 0.9, 400
	var shares []float64
	families := p.families()
	for i := range families {
		family := &families[i]
		energy, chances := min(under*family.survives*lambda*lambda, loudest), make([]float64, len(family.members))
		for j, w := range family.members {
			theta, logMean := w.tiltFor(energy)
			tilts = append(tilts, windowTilt{family: family, frameWindow: w, theta: theta, offset: -logMean})
			chances[j] = p.sheets[family.sheet].density * math.Exp(logMean-theta*energy) // Chernoff's bound
		}
		shares = append(shares, chances...)
	}
	// The bounds are rough, so half of the mixture is spread evenly over the sizes.
	ofSize := map[int]float64{}
	for i, t := range tilts {
		ofSize[grid(t.family.size).size()] += shares[i]
	}
	all, sum := floats.Sum(shares), 0.0
	for i := range tilts {
		t := &tilts[i]
		share := (1 - unplantedShare) * shares[i] * (1/all + 1/(ofSize[grid(t.family.size).size()]*float64(len(ofSize)))) / 2
		sum += share
		t.offset, t.upTo = t.offset+math.Log(share), sum
	}
	return tilts
}

func (p *plantedField) drawBatch(w *scratch, rng *rand.Rand, lambda float64, _ mixture) (batch, error) {
	tilts, rank := p.tiltsAt(lambda), len(p.axes)
	width := perAxis(rank, func(axis int) int { return p.axes[axis].width })
	sites := eachIndex(slices.Repeat([]int{p.sites}, rank))
	p.draw(w, rng)
	for _, site := range sites {
		for axis, a := range p.axes {
			site[axis] = a.margin + a.width/2 + site[axis]*a.spacing()
		}
		u := rng.Float64()
		if i := sort.Search(len(tilts), func(i int) bool { return tilts[i].upTo > u }); i < len(tilts) {
			p.plant(w.signal, rng, tilts[i].family, tilts[i].frameWindow, tilts[i].theta, site)
		}
	}
	b := &w.blocks
	b.ratio = grow(b.ratio, p.cells.size())
	for i := range b.ratio {
		b.ratio[i] = unplantedShare
	}
	err := p.denoise(w, lambda, func(sheet int, power []float64) {
		for ; len(tilts) > 0 && tilts[0].family.sheet == sheet; tilts = tilts[len(tilts[0].family.members):] {
			p.addRatios(b, power, tilts[:len(tilts[0].family.members)])
		}
	})
	if err != nil {
		return batch{}, err
	}
	// A cell counts over the sum of the ratios of all the sites from which it would be counted.
	b.sums, b.spare = grow(b.sums, len(b.ratio)), grow(b.spare, len(b.ratio))
	p.cells.boxSums(b.sums, b.spare, b.ratio, width)
	hops := perAxis(rank, func(axis int) int { return p.axes[axis].hop })
	inCell, back := p.samples.box(make([]int, rank), hops), p.cells.index(perAxis(rank, func(axis int) int { return width[axis] - 1 }))
	sum := 0.0
	for _, site := range sites {
		starts := p.samples.lattice(perAxis(rank, func(axis int) int { return site[axis] * hops[axis] }), width, hops)
		for i, cell := range p.cells.box(site, width) {
			energy := 0.0
			for _, offset := range inCell {
				for _, v := range w.signal[(starts[i]+offset)*p.parts:][:p.parts] {
					energy += v * v
				}
			}
			sum += energy / b.sums[cell-back]
		}
	}
	return batch{replicates: []replicate{{interior: sum / float64(len(sites)*len(inCell))}}}, nil
}

// addRatios adds to each cell of b.ratio the likelihood ratios of one family's windows there.
func (p *plantedField) addRatios(b *blockScratch, power []float64, tilts []windowTilt) {
	family, rank := tilts[0].family, len(p.axes)
	s := p.sheets[family.sheet]
	b.energy, b.power = grow(b.energy, len(power)), grow(b.power, len(power))
	s.shape.spacedSums(b.energy, b.power, power, family.size, s.step)
	// Only the cells within a width of the sites are read.
	first := perAxis(rank, func(axis int) int { return p.axes[axis].margin + p.axes[axis].width/2 - p.axes[axis].width + 1 })
	rows := perAxis(rank, func(axis int) int { return p.sites * p.axes[axis].spacing() })
	run := rows[rank-1]
	rows[rank-1] = 1
	cells := p.cells.box(first, rows)
	positions := s.shape[rank:].box(perAxis(rank, func(axis int) int { return first[axis] - family.lead[axis] }), rows)
	for _, t := range tilts {
		energies := b.energy[s.shape[:rank].index(t.bins)*s.shape[rank:].size():]
		for row, cell := range cells {
			ratios := b.ratio[cell:][:run]
			for i, energy := range energies[positions[row]:][:run] {
				ratios[i] += math.Exp(t.theta*energy + t.offset)
			}
		}
	}
}

// eachIndex lists the indices of an array, in row-major order.
func eachIndex(shape grid) [][]int {
	all := make([][]int, shape.size())
	for i := range all {
		all[i] = perAxis(len(shape), func(axis int) int { return i / shape[axis+1:].size() % shape[axis] })
	}
	return all
}
