package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
	"github.com/ogstune/ogstune/wavelet"
)

// wavelets tunes the six standard signals with no flags, beside hard thresholding at its best.
func (s *study) wavelets() error {
	const n = 2048
	ours, peer := []render.Cell{render.String("ogstune, no flags")}, []render.Cell{render.String("Best translation-invariant hard threshold")}
	for _, name := range synth.StandardNames {
		clean := tune.Data{Real: synth.Standard(name, n)}
		var tuned, thresholded series
		for seed := range uint64(min(s.files, 10)) {
			noisy := noise.AddGaussian(nil, clean.Real, 1, seed)
			r, err := tune.Tune(s.ctx, tune.Data{Real: noisy}, &tune.Settings{Truth: &clean})
			if err != nil {
				return err
			}
			best, err := bestHardThreshold(noisy, clean.Real)
			if err != nil {
				return err
			}
			tuned.add(*r.TrueMSE)
			thresholded.add(best)
		}
		ours, peer = append(ours, tuned.mean(4)), append(peer, thresholded.mean(4))
	}
	table := &render.Table{Header: append([]string{"MSE"}, synth.StandardNames...)}
	table.Add(peer...)
	table.Add(ours...)
	return s.print(table)
}

// bestHardThreshold returns the least MSE over wavelets and thresholds. It keeps the coarsest of 7 levels.
func bestHardThreshold(noisy, clean []float64) (float64, error) {
	best := math.Inf(1)
	for _, w := range []wavelet.Wavelet{wavelet.Haar, "db2", "sym4", "sym8"} {
		t, err := wavelet.New(w, []int{len(noisy)}, 7)
		if err != nil {
			return 0, err
		}
		bands := t.Forward(nil, noisy, nil)
		for _, threshold := range floats.Span(make([]float64, 13), 2, 5) { // rising, so the bands can be cut in place
			for _, band := range bands[:len(bands)-1] {
				for i, c := range band {
					if math.Abs(c) < threshold {
						band[i] = 0
					}
				}
			}
			best = min(best, math.Pow(floats.Distance(t.Inverse(nil, bands, nil), clean, 2), 2)/float64(len(clean)))
		}
	}
	return best, nil
}

// waveletRisk sets SURE beside the true MSE in the wavelet domain, at a fixed λ and with σ given.
func (s *study) waveletRisk() error {
	const draws = 200
	table := &render.Table{Header: []string{"Data", "Filter", "True MSE", "SURE less that", "Inside the interval, %"}}
	for _, c := range []struct {
		name    string
		clean   tune.Data
		wavelet wavelet.Wavelet
		k       ogs.Shape
		lambda  float64
		wiener  bool
	}{
		{"Blocks", tune.Data{Real: synth.Standard("Blocks", 2048)}, wavelet.Haar, ogs.Shape{1}, 3.5, false},
		{"Doppler", tune.Data{Real: synth.Standard("Doppler", 2048)}, "sym8", ogs.Shape{4}, 1.1, true},
		{"Blobs, 48x48", tune.Data{Real: synth.Blobs([]int{48, 48}, 1), Shape: ogs.Shape{48, 48}}, wavelet.Haar, ogs.Shape{3, 3}, 0.55, true},
	} {
		var truth, gap, inside series
		for seed := range uint64(draws) {
			noisy := tune.Data{Real: noise.AddGaussian(nil, c.clean.Real, 1, seed), Shape: c.clean.Shape}
			r, err := tune.Tune(s.ctx, noisy, &tune.Settings{
				Sigma: 1, Wavelets: []wavelet.Wavelet{c.wavelet}, K: []ogs.Shape{c.k}, Lambdas: []float64{c.lambda},
				Wiener: &c.wiener, Baseline: tune.NoBaseline, Truth: &c.clean, Seed: seed, Probes: 2,
			})
			if err != nil {
				return err
			}
			truth.add(*r.TrueMSE)
			gap.add(r.MSE - *r.TrueMSE)
			inside.count(covers(r))
		}
		mean, spread := stat.MeanStdDev(gap, nil)
		table.Add(render.String(c.name), render.String(fmt.Sprintf("%s, K = %v", c.wavelet, c.k)), truth.mean(4),
			render.String(fmt.Sprintf("%.4f ± %.4f", mean, spread/math.Sqrt(draws))), inside.mean(1))
	}
	return s.print(table)
}
