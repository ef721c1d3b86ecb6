package main

import (
	"errors"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// coverage counts how often the interval of the chosen λ holds its true MSE, at 10 dB.
func (s *study) coverage() error {
	type kind struct {
		name     string
		draws    int
		settings tune.Settings
		clean    func(seed uint64) tune.Data
	}
	samples := tune.Settings{K: []ogs.Shape{{5}}}
	frames := func(frame int, k ogs.Shape) tune.Settings {
		return tune.Settings{K: []ogs.Shape{k}, Frames: []int{frame}, Wiener: new(false)}
	}
	kinds := []kind{
		{"1000 real, bursts", 400, samples, func(seed uint64) tune.Data { return tune.Data{Real: synth.Bursts(1000, seed)} }},
		{"10,000 real, bursts", 400, samples, func(seed uint64) tune.Data { return tune.Data{Real: synth.Bursts(10000, seed)} }},
		{"2000 complex, bursts", 400, samples, func(seed uint64) tune.Data { return tune.Data{Complex: synth.ComplexBursts(2000, seed)} }},
		{"STFT, synthetic syllables", 400, frames(256, ogs.Shape{4, 2}), func(seed uint64) tune.Data { return tune.Data{Real: synth.Syllables(20000, seed)} }},
	}
	speech, missing := s.loadSet("arctic/bdl")
	if missing == nil {
		kinds = append(kinds, kind{"STFT, bdl", 210, frames(512, ogs.Shape{8, 2}), func(seed uint64) tune.Data { return speech[int(seed)%len(speech)] }})
	}
	table := &render.Table{Header: []string{"Data", "Draws", "σ given, %", "σ estimated, %"}}
	for _, k := range kinds {
		var covered [2]series
		for seed := range uint64(k.draws) {
			clean := k.clean(seed)
			noisy, sigma := withWhiteNoise(clean, 10, int(seed))
			for i, given := range []float64{sigma, 0} {
				k.settings.Sigma, k.settings.Truth, k.settings.Seed = given, &clean, seed
				r, err := tune.Tune(s.ctx, noisy, &k.settings)
				if err != nil {
					return err
				}
				covered[i].count(covers(r))
			}
		}
		table.Add(render.String(k.name), render.Int(k.draws), covered[0].mean(1), covered[1].mean(1))
	}
	return errors.Join(s.print(table), missing)
}
