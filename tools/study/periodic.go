package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// periodic tunes knocks whose period is not whole and wanders, and finds a real bearing's fault.
func (s *study) periodic() error {
	const n, period, draws = 15000, 150.4, 30
	table := &render.Table{Header: []string{"Input", "No flags", "--period auto", "Worst error of the period, %", "Inside the interval, %"}}
	for _, snr := range []float64{-10, -5} {
		var plain, periodic, errors, inside series
		for seed := range draws {
			clean := tune.Data{Real: synth.Knocks(n, period, 0.01, uint64(seed))}
			noisy, _ := withWhiteNoise(clean, snr, seed)
			_, without, err := s.tuned(noisy, clean, tune.Settings{})
			if err != nil {
				return err
			}
			r, with, err := s.tuned(noisy, clean, tune.Settings{Period: tune.AutoPeriod, Truth: &clean})
			if err != nil {
				return err
			}
			plain.add(without)
			periodic.add(with)
			errors.add(100 * math.Abs(r.Period/period-1))
			inside.count(covers(r))
		}
		table.Add(fixed(snr, 0), plain.mean(2), periodic.mean(2), fixed(floats.Max(errors), 2), inside.mean(0))
	}
	if err := s.print(table); err != nil {
		return err
	}
	bearing, err := s.load("signals/InnerRaceFault_vload_1.mat", dataio.Options{Var: "bearing.gs"})
	if err != nil {
		return err
	}
	output, err := tune.Apply(s.ctx, bearing, tune.Recipe{Filter: tune.Filter{Period: tune.AutoPeriod}}, nil)
	if err == nil {
		fmt.Fprintf(s.out, "\nThe inner-race fault is found at %.1f Hz.\n", bearing.SampleRate/output.Recipe.Period)
	}
	return err
}
