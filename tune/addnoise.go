package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// NoiseToAdd says what [Batch.AddNoise] adds. Messages name a field by the flag in its comment.
type NoiseToAdd struct {
	// Model is the noise's distribution, unless Counts. The data say whether it is complex.
	Model noise.Model
	// Counts replaces each sample by a count with that mean, as Detector records it, which may be nil.
	Counts   bool
	Detector *noise.Detector
	// One of Sigma (--sigma) and SNR (--snr), in dB against the data's rms, gives the level. For counts
	// it sets the gain; without either, that is the Detector's, or 1.
	Sigma, SNR *float64

	Seed     uint64
	Workers  int                              // 0 means one for each core
	Progress func(stage string, done float64) // may be nil
}

// AddedNoise says what was added.
type AddedNoise struct {
	Sigma float64
	// SNR is the input's power over σ², in dB. It is nil if either is 0.
	SNR   *float64
	Noise string
	// Detector is nil unless the noise is that of counts.
	Detector *noise.Detector
	Seed     uint64
	Warnings []string
}

// AddNoise writes the batch's one file to its output, with noise of one level in all its signals.
func (b *Batch) AddNoise(ctx context.Context, n NoiseToAdd) (_ *AddedNoise, err error) {
	defer heap.Catch(&err)
	switch {
	case len(b.Paths) != 1 || b.output(0) == "":
		return nil, diag.SettingsErrorf("adding noise needs one path and its output")
	case n.Sigma != nil && n.SNR != nil || n.Sigma == nil && n.SNR == nil && !n.Counts:
		return nil, diag.SettingsErrorf("give the noise level with either --snr DB or --sigma S")
	case n.Sigma != nil && !(*n.Sigma >= 0) || n.SNR != nil && math.IsNaN(*n.SNR):
		return nil, diag.SettingsErrorf("the noise level must be a number, and σ must not be negative")
	case n.Progress != nil:
		n.Progress("reading", 0)
	}
	in, err := dataio.OpenChannels(ctx, b.Paths[0], b.Options, b.Layout, dataio.NoPreference)
	if err != nil {
		return nil, err
	}
	defer in.File.Close()
	if b.Opened != nil {
		b.Opened(in)
	}
	out, err := dataio.NewOutput(b.Outputs[0], in.File, b.Stdout)
	if err != nil {
		return nil, err
	} else if err := out.CheckGaps(ctx); err != nil {
		return nil, err
	}
	added, err := n.fit(ctx, in)
	if err != nil {
		return nil, err
	} else if added.Warnings, err = n.write(ctx, added, in, out); err != nil {
		return nil, err
	}
	return added, nil
}

// fit finds the level of the noise for these data.
func (n *NoiseToAdd) fit(ctx context.Context, in *dataio.Channels) (*AddedNoise, error) {
	a := &AddedNoise{Noise: n.Model.String(), Seed: n.Seed}
	rms, err := in.RMS(ctx)
	switch {
	case err != nil:
		return nil, err
	case n.SNR != nil && rms == 0:
		return nil, fmt.Errorf("%s: the data are all zeros, so no noise level gives an SNR; use --sigma", in.Name())
	case n.SNR != nil:
		a.Sigma, a.SNR = rms*math.Pow(10, -*n.SNR/20), new(*n.SNR)
	case n.Sigma != nil:
		a.Sigma = *n.Sigma
	}
	if n.Counts {
		if err := n.fitDetector(ctx, a, in); err != nil {
			return nil, err
		}
	}
	if n.SNR == nil && rms > 0 && a.Sigma > 0 {
		a.SNR = new(20 * (math.Log10(rms) - math.Log10(a.Sigma)))
	}
	if math.IsInf(a.Sigma, 0) && n.SNR != nil {
		return nil, diag.SettingsErrorf("--snr %g gives a noise level too large to hold", *n.SNR)
	} else if math.IsInf(a.Sigma, 0) {
		return nil, diag.SettingsErrorf("the noise level is too large to hold")
	}
	return a, nil
}

// fitDetector finds the gain that gives σ, or else the σ that the gain gives.
func (n *NoiseToAdd) fitDetector(ctx context.Context, a *AddedNoise, in *dataio.Channels) error {
	if in.File.IsComplex() {
		return fmt.Errorf("%s: counts are real, and these data are complex", in.Name())
	}
	d := *cmp.Or(n.Detector, &noise.Detector{})
	mean, lowest, err := meanAndLowest(ctx, in)
	switch {
	case err != nil:
		return err
	case lowest < d.Dark:
		return fmt.Errorf("%s: counts need levels of %g or more, and these data fall to %g", in.Name(), d.Dark, lowest)
	case n.Sigma == nil && n.SNR == nil:
		d.Gain = cmp.Or(d.Gain, 1)
		a.Sigma = math.Sqrt(max(0, d.Variance(mean)))
	case mean <= d.Dark:
		return fmt.Errorf("%s: the data hold no counts, so no gain gives that noise level", in.Name())
	case a.Sigma <= d.ReadNoise:
		return diag.SettingsErrorf("σ = %g leaves nothing for the counts beside read noise of %g", a.Sigma, d.ReadNoise)
	default:
		d.Gain = (a.Sigma*a.Sigma - d.ReadNoise*d.ReadNoise) / (mean - d.Dark)
	}
	a.Noise, a.Detector = "poisson", &d
	return diag.SettingsError(d.Validate())
}

// meanAndLowest leaves out missing samples.
func meanAndLowest(ctx context.Context, in *dataio.Channels) (mean, lowest float64, err error) {
	var sum, count float64
	lowest = math.Inf(1)
	add := func(values []float64) {
		for _, v := range values {
			if !math.IsNaN(v) {
				sum, count, lowest = sum+v, count+1, min(lowest, v)
			}
		}
	}
	buffer := make([]float64, 1<<16)
	for _, data := range in.Signals {
		add(data.Real)
		for offset := 0; data.Source != nil && offset < data.Source.Len(); offset += len(buffer) {
			block := buffer[:min(len(buffer), data.Source.Len()-offset)]
			if err := errors.Join(ctx.Err(), data.Source.ReadAt(block, offset)); err != nil {
				return 0, 0, err
			}
			add(block)
		}
	}
	return sum / max(1, count), lowest, nil
}

func (n *NoiseToAdd) write(ctx context.Context, added *AddedNoise, in *dataio.Channels, out *dataio.Output) (warnings []string, err error) {
	source, err := noise.NewSource(n.Model, n.Seed)
	if err != nil {
		return nil, err
	}
	sigma, d := added.Sigma, added.Detector
	var record func([]float64)
	if n.Counts {
		record = d.Record(n.Seed)
	}
	warnings, err = in.WriteChanged(ctx, out, func(a dataio.Array) {
		if n.Counts {
			record(a.Real)
		} else if a.IsComplex() {
			source.AddComplex(a.Complex, a.Complex, sigma)
		} else {
			source.Add(a.Real, a.Real, sigma)
		}
	}, dataio.WriteOptions{Workers: n.Workers, Progress: n.Progress})
	// Rounding adds a twelfth of the step squared, which is 1 % of σ at two steps.
	if step := out.Step(); sigma > 0 && sigma < 2*step && !(n.Counts && d.ReadNoise == 0 && math.Mod(d.Gain, step) == 0) {
		warnings = append(warnings, fmt.Sprintf("The output holds values only in steps of %s, which changes or rounds away noise of σ = %s. Write .npy, or add --depth float32 for audio.",
			render.Digits(step, 3), render.Digits(sigma, 3)))
	}
	return warnings, err
}
