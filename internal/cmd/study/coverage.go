package main

import (
	"math"

	"github.com/ogstune/ogstune/internal/pairs"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// coverage counts how often the interval of the chosen λ holds its true MSE, at 10 dB.
func (s *study) coverage() error {
	const draws = 400
	table := &render.Table{Header: []string{"Data", "Samples", "σ given, %", "σ estimated, %"}}
	for _, kind := range []struct {
		name string
		n    int
		k    ogs.Shape
		make func(n int, seed uint64) []float64
	}{
		{"real", 1000, ogs.Shape{5}, synth.Bursts},
		{"real", 10000, ogs.Shape{5}, synth.Bursts},
		{"complex", 2000, ogs.Shape{5}, func(n int, seed uint64) []float64 { return pairs.Floats(synth.ComplexBursts(n, seed)) }},
		{"STFT", 20000, ogs.Shape{4, 2}, synth.Syllables},
	} {
		var covered [2]series
		for seed := range uint64(draws) {
			x := kind.make(kind.n, seed)
			y, sigma := synth.Mix(x, synth.White(len(x), seed), 10)
			clean, noisy := tune.Data{Real: x}, tune.Data{Real: y}
			if kind.name == "complex" {
				clean, noisy, sigma = tune.Data{Complex: pairs.Complex(x)}, tune.Data{Complex: pairs.Complex(y)}, sigma*math.Sqrt2
			}
			for i, given := range []float64{sigma, 0} {
				settings := &tune.Settings{Sigma: given, K: []ogs.Shape{kind.k}, Truth: &clean, Seed: seed}
				if len(kind.k) == 2 {
					settings.Frames, settings.Wiener = []int{256}, new(false)
				}
				r, err := tune.Tune(s.ctx, noisy, settings)
				if err != nil {
					return err
				}
				covered[i].count(r.MSEInterval[0] <= *r.TrueMSE && *r.TrueMSE <= r.MSEInterval[1])
			}
		}
		table.Add(render.String(kind.name), render.Int(kind.n), covered[0].mean(1), covered[1].mean(1))
	}
	return s.print(table)
}
