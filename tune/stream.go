package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/internal/trend"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/follow"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// ErrNeedsWhole matches, under [errors.Is], the error for a recipe that a [Stream] cannot follow.
var ErrNeedsWhole = errors.New("needs the whole input")

// needsWhole names the work that does.
type needsWhole string

func (n needsWhole) Error() string { return string(n) + " " + ErrNeedsWhole.Error() }

func (needsWhole) Unwrap() error { return ErrNeedsWhole }

// A Stream denoises one real signal as it arrives, in constant memory. The output does not
// depend on how the input is cut into pieces. A Stream is not safe for concurrent use.
//
// If the recipe states the noise, the samples are those of [Apply]. What Apply would measure
// on all the data, such as the noise or an offset, a Stream learns from those that have come.
//
// Make one with [NewStream], give each piece to [Stream.Process], and end with [Stream.Flush].
// The output lags by [Stream.Delay], and in the end is as long as the input.
type Stream struct {
	asked   Recipe
	options Options
	// output reads the tape as if its end were that of the data, and is asked
	// only for samples that later ones cannot change.
	output *Output
	tape   *follow.Tape
	noise  *follow.Follower // nil if the noise is known or not needed
	pinned *model.Request   // what is pinned of the noise, until the samples have been set against it
	masks  bool             // silence goes round the filter

	halo  int // how far the input affects the output
	ahead int // how far it affects what is learnt, too
	step  int // the least that is worth a run of the filter

	done     int // samples returned
	epochEnd int // where the rule for silence, the offset and σ are next renewed
	offset   *trend.Trend
	flushed  bool
}

const (
	// recent is how many samples the rule for silence and the offset are learnt from.
	recent = 1 << 15
	// Epochs double in length up to longestEpoch.
	longestEpoch = 1 << 18
	// usualReach allows for telling whether the latest samples begin a silence.
	usualReach = 64
)

// NewStream prepares to denoise a signal by a recipe, whose defaults are those of [Apply] for
// long data. The sample rate is in Hz, or 0 if unknown. o may be nil.
//
// The error matches [ErrNeedsWhole] for a recipe with a repair, a kernel, counts, a drifting baseline,
// tones to subtract or a period to find, and [ErrSettings] where that of Apply would.
func NewStream(ctx context.Context, r Recipe, sampleRate float64, o *Options) (*Stream, error) {
	s := &Stream{tape: new(follow.Tape)}
	if o != nil {
		s.options = *o
	}
	if err := r.Validate(); err != nil {
		return nil, err
	} else if what := r.unstreamable(); what != "" {
		return nil, needsWhole(what)
	}
	r.DetectedPeriod = 0 // a stream cannot look for its own
	r.reopenNoise(s.options.NoiseOnly != nil)
	s.asked = r.clone()
	kind, learns := r.noiseToLearn(s.options.NoiseOnly != nil)
	if learns { // any noise will do to set the filters up
		r.Sigma, r.SigmaSource, r.Noise, r.NoiseSpectrum = 1, SigmaGiven, White, nil
	}
	// The stand-in is long enough to get the defaults of long data, and for any period to repeat in it.
	length := 1 << 16
	for _, f := range r.filters() {
		length = max(length, 2*int(math.Ceil(f.Period)))
	}
	var err error
	if s.output, s.pinned, err = apply(ctx, Data{Real: make([]float64, length), SampleRate: sampleRate}, r, &s.options); err != nil {
		return nil, err
	}
	if learns { // what the stand-in was told is not the caller's word
		if s.pinned = nil; s.asked.Noise != AutoNoise || s.knowsSigma() {
			s.pinned = new(s.asked.noiseRequest(nil))
		}
	}
	nd := s.output.data
	if what := s.output.Recipe.unstreamable(); what != "" { // as a sample of the noise may show
		return nil, needsWhole(what)
	}
	s.masks = nd.SurveyValues != nil
	nd.Values, nd.Source, nd.SurveyValues = nil, s.tape, nil
	s.output.baseline = func() (*trend.Trend, error) {
		if s.offset == nil {
			return nil, nil
		}
		return s.offset.Stretched(nd.Shape), nil
	}
	for _, term := range s.output.terms {
		s.halo = max(s.halo, term.Margins().Halo)
	}
	s.ahead, s.step = s.halo, int(min(max(1, sampleRate/10), samples.BlockSize))
	if sampleRate == 0 {
		s.step = max(1, s.halo/4)
	}
	if learns {
		if s.noise, err = follow.New(s.tape, kind, nd.Layout, s.halo); err != nil {
			return nil, err
		}
		s.ahead += s.noise.Lookahead()
	}
	return s, nil
}

// unstreamable names a part of r that cannot be done as the samples come; "" if there is none.
func (r *Recipe) unstreamable() string {
	switch {
	case r.Repairs != Repairs{}:
		return "a repair"
	case len(r.NoiseTones) > 0 && r.SigmaSource == SigmaFromNoiseOnly:
		return "subtracting the tones of the noise"
	case r.Deconvolution != nil:
		return "deconvolution"
	case r.Noise == Poisson || r.Detector != nil:
		return "the noise of counts"
	case r.Noise == JPEG:
		return "the noise of a picture"
	case r.Noise == Varying:
		return "a level of noise for each place"
	case r.Baseline >= MinSpan:
		return "a baseline that drifts"
	case slices.ContainsFunc(r.filters(), func(f *Filter) bool { return domain.SeeksPeriod(*f) }):
		return "finding the period"
	}
	return ""
}

// noiseToLearn reports whether [Apply] would measure the noise on the data themselves, and by which model.
func (r *Recipe) noiseToLearn(hasSample bool) (_ NoiseModel, learns bool) {
	relative := r.isRelative()
	switch {
	case hasSample:
		return r.Noise, false
	case r.SigmaSource != SigmaFromData && r.Sigma > 0:
		return r.Noise, r.Noise > White && (r.SigmaSource != SigmaFromNoiseOnly || r.NoiseSpectrum == nil)
	case relative || r.Noise > White:
		return r.Noise, true
	}
	return White, slices.ContainsFunc(r.terms(), func(t Term) bool { return t.Wiener })
}

// Delay returns how many samples the output lags behind the input. Just before a stretch
// of digital silence, into which the signal is continued, it lags by up to mostAtSilence.
func (s *Stream) Delay() (usual, mostAtSilence int) {
	if !s.masks {
		return s.ahead + s.step, s.ahead + s.step
	}
	usual = max(s.ahead+s.step, s.halo+usualReach+s.step, follow.FirstLook+usualReach)
	return usual, max(usual, s.halo+usualReach+predict.Reach)
}

// Process takes the next samples, and appends to dst the output that they complete.
// NaN is a missing sample, and stays one. It fails on an infinite sample, after Flush,
// and with the error of ctx.
func (s *Stream) Process(ctx context.Context, dst, samples []float64) (_ []float64, err error) {
	defer heap.Catch(&err)
	if s.flushed {
		return dst, errors.New("the stream has been flushed")
	} else if i := slices.IndexFunc(samples, func(v float64) bool { return math.IsInf(v, 0) }); i >= 0 {
		return dst, fmt.Errorf("%g at index %d, counting from 0: every sample must be finite, or NaN if it is missing", samples[i], s.tape.Len()+i)
	}
	delay, _ := s.Delay()
	for piece := range slices.Chunk(samples, longestEpoch) {
		if s.tape.Record(piece); s.tape.Len()-s.done < delay {
			continue
		}
		if dst, err = s.catchUp(ctx, dst); err != nil {
			return dst, err
		}
	}
	return dst, nil
}

// Flush ends the input, and appends the rest of the output to dst.
func (s *Stream) Flush(ctx context.Context, dst []float64) (_ []float64, err error) {
	defer heap.Catch(&err)
	if s.flushed || s.tape.Len() == 0 {
		s.flushed = true
		return dst, nil
	}
	s.flushed = true
	if delay, _ := s.Delay(); s.tape.Len() >= delay {
		return s.catchUp(ctx, dst)
	}
	// All of a short input is at hand, and its defaults may differ.
	y := slices.Clone(s.tape.Between(0, s.tape.Len()))
	s.tape.ReopenGaps(y, 0)
	o, err := Apply(ctx, Data{Real: y, SampleRate: s.output.data.Rate}, s.asked, &s.options)
	if err != nil {
		return dst, err
	}
	s.output, s.noise, s.done = o, nil, len(y)
	whole, err := o.Data(ctx)
	return append(dst, whole.Real...), err
}

// Recipe returns the one in use. A σ that is learnt is the rms of the noise so far.
func (s *Stream) Recipe() Recipe {
	r := s.output.Recipe.clone()
	if r.Missing = s.tape.Missing; s.noise == nil {
		return r
	}
	if s.noise.Fit != nil {
		r.Noise = s.noise.Fit.Model
	}
	if r.Sigma, r.SigmaSource = s.asked.Sigma, s.asked.SigmaSource; !s.knowsSigma() {
		r.Sigma, r.SigmaSource = s.noise.RMS(), SigmaFromData
	}
	for _, f := range r.filters() {
		if f.LambdaOverSigma > 0 {
			f.Lambda = f.LambdaOverSigma * r.Sigma
		}
	}
	r.Schema = r.OldestSchema()
	return r
}

func (s *Stream) knowsSigma() bool { return s.asked.SigmaSource != SigmaFromData && s.asked.Sigma > 0 }

// catchUp appends all the output that is settled.
func (s *Stream) catchUp(ctx context.Context, dst []float64) ([]float64, error) {
	nd, total := s.output.data, s.tape.Len()
	nd.Shape = ogs.Shape{total}
	if err := s.checkStart(ctx); err != nil {
		return dst, err
	}
	if s.noise != nil {
		if err := s.noise.Follow(ctx, s.flushed); err != nil {
			return dst, err
		}
	}
	for s.done < total && (s.flushed || s.done < total-s.ahead) {
		if s.done == s.epochEnd {
			if err := s.renew(); err != nil {
				return dst, err
			}
		}
		end, err := s.settled()
		if end = min(end, s.epochEnd); err != nil {
			return dst, err
		} else if end <= s.done {
			break
		}
		n := len(dst)
		dst = slices.Grow(dst, end-s.done)[:n+end-s.done]
		if err := s.output.readBlocks(ctx, dst[n:], s.done); err != nil {
			return dst[:n], err
		}
		s.tape.ReopenGaps(dst[n:], s.done)
		s.done = end
	}
	// A block starts at a multiple of its alignment, which is less than its halo or than recent.
	// Around it lie what is predicted from, and what tells silence.
	start := s.done - 2*s.halo - recent
	needed := start - predict.Reach - recent
	if s.noise != nil {
		needed = min(needed, s.noise.Forget(start))
	}
	s.tape.Forget(needed)
	return dst, nil
}

// renew starts an epoch. Epochs lie at fixed places, and learn only from samples that
// must have come by then, so that the output is the same however those arrive.
func (s *Stream) renew() (err error) {
	nd, end := s.output.data, min(s.tape.Len(), max(s.done+s.ahead, follow.FirstLook))
	length := min(max(s.done, follow.FirstLook), longestEpoch)
	if y := s.tape.Between(max(0, end-recent), end); s.masks {
		shape := []int{len(y)}
		rule := silence.Learn(y, shape, 1)
		rule.Run, rule.Line = min(rule.Run, recent), min(rule.Line, recent)
		mask := rule.Mask(y, shape, 1)
		// Silence teaches nothing, so look again soon.
		isSilent := len(y)-silence.Count(mask) < follow.FirstLook/4
		if isSilent {
			length = follow.FirstLook
		}
		if !isSilent || s.done == 0 {
			if nd.Silence = rule; s.output.Recipe.Baseline == Offset {
				s.offset, err = trend.Fit(trend.Slice(y, mask), shape, 1, model.Span(Offset), trend.Median)
			}
		}
	}
	if s.noise != nil && !s.scaleByNoise() {
		length = follow.FirstLook
	}
	s.epochEnd = s.done + length
	return err
}

// scaleByNoise sets σ and λ for an epoch, and reports whether any noise has been heard.
// Where λ follows the noise, σ is only the unit in which the follower gives its power.
func (s *Stream) scaleByNoise() (heard bool) {
	level := s.noise.SigmaAt(s.done)
	m, unit := &s.output.data.Noise, level
	if level == 0 {
		unit = 1
	}
	if m.Sigma = unit; s.knowsSigma() {
		m.Sigma = s.asked.Sigma
	}
	if s.asked.isRelative() || s.asked.Noise > White {
		m.Kind = model.Followed(func(dst []float64, at int) { s.noise.PowerAt(dst, at, unit) })
	} else {
		m.Sigma = level
	}
	for i := range s.output.terms {
		if t := &s.output.terms[i]; t.LambdaOverSigma > 0 {
			t.Lambda = t.LambdaOverSigma * m.Sigma
		}
	}
	return level > 0
}

// settled returns the end of the output that no later sample can change.
func (s *Stream) settled() (int, error) {
	nd, total := s.output.data, s.tape.Len()
	if s.flushed {
		return total, nil
	} else if !s.masks {
		return total - s.ahead, nil
	}
	known := total - nd.Silence.Reach() // the samples after that may yet prove to be silence
	end := min(total-s.ahead, known-s.halo)
	if end <= s.done {
		return end, nil
	}
	// What is predicted into a silence depends on its length, and on the sound after it.
	from := max(0, min(known-predict.Reach, max(s.done, end-predict.Reach)))
	mask, err := nd.ReadMasked(make([]float64, known-from), from)
	stop := len(mask)
	for stop > 0 && !mask[stop-1] {
		stop--
	}
	start := stop
	for start > 0 && mask[start-1] {
		start--
	}
	if start, stop = from+start, from+stop; known-stop >= follow.FirstLook {
		return end, err
	}
	safe := max(start, stop-follow.FirstLook) - s.halo
	if max(safe, s.done) >= start { // silence itself comes out as it went in
		safe = stop
	}
	return min(end, safe), err
}
