package follow

import (
	"context"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tune/internal/decide"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A Follower learns the noise of a stream, at two speeds. Every few seconds the
// estimators that serve files fit a spectrum to the latest samples, with all their care
// not to take signal for noise. In between, the gain of each band against that spectrum
// is followed from one beat to the next (stream_gains.go). A beat is four hops, or 64 ms of audio.
type Follower struct {
	tape  *Tape
	model model.NoiseModel
	rate  float64
	stft  *stft.Transform
	beat  int // in samples
	first int // the beats that must have come before there is any output

	beats int        // taken so far
	rows  []noiseRow // the latest, two to a beat
	coef  []complex128

	Fit     *noiseFit // nil until there has been sound
	origin  int       // the sample at which the present noise began
	heard   int       // the beats with sound since then
	unused  int       // those of them that came after the fit
	strays  int       // the beats in a row at which a steady fit was far off
	overall float64   // the last gain of a steady fit

	pending chan fitOutcome // of a fit under way; nil for none
	due     int             // the beat at which it takes effect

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
	// longestWait is the longest fit that the output waits for.
	longestWait = 16
	// lately is the end of a changing fit that gives the spectrum.
	lately = 32
	// mostStrays show that steady noise has given way to another.
	mostStrays = 12
)

func New(t *Tape, model model.NoiseModel, l samples.Layout, halo int) (*Follower, error) {
	transform, err := stft.New(l.DefaultFrame())
	if err != nil {
		return nil, err
	}
	f := &Follower{tape: t, model: model, rate: l.Rate, stft: transform, beat: 4 * transform.Hop()}
	f.first = max(halo+f.Lookahead(), FirstLook) / f.beat
	return f, nil
}

// Lookahead is how far past a sample the stream must have come for its noise to be known.
func (f *Follower) Lookahead() int { return (gainReach + 1) * f.beat }

// Forget lets go of the noise before a sample, and returns the first sample that it may still read.
func (f *Follower) Forget(before int) (needed int) {
	if n := min(before/f.beat-f.firstKnot, len(f.knots)-1); n > 0 {
		f.knots, f.firstKnot = slices.Delete(f.knots, 0, n), f.firstKnot+n
	}
	return (f.beats - fitMemory) * f.beat
}

// Follow takes the beats that have come. At the end of the stream it settles the last knots.
func (f *Follower) Follow(ctx context.Context, ended bool) error {
	for (f.beats+1)*f.beat <= f.tape.Len() {
		if f.takeBeat() {
			f.heard++
			f.unused++
		}
		if f.beats < f.first {
			continue
		}
		if f.strays >= mostStrays {
			f.heard = mostStrays + gainReach/2
			f.origin = max(0, f.beats-f.heard) * f.beat
			f.startFit()
		} else if f.pending == nil && f.unused >= min(max(shortestFit, f.heard/2), fitMemory) {
			f.startFit()
		}
		if f.pending != nil && f.beats >= f.due {
			if err := f.adoptFit(ctx); err != nil {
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

type fitOutcome struct {
	fit *noiseFit // nil if there is no noise
	err error
}

// startFit sets a fit going beside the filter, since a long one would hold live output up. The
// beat at which it takes effect is fixed beforehand, so the output does not depend on how long it takes.
func (f *Follower) startFit() {
	end := f.beats * f.beat
	y := slices.Clone(f.tape.Between(max(f.origin, end-fitMemory*f.beat), end))
	outcome := make(chan fitOutcome, 1)
	f.pending, f.due, f.unused, f.strays = outcome, f.beats, 0, 0
	if beats := len(y) / f.beat; f.Fit != nil && beats > longestWait {
		f.due += beats / 8
	}
	go func() {
		var o fitOutcome
		o.err = parallel.For(context.Background(), 1, 1, func(context.Context, int, int) (err error) { // a panic becomes an error
			o.fit, err = f.fitTo(y)
			return err
		})
		outcome <- o
	}()
}

func (f *Follower) adoptFit(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case o := <-f.pending:
		if f.pending = nil; o.fit == nil {
			return o.err
		}
		f.Fit, f.strays, f.overall = o.fit, 0, 1
	}
	for i := range f.rows {
		f.rows[i].compare(f.Fit)
	}
	return nil
}

func (f *Follower) fitTo(y []float64) (*noiseFit, error) {
	p, err := decide.Stretch(context.Background(), y, f.rate, f.model)
	if err != nil || p.Sigma == 0 {
		return nil, err
	}
	spectrum, power := make([]float64, f.stft.Bins()), make([]float64, f.stft.Bins())
	moments := min(lately, len(y)/f.beat)
	for i := range moments {
		p.PowerAt(power, len(y)-i*f.beat)
		for bin, v := range power {
			spectrum[bin] += max(domain.Faintest, v) / float64(moments)
		}
	}
	return newNoiseFit(p, spectrum)
}

// addKnots adds those up to the start of a beat.
func (f *Follower) addKnots(last int) {
	for at := f.firstKnot + len(f.knots); at <= last; at++ {
		knot := noiseKnot{fit: f.Fit}
		if f.Fit != nil {
			knot.gains = f.gainsAt(len(f.rows) - 2*(f.beats-at))
			sigma := knot.sigma()
			f.power, f.fitted = f.power+float64(sigma*sigma), f.fitted+1
		}
		f.knots = append(f.knots, knot)
	}
}

func (f *Follower) knot(i int) noiseKnot {
	return f.knots[max(0, min(i-f.firstKnot, len(f.knots)-1))]
}

// SigmaAt returns the level of the noise at a sample; 0 if none has been heard.
func (f *Follower) SigmaAt(at int) float64 { return f.knot(at / f.beat).sigma() }

// RMS returns the level of all the noise so far.
func (f *Follower) RMS() float64 { return math.Sqrt(f.power / max(1, f.fitted)) }

// PowerAt fills dst with the noise power over unit² at one sample, at evenly spaced
// frequencies from 0 to half the sample rate. It is safe for concurrent use.
func (f *Follower) PowerAt(dst []float64, at int, unit float64) {
	at = max(0, at)
	along := float64(at%f.beat) / float64(f.beat)
	for i := range dst {
		dst[i] = domain.Faintest
	}
	f.knot(at/f.beat).addPower(dst, 1-along, unit)
	f.knot(at/f.beat+1).addPower(dst, along, unit)
}

// FirstLook is the least that is read before anything is learnt or predicted.
const FirstLook = predict.Reach / 2
