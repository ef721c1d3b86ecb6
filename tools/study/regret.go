package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// regret tunes, and returns the dB lost against the best λ/σ of a grid, as the
// clean signal judges them.
func (s *study) regret(noisy, clean tune.Data, settings tune.Settings, grid []float64) (result *tune.Result, snr, regret float64, err error) {
	if result, snr, err = s.tuned(noisy, clean, settings); err != nil {
		return nil, 0, 0, err
	}
	best, recipe := snr, result.Recipe
	for _, recipe.LambdaOverSigma = range grid {
		other, err := s.applied(noisy, clean, recipe)
		if err != nil {
			return nil, 0, 0, err
		}
		best = math.Max(best, other)
	}
	return result, snr, best - snr, nil
}

func (s *study) applied(noisy, clean tune.Data, recipe tune.Recipe) (float64, error) {
	output, err := tune.Apply(s.ctx, noisy, recipe, nil)
	if err != nil {
		return 0, err
	}
	return s.outputSNR(output, clean)
}

// paperRecipe is the paper's setting for speech, which is told σ.
func paperRecipe(sigma, sampleRate float64) tune.Recipe {
	f := tune.Filter{Domain: tune.STFT, K: ogs.Shape{8, 2}, LambdaOverSigma: 0.3585}
	if sampleRate < 16000 {
		f.K, f.LambdaOverSigma = ogs.Shape{7, 2}, 0.395
	}
	return tune.Recipe{Sigma: sigma, SigmaSource: tune.SigmaGiven, Filter: f}
}

// pinnedSpeech chooses λ alone, in the paper's setting.
func (s *study) pinnedSpeech() error {
	set, err := s.loadSet("arctic/bdl")
	if err != nil {
		return err
	}
	table := &render.Table{Header: []string{"Wiener step", "λ/σ", "SNR", "Regret", "Worst regret"}}
	for _, wiener := range []*bool{new(false), nil} {
		var lambdas, snrs, regrets series
		for i, clean := range set {
			noisy, sigma := withWhiteNoise(clean, 10, i)
			settings := tune.Settings{Sigma: sigma, K: []ogs.Shape{{8, 2}}, Frames: []int{512}, Wiener: wiener}
			result, snr, regret, err := s.regret(noisy, clean, settings, floats.LogSpan(make([]float64, 41), 0.22, 0.48))
			if err != nil {
				return err
			}
			lambdas.add(result.LambdaOverSigma)
			snrs.add(snr)
			regrets.add(regret)
		}
		name := map[bool]string{false: "off", true: "chosen by SURE"}[wiener == nil]
		table.Add(render.String(name), lambdas.mean(3), snrs.mean(2), regrets.mean(3), fixed(floats.Max(regrets), 3))
	}
	return s.print(table)
}

// bursts chooses λ on short signals, where SURE is noisiest.
func (s *study) bursts() error {
	table := &render.Table{Header: []string{"Samples", "Draws", "SNR", "Regret"}}
	for _, size := range []struct{ n, draws int }{{100, 1000}, {1000, 400}, {10000, 40}} {
		var snrs, regrets series
		for seed := range size.draws {
			clean := tune.Data{Real: synth.Bursts(size.n, uint64(seed))}
			noisy, sigma := withWhiteNoise(clean, 10, seed)
			settings := tune.Settings{Sigma: sigma, K: []ogs.Shape{{5}}}
			_, snr, regret, err := s.regret(noisy, clean, settings, floats.LogSpan(make([]float64, 100), 0.15, 2.5))
			if err != nil {
				return err
			}
			snrs.add(snr)
			regrets.add(regret)
		}
		table.Add(render.Int(size.n), render.Int(size.draws), snrs.mean(2), regrets.mean(3))
	}
	return s.print(table)
}
