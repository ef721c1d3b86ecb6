package tune

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/residual"
)

// Residual describes what denoising removes: the input less the output.
//
// A good residual is a little weaker than the noise, which stays where the signal
// is strong. So each check fails only if it holds more than the noise explains.
type Residual struct {
	// Samples counts those that were checked. They leave out stretches without
	// noise, and are one block of at most 2¹⁶ of long data.
	Samples int `json:"samples"`
	// RMS is in multiples of σ.
	RMS float64 `json:"rms_over_sigma"`
	// RMSUnderSignal is RMS in the tenth of the samples where the output is
	// strongest. It is nil if they are few, or the noise changes over time.
	RMSUnderSignal *float64 `json:"rms_under_signal,omitempty"`
	// SpectrumRange is the least and the greatest power of a band, in dB above
	// that of the noise assumed. It is nil if the data are too short.
	SpectrumRange *[2]float64 `json:"spectrum_range_db,omitempty"`
	// ExcessKurtosis is 0 for Gaussian noise.
	ExcessKurtosis float64 `json:"excess_kurtosis"`
	// Failed lists the checks that it fails. It is empty if it looks like noise.
	Failed []ResidualCheck `json:"failed"`
}

// A ResidualCheck names one way in which a [Residual] is set against the noise.
type ResidualCheck string

// The checks, and what a failure means. Later releases may add others.
const (
	ResidualLevel        ResidualCheck = "level"        // more was removed than the noise explains
	ResidualUnderSignal  ResidualCheck = "under_signal" // the same, where the output is strongest
	ResidualSpectrum     ResidualCheck = "spectrum"     // its colour is not that of the noise
	ResidualDistribution ResidualCheck = "distribution" // its tails are heavier than a Gaussian's
)

// residualSamples is enough to see the checks' margins, and costs little beside a search.
const residualSamples = 1 << 16

// checkResidual returns nil if too little is removed to check.
func checkResidual(ctx context.Context, data Data, r *Result, workers int) (*Residual, error) {
	if r.Sigma == 0 {
		return nil, nil
	}
	block, place, err := denoisedBlock(ctx, data, r, workers)
	if err != nil {
		return nil, err
	}
	if change := r.output.data.Noise.Change(); change != nil && !change.EvenResidual(block.Before, block.After) {
		return nil, nil
	}
	if r.Noise == Varying {
		block = block.Evened(func(i int) float64 { return r.output.NoiseLevelAt(place(i)) / r.Sigma })
	}
	s := residual.Measure(block, residual.Noise{Sigma: r.Sigma, Spectrum: r.NoiseSpectrum, Axes: r.NoiseSpectra, Varies: r.NoiseVaries && r.Noise != Varying})
	if s == nil {
		return nil, nil
	}
	found := &Residual{Samples: s.Count, RMS: s.RMS, RMSUnderSignal: s.RMSUnderSignal, SpectrumRange: s.BandRange, ExcessKurtosis: s.Kurtosis, Failed: []ResidualCheck{}}
	note := func(check ResidualCheck, failed bool) {
		if failed {
			found.Failed = append(found.Failed, check)
		}
	}
	note(ResidualLevel, s.TooStrong)
	note(ResidualUnderSignal, s.TooStrongUnderSignal)
	note(ResidualSpectrum, s.BandStandsOut || s.MostBandsUntouched)
	note(ResidualDistribution, s.HeavyTails)
	return found, nil
}

// denoisedBlock takes all of short data, a loud stretch of a long signal, or the middle of a large array.
// place gives the index of each of its samples in the data.
func denoisedBlock(ctx context.Context, data Data, r *Result, workers int) (_ residual.Block, place func(int) int, _ error) {
	place = func(i int) int { return i }
	b := residual.Block{IsComplex: len(data.Complex) > 0, IsPart: data.Len() > residualSamples}
	if b.Shape = slices.DeleteFunc(slices.Clone(data.Shape), func(n int) bool { return n == 1 }); len(b.Shape) == 0 {
		b.Shape = []int{data.Len()}
	}
	if len(b.Shape) == 1 && !b.IsComplex {
		stretch, offset, err := loudStretch(data)
		if err != nil {
			return b, nil, err
		}
		b.Shape, b.Before = []int{len(stretch)}, widened(Data{Real: stretch})
		err = r.Output().Read(ctx, stretch, offset)
		if b.After = widened(Data{Real: stretch}); err == nil && !b.IsPart {
			r.output.whole = stretch
		}
		return b, func(i int) int { return offset + i }, err
	}
	output := r.Output()
	if b.IsPart {
		// An array's output comes only whole, so the block is denoised by itself.
		var indices []int
		b.Shape, indices = residual.Centre(b.Shape, residualSamples)
		data = Data{Shape: b.Shape, Real: picked(data.Real, indices), Complex: picked(data.Complex, indices), SampleRate: data.SampleRate}
		place = func(i int) int { return indices[i] }
		for i := 0; i < len(indices) && r.Noise == Varying; i++ {
			data.Errors = append(data.Errors, output.NoiseLevelAt(indices[i]))
		}
		recipe := r.Recipe
		recipe.Repairs = Repairs{}              // which these data have had
		recipe.SigmaSource = SigmaFromNoiseOnly // which keeps its σ and spectrum
		var err error
		if output, _, err = apply(ctx, data, recipe, &Options{Workers: workers}); err != nil {
			return residual.Block{}, place, ctx.Err() // a filter too large for the block goes unchecked
		}
	}
	denoised, err := output.Data(ctx)
	if b.Before, b.After = widened(data), widened(denoised); err == nil && !b.IsComplex {
		output.whole = denoised.Real
	}
	return b, place, err
}

// loudStretch returns a copy of the loudest of a few stretches, spread evenly over real data of rank 1.
func loudStretch(data Data) (loudest []float64, offset int, err error) {
	const mostTried = 16
	n := min(data.Len(), residualSamples)
	tried := min(mostTried, (data.Len()+n-1)/n)
	loudest, stretch, most := make([]float64, n), make([]float64, n), 0.0
	for i := range tried {
		at := (data.Len() - n) / max(1, tried-1) * i
		if data.Source == nil {
			copy(stretch, data.Real[at:])
		} else if err := data.Source.ReadAt(stretch, at); err != nil {
			return nil, 0, err
		}
		if power := stat.PopVariance(stretch, nil); i == 0 || power > most {
			loudest, stretch, offset, most = stretch, loudest, at, power
		}
	}
	return loudest, offset, nil
}

// picked returns the values at the indices, or nil if there are no values.
func picked[T any](values []T, indices []int) []T {
	if len(values) == 0 {
		return nil
	}
	some := make([]T, len(indices))
	for i, at := range indices {
		some[i] = values[at]
	}
	return some
}

// widened returns the samples of data in memory as complex values.
func widened(data Data) []complex128 {
	if len(data.Complex) > 0 {
		return data.Complex
	}
	values := make([]complex128, len(data.Real))
	for i, v := range data.Real {
		values[i] = complex(v, 0)
	}
	return values
}
