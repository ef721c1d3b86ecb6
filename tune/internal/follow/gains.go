package follow

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/model"
)

// A [Follower] finds its gains on patches of the spectrogram: bandBins bins of two frames.
// Conversions here forbid a fused multiply-add, which only some CPUs would use.
//
// The thresholds were set with ARCTIC in synthetic noises, and NOIZEUS, in view.
const (
	bandBins = 8
	// A signal seldom reaches the quietQuantile of a row's patches, which in noise is quietLevel times their mean.
	quietQuantile, quietLevel = 0.3, 0.8
	// patchCeiling, times the mean, is the most that a patch of noise is taken to hold.
	patchCeiling = 2.25
	// rowDecay is the weight of a row over that of the next nearer one.
	rowDecay = 0.85
	// A band's gain rests on bandReach neighbours each way, and on the overall gain as if that were bandInertia patches.
	bandReach, bandInertia = 2, 3
	// steadyRange is a ratio of powers by which steady noise does not stray.
	steadyRange = 1.5
	// mostlyNoise is the share of the patches that must bear a rise of steady noise out.
	mostlyNoise = 2.0 / 3
)

// A noiseFit is a spectrum that was fitted to some seconds of a stream.
type noiseFit struct {
	sigma    float64
	Model    model.NoiseModel
	varies   bool
	spectrum []float64 // the power over σ² in each bin
	shares   []float64 // of σ², in each band

	shape     *noise.Profile // of the spectrum
	resampled sync.Map       // the spectrum at other numbers of frequencies
}

func newNoiseFit(p *noise.Profile, spectrum []float64) (_ *noiseFit, err error) {
	fit := &noiseFit{sigma: p.Sigma, Model: model.Colored, varies: p.Varies(), spectrum: spectrum}
	if p.IsWhite() {
		fit.Model = model.White
	} else if p.IsCapped() {
		fit.Model = model.Capped
	}
	fit.shares = make([]float64, len(spectrum)/bandBins)
	for b := range fit.shares {
		lo, hi := fit.band(b)
		fit.shares[b] = floats.SumCompensated(spectrum[lo:hi]) / float64(len(spectrum)-2)
	}
	if fit.shape, err = noise.NewProfile(1, spectrum); err != nil {
		return nil, err
	}
	return fit, nil
}

// band returns the bins of a band. Those at the ends of the spectrum are real, and belong to none.
func (fit *noiseFit) band(b int) (lo, hi int) {
	inner := len(fit.spectrum) - 2
	return 1 + b*inner/len(fit.shares), 1 + (b+1)*inner/len(fit.shares)
}

// spectrumAt returns the spectrum at n frequencies.
func (fit *noiseFit) spectrumAt(n int) []float64 {
	cached, ok := fit.resampled.Load(n)
	if !ok {
		spectrum := make([]float64, n)
		fit.shape.PowerAt(spectrum, 0)
		floats.Scale(fit.spectrum[0]/fit.shape.Spectrum()[0], spectrum) // a profile's has a mean of 1
		cached, _ = fit.resampled.LoadOrStore(n, spectrum)
	}
	return cached.([]float64)
}

// A noiseRow is the mean power of two frames.
type noiseRow struct {
	power   []float64 // nil in silence
	patches []float64 // the power over that of the fit, in each band
	level   float64   // their mean if they held noise alone
}

func (row *noiseRow) compare(fit *noiseFit) {
	if row.power == nil || fit == nil {
		return
	}
	row.patches = numeric.Reuse(row.patches, len(fit.shares))
	for b := range row.patches {
		lo, hi := fit.band(b)
		sum := 0.0
		for bin := lo; bin < hi; bin++ {
			sum += row.power[bin] / fit.spectrum[bin]
		}
		row.patches[b] = sum / fit.sigma / fit.sigma / float64(hi-lo)
	}
	row.level = numeric.Quantile(slices.Clone(row.patches), quietQuantile) / quietLevel
}

// takeBeat adds the rows of the next beat, and reports whether it holds any sound.
func (f *Follower) takeBeat() (sounded bool) {
	f.beats++
	hop, bins, end := f.stft.Hop(), f.stft.Bins(), f.beats*f.beat
	y := f.tape.Between(max(0, end-f.beat-hop), end)
	f.coef = f.stft.Forward(f.coef, y)
	// The outer frames are half empty. The stream's first beat has only three others.
	last := len(f.coef)/bins - 2
	for _, frame := range []int{max(1, last-3), last - 1} {
		var row noiseRow
		if len(f.rows) >= 2*max(f.first, 2*gainReach) {
			row = f.rows[0]
			f.rows = slices.Delete(f.rows, 0, 1)
		}
		if holdsStill(y[(frame-1)*hop:][:3*hop], hop/2) {
			f.rows = append(f.rows, noiseRow{})
			continue
		}
		row.power, sounded = numeric.Reuse(row.power, bins), true
		for bin := range row.power {
			a, b := f.coef[frame*bins+bin], f.coef[(frame+1)*bins+bin]
			row.power[bin] = (float64(real(a)*real(a)) + float64(imag(a)*imag(a)) + float64(real(b)*real(b)) + float64(imag(b)*imag(b))) / 2
		}
		row.compare(f.Fit)
		f.rows = append(f.rows, row)
	}
	return sounded
}

// holdsStill reports whether y has one value so many times in a row.
func holdsStill(y []float64, length int) bool {
	run := 1
	for i := 1; i < len(y) && run < length; i++ {
		if run++; y[i] != y[i-1] {
			run = 1
		}
	}
	return run >= length
}

// gainsAt returns the gain of each band at the start of a row.
func (f *Follower) gainsAt(centre int) []float64 {
	from := max(0, min(centre-2*gainReach, len(f.rows)-4*gainReach))
	rows := f.rows[from:min(len(f.rows), from+4*gainReach)]
	overall, gains := bandGains(rows, centre-from, len(f.Fit.shares))
	if f.Fit.varies {
		return gains
	}
	// Steady noise is known better from the fit, unless it has clearly changed. A loud
	// signal lifts the quiet patches too, but unlike noise leaves many far above them.
	switch {
	case overall < steadyRange && overall > 1/steadyRange:
		overall, f.strays = 1, 0
	case overall > 1 && shareBelow(rows, patchCeiling*overall) < mostlyNoise:
		overall = min(overall, max(1, f.overall))
	default:
		f.strays++
	}
	f.overall = overall
	// A band may fall by itself, which cannot harm the signal, but not rise.
	for b, gain := range gains {
		if gain > overall/steadyRange || f.model == model.White {
			gains[b] = overall
		}
	}
	return gains
}

func shareBelow(rows []noiseRow, ceiling float64) float64 {
	below, all := 0, 0
	for _, row := range rows {
		for _, patch := range row.patches {
			if all++; patch < ceiling {
				below++
			}
		}
	}
	return float64(below) / float64(max(1, all))
}

// bandGains starts from the median level of the rows, and then averages the patches that are like noise.
func bandGains(rows []noiseRow, centre, bands int) (overall float64, gains []float64) {
	var levels []float64
	for _, row := range rows {
		if row.power != nil && row.level > 0 && !math.IsInf(row.level, 0) {
			levels = append(levels, row.level)
		}
	}
	if overall = 1; levels != nil {
		overall = numeric.Quantile(levels, 0.5)
	}
	gains = slices.Repeat([]float64{overall}, bands)
	sums, counts := make([]float64, bands), make([]float64, bands)
	for range 2 {
		clear(sums)
		clear(counts)
		for i, row := range rows {
			weight := 1.0
			for range max(i-centre, centre-1-i) {
				weight *= rowDecay
			}
			for b, patch := range row.patches {
				if patch < patchCeiling*gains[b] {
					sums[b], counts[b] = sums[b]+float64(weight*patch), counts[b]+weight
				}
			}
		}
		mean := func(lo, hi int, inertia float64) float64 {
			return (floats.SumCompensated(sums[lo:hi]) + float64(inertia*overall)) / (floats.SumCompensated(counts[lo:hi]) + inertia)
		}
		overall = mean(0, bands, 1)
		for b := range gains {
			gains[b] = mean(max(0, b-bandReach), min(bands, b+bandReach+1), bandInertia)
		}
	}
	return overall, gains
}

// A noiseKnot is the noise at one moment: the spectrum of a fit, times a gain for each band.
type noiseKnot struct {
	fit   *noiseFit // nil for none
	gains []float64
}

func (k noiseKnot) sigma() float64 {
	if k.fit == nil {
		return 0
	}
	sum := 0.0
	for b, gain := range k.gains {
		sum += float64(gain * k.fit.shares[b])
	}
	return k.fit.sigma * math.Sqrt(sum)
}

// addPower adds its power over unit², times a weight, to a spectrum.
func (k noiseKnot) addPower(dst []float64, weight, unit float64) {
	if k.fit == nil || weight == 0 {
		return
	}
	weight *= k.fit.sigma / unit * (k.fit.sigma / unit)
	last := len(k.gains) - 1
	step := float64(len(k.gains)) / float64(len(dst)-1)
	for i, power := range k.fit.spectrumAt(len(dst)) {
		place := float64(float64(i)*step) - 0.5 // a gain holds at the middle of its band
		gain := k.gains[0]
		if b := int(place); place > 0 {
			gain = k.gains[b] + float64((place-float64(b))*(k.gains[min(b+1, last)]-k.gains[b]))
		}
		dst[i] += float64(weight * gain * power)
	}
}
