package noise

import (
	"slices"
	"sync"

	"github.com/ogstune/ogstune/internal/parallel"
)

// Detection is the outcome of telling noise from signal.
type Detection struct {
	// Profile is the boldest reading of the noise that the data bear out.
	Profile *Profile
	// Fallbacks lists more cautious readings, each more so than the last. A
	// caller turns to them if a filter finds Profile at odds with the data.
	Fallbacks []*Profile
	// PassedOver, if not nil, is a bolder reading that the data neither bear out
	// nor rule out. It is that of [EstimateProfile].
	PassedOver *Profile
	// Steady says that the data look like one steady random process, in which nothing is known
	// to be noise. Profile is then white, at the spectrum's floor, and only an upper bound.
	Steady bool
}

// Detect chooses among white noise, [CappedProfile] and [EstimateProfile]. Noise
// left in costs a few dB, and signal taken out costs the data, so the reading that
// removes more must earn it. The sample rate is in Hz, or 0 if unknown.
func Detect(y []float64, sampleRate float64) (Detection, error) { return DetectOn(1, y, sampleRate) }

// DetectOn is [Detect] on up to so many goroutines, with the same result. Zero means all cores.
func DetectOn(workers int, y []float64, sampleRate float64) (Detection, error) {
	r, err := newSeries(y, sampleRate)
	if err != nil || r.unit == 0 {
		return Detection{Profile: &Profile{}}, err
	}
	var d Detection
	readings, err := r.readings(workers, &d)
	if err != nil {
		return Detection{}, err
	}
	slices.Reverse(readings)
	d.Profile, d.Fallbacks = readings[0], readings[1:]
	return d, nil
}

// DetectProfile returns the profile that [Detect] chooses. If it is white, its
// level is that of [EstimateLevel].
func DetectProfile(y []float64, sampleRate float64) (*Profile, error) {
	d, err := Detect(y, sampleRate)
	return d.Profile, err
}

// readings lists what the noise may be taken for, from cautious to bold. It notes its doubts in d.
func (r *series) readings(workers int, d *Detection) (readings []*Profile, err error) {
	var bands *bandFloor
	var white whiteFloor
	fullProfile := sync.OnceValues(r.fullProfile)
	jobs := []func(){func() { white, err = r.emptyCellFloor() }, func() { bands = newBandFloor(r.record) }}
	if r.frames != nil && parallel.Workers(workers) > 1 { // it is nearly always needed
		jobs = slices.Insert(jobs, 0, func() { _, _ = fullProfile() })
	}
	parallel.Do(workers, jobs...)
	white = r.checkedAgainst(bands, white)
	readings = []*Profile{{Level: r.level(white.floor)}}
	if err != nil || r.frames == nil || bands == nil || readings[0].Sigma == 0 {
		return readings, err
	}
	cautious, err := r.cappedProfile(bands)
	if err != nil {
		return nil, err
	}
	inflated := white.power > negligible*r.power(cautious)
	if white.onlyInSamples && !inflated {
		return readings, nil
	}
	bold, err := fullProfile()
	if err != nil {
		return nil, err
	}
	isWhite := func(p *Profile) bool {
		return !inflated && !p.Varies() && r.power(p) < negligible*white.upper(white.relativeError)
	}
	switch {
	case isWhite(bold):
		return readings, nil
	case inflated && !bands.isFlat():
		readings[0] = cautious
	case !bands.isFlat() && !isWhite(cautious):
		readings = append(readings, cautious)
	}

	cautious = readings[len(readings)-1]
	e, err := r.examine(bold, bands.cappedAt(r.record, medianCeiling*bands.level(0.5)))
	if err != nil {
		return nil, err
	}
	switch {
	case negligible*r.power(bold) < r.power(cautious): // the signal is on so long that only its pauses show the floor
		readings[len(readings)-1] = bold
	case !e.looksLikeNoise(r.audio):
	case e.earns(r.power(bold), r.audio):
		readings = append(readings, bold)
	case r.power(bold) > negligible*r.power(cautious):
		d.PassedOver = bold
		if e.isOneProcess(r.power(bold), r.power(cautious), r.power(readings[0]), r.audio) {
			// The colour of such data's floor is their own. A flat floor under events is no mere bound.
			d.Steady = readings[0].IsWhite() && (len(readings) > 1 || e.standing < r.power(bold)/wild)
			readings = readings[:1]
		}
	}
	return readings, nil
}

// power is the mean power of a profile in the record's units.
func (r *record) power(p *Profile) float64 { return p.Sigma / r.unit * (p.Sigma / r.unit) }
