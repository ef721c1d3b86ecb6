package noise

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
)

// Array is noisy data of rank 2 or 3, in row-major order. NaN marks a missing sample.
type Array struct {
	// Values holds real and imaginary parts in turn, if the data are complex.
	Values  []float64
	Shape   []int
	Complex bool
	// Planes, if not nil, are the real arrays of which Values is the sum under Weights, as red,
	// green and blue are of a picture's brightness. Clipping is then looked for in them.
	Planes  [][]float64
	Weights []float64
}

// ArrayProfile is steady noise in an array. Its power at a frequency is σ² times
// the product of one spectrum for each axis.
type ArrayProfile struct {
	Level
	// Spectra has one for each axis longer than 1, as [Profile.Spectrum] gives it.
	// It is nil for white noise.
	Spectra [][]float64
	// Clipped says that rails cut the noise short, and that the level is what it was before.
	Clipped bool
}

// White measures the noise as if it were white.
func (a Array) White() (ArrayProfile, error) {
	return a.measure(func(r *record) (ArrayProfile, error) {
		white, err := r.whiteFloor()
		return ArrayProfile{Level: r.level(white.floor)}, err
	})
}

// Profile measures noise of any such spectrum: whatever is steady and spread over the other axes counts.
func (a Array) Profile() (ArrayProfile, error) { return a.colored(false, false) }

// CappedProfile is to [Array.Profile] as [CappedProfile] is to [EstimateProfile].
func (a Array) CappedProfile() (ArrayProfile, error) { return a.colored(true, false) }

// Detect returns the capped profile if what it adds to white noise looks like
// noise, and otherwise the level of [EstimateLevel].
func (a Array) Detect() (ArrayProfile, error) { return a.colored(true, true) }

func (a Array) colored(capped, mustEarn bool) (ArrayProfile, error) {
	return a.measure(func(r *record) (ArrayProfile, error) { return r.arrayProfile(capped, mustEarn) })
}

func (a Array) measure(fit func(*record) (ArrayProfile, error)) (ArrayProfile, error) {
	parts := 1
	if a.Complex {
		parts = 2
	}
	r, err := newRecord(a.Values, a.Shape, parts)
	if err != nil || r.unit == 0 {
		return ArrayProfile{}, err
	}
	p, err := fit(r)
	if err != nil || len(r.shape) == 1 || a.Complex {
		return p, err
	}
	return a.allowForRails(p, fit)
}

func (r *record) arrayProfile(capped, mustEarn bool) (ArrayProfile, error) {
	white, err := r.whiteFloor()
	plain := ArrayProfile{Level: r.level(white.floor)}
	if err != nil || plain.Sigma == 0 {
		return plain, err
	}
	blocks, err := r.blockPowers()
	if blocks == nil {
		return plain, err
	}
	fit := fitAxes(blocks, capped)
	if !slices.Contains(fit.colored, true) || mustEarn && !fit.earns(white.power) {
		return plain, nil
	}
	p := ArrayProfile{Level: r.level(fit.floor())}
	for axis, power := range fit.power {
		spectrum := []float64{1, 1}
		if fit.colored[axis] {
			spectrum = make([]float64, len(power))
			for i, v := range power {
				spectrum[i] = v / bandMean(power)
			}
		}
		p.Spectra = append(p.Spectra, spectrum)
	}
	return p, nil
}

// An axisFit explains the floor of each bin as a product of one spectrum for each axis.
type axisFit struct {
	*blockPowers
	floors        []float64 // of each bin
	cycles        [][]int   // each bin's place in each spectrum
	relativeError float64   // of a bin's floor
	power         [][]float64
	colored       []bool
}

func fitAxes(b *blockPowers, capped bool) *axisFit {
	const rounds = 3
	f := &axisFit{blockPowers: b, relativeError: 1.5 / math.Sqrt(float64(b.blocks)), colored: make([]bool, len(b.frame))}
	for cells := range slices.Chunk(b.power, b.blocks) {
		f.floors, f.cycles = append(f.floors, steadyPower(cells)), append(f.cycles, b.folded(len(f.cycles)))
	}
	for _, side := range b.frame {
		f.power = append(f.power, slices.Repeat([]float64{1}, max(2, side/2+1)))
	}
	for range rounds {
		for axis, side := range b.frame {
			if side > 1 {
				f.refit(axis, capped)
			}
		}
	}
	return f
}

// steadyPower is the mean of the cells of one bin that noise explains.
func steadyPower(cells []float64) float64 {
	const rounds = 3
	cut := math.Exp(-floorCut)
	mean := numeric.Quantile(slices.Clone(cells), lowQuantile) / -math.Log(1-lowQuantile)
	for range rounds {
		var sum, count float64
		for _, power := range cells {
			if power <= floorCut*mean {
				sum, count = sum+power, count+1
			}
		}
		mean = sum / count / (1 - floorCut*cut/(1-cut))
	}
	return max(mean, tiny)
}

func (f *axisFit) at(bin int) float64 {
	power := 1.0
	for axis, i := range f.cycles[bin] {
		power *= f.power[axis][i]
	}
	return power
}

// refit gives each frequency of one axis the level that is flat along the others.
// A signal that is coherent along them stands on a few of their bins, and is passed over.
func (f *axisFit) refit(axis int, capped bool) {
	power := f.power[axis]
	lines := make([][]float64, len(power))
	loudest := 1.0
	for other, spectrum := range f.power {
		if other != axis {
			loudest *= slices.Max(spectrum)
		}
	}
	for bin, floor := range f.floors {
		i := f.cycles[bin][axis]
		if others := f.at(bin) / power[i]; others*steepestClimb > loudest { // a stop band holds only signal
			lines[i] = append(lines[i], floor/others)
		}
	}
	bands := &bandFloor{power: make([]float64, floorBands+1)}
	for i, line := range lines {
		flat := (&bandFloor{line, f.relativeError}).flatFloor()
		if power[i] = flat.power; i == len(lines)/2 {
			bands.relativeError = flat.relativeError
		}
	}
	resample(bands.power, power)
	ceiling := math.Inf(1)
	if capped {
		ceiling = bands.arrayCeiling()
	}
	const shortestSide = 8
	f.colored[axis] = f.frame[axis] >= shortestSide &&
		min(ceiling, bands.level(1-narrowHill/2)) > clearly*math.Exp(bands.relativeError)*bands.level(narrowHill/2)
	flat := bands.flatFloor().power
	for i := range power {
		if power[i] = min(power[i], ceiling); !f.colored[axis] {
			power[i] = flat
		}
	}
}

// arrayCeiling is where a spectrum becomes too narrow or too steep for noise. It is 0
// for a flat floor with a hill on it.
func (b *bandFloor) arrayCeiling() float64 {
	median, broad, plateau := b.level(0.5), b.level(1-narrowHill), b.highestPlateau()
	switch {
	case plateau > wild*median && negligible*plateau > broad: // a pass band
		return plateau
	case b.isFlat():
		return 0
	case negligible*broad < steepestClimb*median:
		return negligible * broad
	}
	return medianCeiling * median
}

func (f *axisFit) floor() floor {
	power := 1.0
	for _, spectrum := range f.power {
		power *= bandMean(spectrum)
	}
	var sum, squares float64
	for bin := range f.floors {
		sum, squares = sum+f.at(bin), squares+f.at(bin)*f.at(bin)
	}
	return floor{power: power, relativeError: math.Hypot(textureLeak, f.relativeError*math.Sqrt(f.cellVariance*squares)/sum)}
}

// earns reports whether the fit explains most of the bins where it rises above white
// noise, and whether nearly every block holds as much there. A signal can only add to
// noise, while textures and edges come and go.
func (f *axisFit) earns(white float64) bool {
	const quietShare, deviations = 0.05, 1.65
	var excess, explained, squares, holes float64
	inBlocks := make([]float64, f.blocks)
	for bin, floor := range f.floors {
		model := f.at(bin)
		if model < clearly*white {
			continue
		}
		if excess += model; math.Abs(math.Log(floor/model)) > math.Log(flatTolerance)+f.relativeError {
			continue
		}
		explained, squares = explained+model, squares+model*model
		for block, power := range f.blockPowers.power[bin*f.blocks:][:f.blocks] {
			if inBlocks[block] += power; power < holeDepth*floor {
				holes += model / float64(f.blocks)
			}
		}
	}
	chance := deviations * math.Sqrt(f.cellVariance*squares) / explained
	return f.floor().power > negligible*white && explained > excess/2 && holes > fewestHoles*explained &&
		flatTolerance*numeric.Quantile(inBlocks, quietShare) > explained*math.Exp(-chance)
}
