package tune

import (
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/stft"
)

// A noiseFollower learns the noise of a stream, at two speeds. Every few seconds the
// estimators that serve files fit a spectrum to the latest samples, with all their care
// not to take signal for noise. In between, the gain of each band against that spectrum
// is followed from one beat to the next (stream_gains.go). A beat is four hops, or 64 ms of audio.
type noiseFollower struct {
	tape  *tape
	model NoiseModel
	rate  float64
	stft  *stft.Transform
	beat  int // in samples
	first int // the beats that must have come before there is any output

	beats int        // taken so far
	rows  []noiseRow // the latest, two to a beat
	coef  []complex128

	fit     *noiseFit // nil until there has been sound
	origin  int       // the sample at which the present noise began
	heard   int       // the beats with sound since then
	unused  int       // those of them that came after the fit
	strays  int       // the beats in a row at which a steady fit was far off
	overall float64   // the last gain of a steady fit

	knots     []noiseKnot // one at the start of each beat, from firstKnot on
	firstKnot int
	// power sums σ² over the knots that have a fit, and fitted counts them.
	power, fitted float64
}

// Times, in beats.
const (
	// gainReach is how far a gain looks each way: as far as that of a file does.
	gainReach = 4
	// Fits come at growing intervals, up to fitMemory, which is also the most that one looks back.
	shortestFit, fitMemory = 4, 128
	// lately is the end of a changing fit that gives the spectrum.
	lately = 32
	// mostStrays show that steady noise has given way to another.
	mostStrays = 12
)

func newNoiseFollower(t *tape, model NoiseModel, l layout, halo int) (*noiseFollower, error) {
	transform, err := stft.New(l.defaultFrame())
	if err != nil {
		return nil, err
	}
	f := &noiseFollower{tape: t, model: model, rate: l.rate, stft: transform, beat: 4 * transform.Hop()}
	f.first = max(halo+f.lookahead(), firstLook) / f.beat
	return f, nil
}

// lookahead is how far past a sample the stream must have come for its noise to be known.
func (f *noiseFollower) lookahead() int { return (gainReach + 1) * f.beat }

// forget lets go of the noise before a sample, and returns the first sample that it may still read.
func (f *noiseFollower) forget(before int) (needed int) {
	if n := min(before/f.beat-f.firstKnot, len(f.knots)-1); n > 0 {
		f.knots, f.firstKnot = slices.Delete(f.knots, 0, n), f.firstKnot+n
	}
	return (f.beats - fitMemory) * f.beat
}

// follow takes the beats that have come. At the end of the stream it settles the last knots.
func (f *noiseFollower) follow(ctx context.Context, ended bool) error {
	for (f.beats+1)*f.beat <= f.tape.Len() {
		if f.takeBeat() {
			f.heard++
			f.unused++
		}
		if f.beats < f.first {
			continue
		}
		changed := f.strays >= mostStrays
		if changed {
			f.heard = mostStrays + gainReach/2
			f.origin = max(0, f.beats-f.heard) * f.beat
		}
		if changed || f.unused >= min(max(shortestFit, f.heard/2), fitMemory) {
			if err := ctx.Err(); err != nil {
				return err
			} else if err := f.refit(); err != nil {
				return err
			}
		}
		f.addKnots(f.beats - gainReach)
	}
	if ended {
		f.addKnots(f.beats)
	}
	return nil
}

func (f *noiseFollower) refit() error {
	end := f.beats * f.beat
	y := f.tape.between(max(f.origin, end-fitMemory*f.beat), end)
	p, err := f.estimate(y)
	if f.unused, f.strays, f.overall = 0, 0, 1; err != nil || p.Sigma == 0 {
		return err
	}
	spectrum, power := make([]float64, f.stft.Bins()), make([]float64, f.stft.Bins())
	moments := min(lately, len(y)/f.beat)
	for i := range moments {
		p.PowerAt(power, len(y)-i*f.beat)
		for bin, v := range power {
			spectrum[bin] += max(faintest, v) / float64(moments)
		}
	}
	if f.fit, err = newNoiseFit(p, spectrum); err != nil {
		return err
	}
	for i := range f.rows {
		f.rows[i].compare(f.fit)
	}
	return nil
}

func (f *noiseFollower) estimate(y []float64) (*noise.Profile, error) {
	if estimate := profileEstimators[f.model]; estimate != nil {
		return estimate(y, f.rate)
	} else if f.model == White {
		level, err := noise.EstimateLevel(y, []int{len(y)})
		return &noise.Profile{Level: level}, err
	}
	return noise.DetectProfile(y, f.rate)
}

// addKnots adds those up to the start of a beat.
func (f *noiseFollower) addKnots(last int) {
	for at := f.firstKnot + len(f.knots); at <= last; at++ {
		knot := noiseKnot{fit: f.fit}
		if f.fit != nil {
			knot.gains = f.gainsAt(len(f.rows) - 2*(f.beats-at))
			sigma := knot.sigma()
			f.power, f.fitted = f.power+float64(sigma*sigma), f.fitted+1
		}
		f.knots = append(f.knots, knot)
	}
}

func (f *noiseFollower) knot(i int) noiseKnot {
	return f.knots[max(0, min(i-f.firstKnot, len(f.knots)-1))]
}

// sigmaAt returns the level of the noise at a sample; 0 if none has been heard.
func (f *noiseFollower) sigmaAt(at int) float64 { return f.knot(at / f.beat).sigma() }

// rms returns the level of all the noise so far.
func (f *noiseFollower) rms() float64 { return math.Sqrt(f.power / max(1, f.fitted)) }

// powerAt fills dst with the noise power over unit² at one sample, at evenly spaced
// frequencies from 0 to half the sample rate. It is safe for concurrent use.
func (f *noiseFollower) powerAt(dst []float64, at int, unit float64) {
	at = max(0, at)
	along := float64(at%f.beat) / float64(f.beat)
	for i := range dst {
		dst[i] = faintest
	}
	f.knot(at/f.beat).addPower(dst, 1-along, unit)
	f.knot(at/f.beat+1).addPower(dst, along, unit)
}
