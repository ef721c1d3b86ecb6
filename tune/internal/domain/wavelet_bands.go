package domain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/spaced"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/uneven"
	"github.com/ogstune/ogstune/wavelet"
)

// undecimated is the wavelet transform at one filter's settings.
type undecimated struct {
	Filter
	large bool // the data are an array to be taken bandByBand
}

// bandNoiseStep is how often, in samples, the level of changing noise is looked up.
const bandNoiseStep = 128

func (t undecimated) Margins() Margins {
	reach := t.Wavelet.Reach(t.Levels)
	if t.Wiener {
		reach *= 2
	}
	halo := func(k int) int { return reach + t.Iterations*(k-1)<<(t.Levels-1) }
	if len(t.K) == 1 {
		return Margins{Halo: halo(t.K[0]) + bandNoiseStep, Align: bandNoiseStep, Footprint: 2*t.Levels + 8}
	}
	m := Margins{Align: 1, Footprint: 2*t.Levels*(1<<len(t.K)-1) + 8}
	if t.large {
		m.Footprint = largeFootprint
	}
	for _, k := range t.K {
		m.Halo, m.Axes = max(m.Halo, halo(k)), append(m.Axes, Margins{Halo: halo(k), Align: 1})
	}
	return m
}

// waveletBands is an excerpt's coefficients.
type waveletBands struct {
	Filter
	plan  *wavelet.Transform
	err   error
	parts [][][]float64 // by part (real, imaginary) and band
	// noise is each band's noise power over σ²: one value, or one for every bandNoiseStep samples.
	noise  [][]float64
	levels *uneven.Levels // if not nil, these multiply it
}

// bandMemory is what one run needs beside its workspace.
type bandMemory struct {
	wavelet.Workspace
	layout            spaced.Layout
	power, band, part []float64
	pilot             [2][][]float64
}

func (t undecimated) Analyze(x Excerpt, spare Analysis, w *Workspace) Analysis {
	a := recycled[waveletBands](spare)
	a.Filter, a.levels = t.Filter, x.Noise.Levels
	if a.plan, a.err = wavelet.New(t.Wavelet, x.Shape, t.Levels); a.err != nil {
		return a
	}
	if a.noise = a.bandNoise(x); t.large {
		return &bandByBand{*a, x.Values}
	}
	values := x.Values
	if len(x.Shape) == 1 && x.Parts == 1 { // a masked stretch would be a step
		w.wave = x.continued(w.wave, 0, len(values))
		values = w.wave
	}
	a.parts = slices.Grow(a.parts[:0], 2)[:x.Parts]
	a.forward(a.parts, values, &w.bands)
	return a
}

// response returns the share of a band's noise that each of n frequencies along an axis brings.
func (a *waveletBands) response(b wavelet.Band, axis, n int) []float64 {
	weights := a.Wavelet.Power(b.Level, b.Detail[axis], n)
	weights[0] /= 2
	weights[n-1] /= 2
	floats.Scale(1/floats.SumCompensated(weights), weights)
	return weights
}

// bandNoise weights the noise's spectrum by each band's response.
func (a *waveletBands) bandNoise(x Excerpt) [][]float64 {
	bands := a.plan.Bands()
	levels, spectrum := make([][]float64, len(bands)), make([]float64, max(256, 2<<a.Levels)+1)
	if x.Noise.PowerAt == nil {
		for i, b := range bands {
			power := 1.0
			for axis, profile := range x.Noise.Axes {
				profile.PowerAt(spectrum, 0)
				power *= floats.Dot(a.response(b, axis, len(spectrum)), spectrum)
			}
			levels[i] = []float64{max(power, Faintest)}
		}
		return levels
	}
	weights := make([][]float64, len(bands))
	for i, b := range bands {
		weights[i] = a.response(b, 0, len(spectrum))
	}
	for at := 0; at == 0 || x.Noise.Varies && at < len(x.Values); at += bandNoiseStep {
		x.Noise.PowerAt(spectrum, at+bandNoiseStep/2)
		for i := range bands {
			levels[i] = append(levels[i], floats.Dot(weights[i], spectrum))
		}
	}
	return levels
}

// eachStretch visits the stretches of a band over which its noise has one power.
func (a *waveletBands) eachStretch(band int, visit func(from, to int, noise float64)) {
	b, levels := a.plan.Bands()[band], a.noise[band]
	from, delay := 0, a.Wavelet.Delay(b.Level, b.Detail[0])
	for i, noise := range levels {
		to := delay + (i+1)*bandNoiseStep
		if i == len(levels)-1 {
			to = ogs.Shape(b.Shape).Size()
		}
		visit(from, to, noise)
		from = to
	}
}

// variances returns the noise power of each coefficient of a band, or nil if only a.noise counts.
func (a *waveletBands) variances(band int) []float64 {
	if a.levels == nil {
		return nil
	}
	return a.levels.OfBand(a.Wavelet, a.plan.Bands()[band])
}

func (a *waveletBands) forward(parts [][][]float64, values []float64, m *bandMemory) {
	for p := range parts {
		part := values
		if len(parts) == 2 {
			m.part = numeric.Reuse(m.part, len(values)/2)
			part = m.part
			for i := range part {
				part[i] = values[2*i+p]
			}
		}
		parts[p] = a.plan.Forward(parts[p], part, &m.Workspace)
	}
}

// inverse synthesises dst from the bands that shrunk writes to its first argument, for each part.
func (a *waveletBands) inverse(dst []float64, m *bandMemory, shrunk func(dst [][]float64, band int)) {
	if len(a.parts) == 1 { // one band at a time is enough
		a.plan.InverseFunc(dst, func(band int) []float64 {
			m.band = numeric.Reuse(m.band, len(a.parts[0][band]))
			shrunk([][]float64{m.band}, band)
			return m.band
		}, &m.Workspace)
		return
	}
	count := len(a.plan.Bands())
	for p := range m.pilot {
		m.pilot[p] = slices.Grow(m.pilot[p][:0], count)[:count]
		for band, c := range a.parts[p] {
			m.pilot[p][band] = numeric.Reuse(m.pilot[p][band], len(c))
		}
	}
	for band := range count {
		shrunk([][]float64{m.pilot[0][band], m.pilot[1][band]}, band)
	}
	for p, bands := range m.pilot {
		m.part = a.plan.Inverse(m.part, bands, &m.Workspace)
		for i, v := range m.part {
			dst[2*i+p] = v
		}
	}
}

func (a *waveletBands) Shrink(dst []float64, lambda, sigma float64, w *Workspace) error {
	err, m := a.err, &w.bands
	if err != nil {
		return err
	}
	a.inverse(dst, m, func(out [][]float64, band int) {
		if err == nil {
			err = a.shrinkBand(out, bandOf(a.parts, band), band, lambda, w)
		}
	})
	if err != nil || !a.Wiener || sigma == 0 {
		return err
	}
	// The pilot is analysed afresh, which restores the small coefficients around each feature.
	pilot := m.pilot[:len(a.parts)]
	a.forward(pilot, dst, m)
	a.inverse(dst, m, func(out [][]float64, band int) {
		a.wienerBand(out, bandOf(a.parts, band), bandOf(pilot, band), band, sigma)
	})
	return nil
}

func bandOf(parts [][][]float64, band int) (ofParts [][]float64) {
	for _, bands := range parts {
		ofParts = append(ofParts, bands[band])
	}
	return ofParts
}

// wienerBand takes one band of each part. out may be pilot.
func (a *waveletBands) wienerBand(out, in, pilot [][]float64, band int, sigma float64) {
	first, last, share := pilot[0], pilot[len(pilot)-1], float64(len(pilot))/2
	variances := a.variances(band)
	a.eachStretch(band, func(from, to int, noise float64) {
		noise = max(noise*sigma*sigma, math.SmallestNonzeroFloat64)
		for i := from; i < to; i++ {
			power := min(share*(float64(first[i]*first[i])+float64(last[i]*last[i])), math.MaxFloat64)
			if variances != nil {
				power = min(power/variances[i], math.MaxFloat64)
			}
			gain := power / (power + noise)
			for p, part := range in {
				out[p][i] = gain * part[i]
			}
		}
	})
}

// shrinkBand spaces the cells of a group by the band's scale, so that they are not copies of each other.
func (a *waveletBands) shrinkBand(out, in [][]float64, band int, lambda float64, w *Workspace) (err error) {
	m, b := &w.bands, a.plan.Bands()[band]
	m.layout.Set(b.Shape, a.K, 1<<(b.Level-1))
	m.power = numeric.Reuse(m.power, ogs.Shape(m.layout.Shape).Size())
	clear(m.power)
	for p, part := range in {
		whitened := out[p]
		a.eachStretch(band, func(from, to int, noise float64) {
			floats.ScaleTo(whitened[from:to], 1/math.Sqrt(noise), part[from:to])
		})
		for i, variance := range a.variances(band) {
			whitened[i] /= math.Sqrt(variance)
		}
		a.plan.Equalize(band, whitened)
		m.layout.AddSquares(m.power, whitened)
	}
	if _, err = w.Solver.Gain(m.power, m.power, m.layout.Shape, a.params(a.K, lambda)); err != nil {
		return err
	}
	for p, part := range in {
		m.layout.Multiply(out[p], part, m.power)
	}
	return nil
}
