package tune

import (
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/blur"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/repair"
)

// Versions of the JSON form of [Recipe] and [Result]. See [Recipe.OldestSchema].
const (
	Schema       = 1 // the first, which every release reads
	NewestSchema = 3 // the last that this release reads
)

// Recipe is all that [Apply] needs to denoise data.
type Recipe struct {
	// Schema is the version of the JSON form; 0 means [NewestSchema].
	Schema int `json:"schema"`

	// Repairs are made first.
	Repairs Repairs `json:"repairs,omitzero"`
	// Repaired records what they did to the data that were tuned or denoised. Apply does not read it.
	Repaired []Repair `json:"repaired,omitempty"`
	// Missing counts the samples that are missing from those data and from the output. Apply does not read it.
	Missing int `json:"missing_samples,omitempty"`
	// Deconvolution, if not nil, makes the filter the proximal step of undoing a kernel.
	Deconvolution *Deconvolution `json:"deconvolution,omitempty"`

	// Sigma is the noise level; for coloured noise, its overall rms.
	Sigma float64 `json:"sigma"`
	// SigmaSource says where Sigma came from. With SigmaFromData, Apply
	// measures the noise of its own data and ignores Sigma and NoiseSpectrum.
	SigmaSource SigmaSource `json:"sigma_source"`
	// Noise is the noise model. AutoNoise means white if σ is given or λ is in
	// the data's units, and otherwise whichever the data show.
	Noise NoiseModel `json:"noise"`
	// DetectedNoise is the model that [Tune] found in its data; it is zero if the caller pinned the
	// noise. While Noise is this model, Apply detects the noise of its own data anew.
	DetectedNoise NoiseModel `json:"detected_noise,omitzero"`
	// NoiseSpectrum is the mean power of coloured noise over σ², at evenly
	// spaced frequencies from 0 to half the sample rate.
	NoiseSpectrum []float64 `json:"noise_spectrum,omitempty"`
	// NoiseSpectra takes its place for an array. The noise has their product, one for each axis.
	// For [JPEG] its mean is under 1: it is what compression has left of white noise of the level Sigma.
	NoiseSpectra [][]float64 `json:"noise_spectra,omitempty"`
	// NoiseClipped says that rails cut the noise short, and that Sigma is its level without them. Apply does not read it.
	NoiseClipped bool `json:"noise_clipped,omitempty"`
	// Detector is the noise of [Poisson]. With SigmaFromData, Apply measures it afresh.
	Detector *noise.Detector `json:"detector,omitempty"`
	// ErrorScale is not 0 if the noise was that of the data's Errors. It is what they were multiplied by
	// to fit the data's scatter: 1 if they were right, or Sigma was given. Apply finds it afresh.
	ErrorScale float64 `json:"error_scale,omitempty"`
	// NoiseTones are those that a sample of the noise held, in cycles a sample. Each is subtracted
	// with its harmonics, and has no part in Sigma. They count only with SigmaFromNoiseOnly.
	NoiseTones []Tone `json:"noise_tones,omitempty"`
	// Baseline is taken out before shrinking and put back after. Here the zero
	// value means none.
	Baseline Baseline `json:"baseline"`

	Filter
	// DetectedPeriod is the period that Tune found in its data; it is 0 if the caller gave one.
	// While it is the filter's Period, Apply looks for the period of its own data.
	DetectedPeriod float64 `json:"detected_period,omitempty"`
	// TargetAlpha, if not 0, replaces each filter's λ by the one that leaves this
	// fraction of pure noise. One that is not tabulated is computed and cached.
	TargetAlpha float64 `json:"target_alpha,omitempty"`
	// Table, if not nil, says that λ/σ was read for TargetAlpha from the caller's table, and stands. See [RecipeFromTable].
	Table *TableSource `json:"table,omitempty"`
	// LeftInQuiet is set where the noise is not steady and Gaussian, so that α does not hold: it is the fraction,
	// by rms, that the output keeps of the quietest stretches of a series. Apply does not read it.
	LeftInQuiet float64 `json:"left_in_quiet,omitempty"`
	// Blend, if not empty, replaces the filter by a weighted sum of filters.
	Blend []Term `json:"blend,omitempty"`
	// MaxReduction, if not 0, limits in dB how far anything is turned down. The
	// output is (1−m)·f(y) + m·y, where m = 10^(−MaxReduction/20).
	MaxReduction float64 `json:"max_reduction_db,omitempty"`
}

// OldestSchema returns the version to save r under: the oldest whose readers all
// apply it rightly. They ignore fields that they do not know, and refuse a newer version.
func (r *Recipe) OldestSchema() int {
	schema := Schema
	needs := func(version int, uses bool) {
		if uses {
			schema = max(schema, version)
		}
	}
	// Each feature says here which version it needs, and each domain says so itself.
	for _, f := range r.filters() {
		schema = max(schema, domain.Schema(*f))
	}
	needs(2, r.Deconvolution != nil || r.Repairs != Repairs{})
	needs(2, r.Noise == Capped || r.Noise == Poisson || r.NoiseSpectra != nil || len(r.NoiseTones) > 0)
	needs(2, r.MaxReduction > 0 || r.TargetAlpha > 0 && len(r.Blend) > 0)
	needs(3, r.Table != nil)
	needs(3, r.Noise == JPEG || r.NoiseClipped)
	needs(3, r.Noise == Varying || model.IsSpline(r.Baseline))
	return schema
}

// clone returns a copy that shares no memory with r.
func (r Recipe) clone() Recipe {
	if r.Table != nil {
		r.Table = new(*r.Table)
	}
	if r.Detector != nil {
		r.Detector = new(*r.Detector)
	}
	r.Repaired, r.Deconvolution = repair.CloneDone(r.Repaired), blur.CloneKernel(r.Deconvolution)
	r.NoiseSpectrum, r.Blend = slices.Clone(r.NoiseSpectrum), slices.Clone(r.Blend)
	r.NoiseSpectra, r.NoiseTones = slices.Clone(r.NoiseSpectra), slices.Clone(r.NoiseTones)
	for i, spectrum := range r.NoiseSpectra {
		r.NoiseSpectra[i] = slices.Clone(spectrum)
	}
	for _, f := range r.filters() {
		*f = domain.CloneFilter(*f)
	}
	return r
}

// filters returns r's own filter and those of its blend.
func (r *Recipe) filters() []*Filter {
	filters := []*Filter{&r.Filter}
	for i := range r.Blend {
		filters = append(filters, &r.Blend[i].Filter)
	}
	return filters
}
