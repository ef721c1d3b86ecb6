package noise

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/numeric"
)

// CappedProfile measures steady noise whose spectrum is gentle, such as an
// instrument's: it follows a roll-off or a slope, and never climbs a hill that the
// signal may have made. The sample rate is in Hz, or 0 if unknown. Data too short
// to show a spectrum get a white profile.
func CappedProfile(y []float64, sampleRate float64) (*Profile, error) {
	return measureProfile(y, sampleRate, func(r *series) (*Profile, error) {
		if bands := newBandFloor(r.record); bands != nil {
			return r.cappedProfile(bands)
		}
		return r.whiteProfile()
	})
}

// cappedProfile cuts the floor off where it becomes too narrow or too steep for
// noise. A plateau far above the rest is the pass band of oversampled noise, if
// it looks like noise.
func (r *series) cappedProfile(b *bandFloor) (*Profile, error) {
	ceiling := medianCeiling * b.level(0.5)
	plain := b.cappedAt(r.record, ceiling)
	if broad := negligible * b.level(1-narrowHill); broad < steepestClimb*b.level(0.5) {
		return b.sloped(r.record, max(ceiling, broad)), nil
	}
	if plateau := b.highestPlateau(); plateau > ceiling {
		passBand := b.cappedAt(r.record, plateau)
		if e, err := r.examine(passBand, plain); err != nil || e.looksLikeNoise(false) {
			return passBand, err
		}
	}
	return plain, nil
}

// sloped is cappedAt, except that a floor which is still rising toward zero
// frequency is followed for as long as it rises no faster than pink noise. If the
// noise kept its slope beyond there, it would hold more: that is left as uncounted.
func (b *bandFloor) sloped(r *record, ceiling float64) *Profile {
	ceilings := slices.Repeat([]float64{ceiling}, len(b.power))
	last := int(math.Ceil(narrowHill * floorBands)) // the lowest band that is followed
	if b.power[last] < clearly*b.power[2*last] {
		return b.under(r, ceilings)
	}
	for last > 1 && b.power[last-1] < ceiling*narrowHill*floorBands/float64(last-1) {
		last--
		ceilings[last] = b.power[last]
	}
	from := max(last, 2) // the band below averages over too steep a stretch
	slope, uncounted := max(0, min(math.Log2(b.power[from]/b.power[2*from]), 1)), make([]float64, len(b.power))
	for band := range last {
		ceilings[band] = max(ceiling, ceilings[last])
		const lowest = 0.2 // stands for the half band next to zero
		uncounted[band] = max(0, b.power[from]*math.Pow(float64(from)/max(float64(band), lowest), slope)-min(b.power[band], ceilings[band]))
	}
	p := b.under(r, ceilings)
	p.uncounted = bandMean(uncounted) / r.power(p)
	return p
}

// highestPlateau is the top of the loudest stretch that is level and no narrow hill.
func (b *bandFloor) highestPlateau() (top float64) {
	width := int(math.Ceil(narrowHill * floorBands))
	for start := range len(b.power) - width + 1 {
		if stretch := b.power[start : start+width]; slices.Max(stretch) < medianCeiling*slices.Min(stretch) {
			top = max(top, slices.Max(stretch))
		}
	}
	return top
}

// A bandFloor is the noise floor over frequency, and whatever steady signal stands on it.
type bandFloor struct {
	power []float64
	// relativeError is that of a typical band.
	relativeError float64
}

// newBandFloor returns nil if the data are too short to have one.
func newBandFloor(r *record) *bandFloor {
	if r.coarse { // noise under one step is not Gaussian in short frames
		return bandFloorFrom(r, usualFrame)
	}
	return bandFloorFrom(r, 0)
}

func bandFloorFrom(r *record, shortestFrame int) *bandFloor {
	floors := r.bandFloors(shortestFrame)
	var raw, errors []float64
	for _, f := range floors {
		if !f.found() {
			return nil
		}
		raw, errors = append(raw, f.power), append(errors, f.relativeError)
	}
	b := &bandFloor{relativeError: numeric.Quantile(errors, 0.5)}
	for i := range raw { // a median keeps a slope or an edge, and drops a peak
		reach := min(2, i, len(raw)-1-i)
		b.power = append(b.power, numeric.Quantile(slices.Clone(raw[i-reach:i+reach+1]), 0.5))
	}
	return b
}

// level is the power that so large a share of the band stays under.
func (b *bandFloor) level(share float64) float64 {
	return numeric.Quantile(slices.Clone(b.power), share)
}

// isFlat reports whether the quieter half of the band has one level as far as the
// data can tell, or a smaller part of it surely has.
func (b *bandFloor) isFlat() bool {
	lowest := flatTolerance * b.level(narrowHill/2)
	return b.level(0.5) < lowest*math.Exp(b.relativeError) || b.level(flatShare) < lowest
}

// flatFloor is the level of the bands that are no louder than most.
func (b *bandFloor) flatFloor() floor {
	limit := b.level(0.25) * math.Exp(surely*b.relativeError)
	var sum, count float64
	for _, power := range b.power {
		if power <= limit {
			sum, count = sum+power, count+1
		}
	}
	// Each band shares half of its cells with each neighbour.
	return floor{power: sum / count, relativeError: b.relativeError * math.Sqrt(2/count)}
}

// cappedAt is the floor, cut off at a ceiling.
func (b *bandFloor) cappedAt(r *record, ceiling float64) *Profile {
	return b.under(r, slices.Repeat([]float64{ceiling}, len(b.power)))
}

func (b *bandFloor) under(r *record, ceilings []float64) *Profile {
	p := &Profile{capped: true}
	squares := 0.0
	for band, power := range b.power {
		power = min(power, ceilings[band])
		p.spectrum, squares = append(p.spectrum, power), squares+power*power
	}
	mean := bandMean(p.spectrum)
	for i := range p.spectrum {
		p.spectrum[i] /= mean
	}
	p.Level = r.level(floor{power: mean, relativeError: math.Hypot(skirtLeak, b.relativeError*math.Sqrt(2*squares)/floorBands/mean)})
	return p
}
