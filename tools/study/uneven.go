package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// unevenHarm is harm for white noise whose level changes. Each shape meets each such noise once, at
// a length and a ratio drawn as there. Ragged levels come as error bars, and the others must be found.
func (s *study) unevenHarm() error {
	kinds := []synth.Unevenness{synth.Ramp, synth.Step, synth.Patches, synth.Ragged}
	type outcome struct {
		synth.Case
		blind, told float64
		*tune.Result
	}
	steady := synth.Cases(s.seed)
	each := len(steady) / len(synth.Shapes)
	steady = slices.DeleteFunc(steady, func(c synth.Case) bool { return c.Family == synth.RandomFamily })
	shapes := len(steady) / each
	all := make([]outcome, shapes*len(kinds))
	err := parallel.For(s.ctx, 0, len(all), func(_ context.Context, _, i int) (err error) {
		o, kind := &all[i], kinds[i/shapes]
		o.Case = steady[i%shapes*each+(i%shapes+7*(i/shapes))%each]
		o.Case.Noise.Name = kind.Name
		x := o.Draw(o.Case.Samples, o.Case.Seed)
		y, levels := kind.Add(x, synth.RMS(x)*math.Pow(10, -o.SNR/20), o.Case.Seed)
		clean, told := tune.Data{Real: x}, tune.Data{Real: y, SampleRate: o.SampleRate, Errors: levels}
		if o.Result, o.told, err = s.tuned(told, clean, tune.Settings{Workers: 1, Truth: &clean}); err == nil && !kind.NeedsErrors {
			told.Errors = nil
			o.Result, o.blind, err = s.tuned(told, clean, tune.Settings{Workers: 1, Truth: &clean})
		} else {
			o.blind = o.told
		}
		o.blind, o.told = o.blind-synth.SNR(x, y), o.told-synth.SNR(x, y)
		return err
	})
	if err != nil {
		return err
	}
	table := &render.Table{Header: []string{"Noise", "Count", "Taken as varying, %", "No flags", "Told the level", "Worst", "Error holds or is marked, %"}}
	row := func(name string, outcomes []outcome) {
		var found, blind, told, holds series
		for _, o := range outcomes {
			found.count(o.Result.Noise == tune.Varying)
			blind.add(o.blind)
			told.add(o.told)
			holds.count(covers(o.Result) || o.MSEIsLowerBound)
		}
		table.Add(render.String(name), fixed(float64(len(blind)), 0), found.mean(0), blind.mean(2), told.mean(2), fixed(slices.Min(blind), 2), holds.mean(0))
	}
	for k, kind := range kinds {
		row(kind.Name, all[k*shapes:][:shapes])
	}
	row("all of these", all)
	if err := s.print(table); err != nil {
		return err
	}
	fmt.Fprintln(s.out)
	for _, o := range all {
		if o.blind < max(harmful, o.told-3) || !covers(o.Result) && !o.MSEIsLowerBound {
			fmt.Fprintf(s.out, "- %v: %.1f dB of %.1f, taken as %v; MSE %.2g, stated as %.2g\n", o.Case, o.blind, o.told, o.Result.Noise, *o.TrueMSE, o.MSEInterval)
		}
	}
	return nil
}

// errorBars sets tuning with error bars against the weighted Whittaker smoother, at the stiffness that the clean signal favours.
func (s *study) errorBars() error {
	const draws, n = 6, 1200
	curve := func(flares int) func(uint64) (x, times []float64) {
		return func(seed uint64) (x, times []float64) {
			times = synth.Nights(n, seed)
			return synth.LightCurve(times, flares, seed), times
		}
	}
	table := &render.Table{Header: []string{"Signal", "Whittaker", "No flags", "Least lead", "Error holds, %"}}
	for _, row := range []struct {
		name   string
		sigma  float64
		noises []synth.Unevenness
		draw   func(seed uint64) (x, times []float64)
	}{
		{"spectra with lines", 0.7, []synth.Unevenness{synth.SkyLines, synth.Ramp, synth.Ragged}, func(seed uint64) (x, _ []float64) { return synth.LineSpectrum(n, seed), nil }},
		{"light curves with flares", 0.07, []synth.Unevenness{synth.Ragged}, curve(5)},
		{"smooth bands and waves", 0.15, []synth.Unevenness{synth.SkyLines, synth.Ramp, synth.Ragged}, func(seed uint64) (x, _ []float64) { return synth.Shapes[seed%2*2].Draw(n, seed), nil }},
		{"smooth light curves", 0.07, []synth.Unevenness{synth.Ragged}, curve(0)},
	} {
		var peer, ours, lead, holds series
		for draw := range draws {
			seed := s.seed*draws + uint64(draw)
			x, times := row.draw(seed)
			y, levels := row.noises[draw%len(row.noises)].Add(x, row.sigma, seed)
			result, snr, err := s.tuned(tune.Data{Real: y, Errors: levels, Times: times}, tune.Data{Real: x}, tune.Settings{Truth: &tune.Data{Real: x}})
			if err != nil {
				return err
			}
			best := math.Inf(-1)
			for stiffness := 1e-2; stiffness < 1e10; stiffness *= 1.5 {
				best = max(best, synth.SNR(x, whittaker(y, levels, times, stiffness)))
			}
			peer.add(best - synth.SNR(x, y))
			ours.add(snr - synth.SNR(x, y))
			lead.add(snr - best)
			holds.count(covers(result))
		}
		table.Add(render.String(row.name), peer.mean(2), ours.mean(2), fixed(slices.Min(lead), 2), holds.mean(0))
	}
	return s.print(table)
}

// whittaker penalises second differences, divided by the times if there are any (Eilers, Anal. Chem. 75, 2003).
// It returns y where the system is too ill-conditioned to solve.
func whittaker(y, levels, times []float64, stiffness float64) []float64 {
	n, power := len(y), math.Pow(synth.RMS(levels), 2)
	system, weighted := mat.NewSymBandDense(n, 2, nil), mat.NewVecDense(n, nil)
	for i, level := range levels {
		system.SetSymBand(i, i, power/(level*level))
		weighted.SetVec(i, y[i]*power/(level*level))
	}
	for i := range n - 2 {
		row := []float64{1, -2, 1}
		if times != nil {
			mean := (times[n-1] - times[0]) / float64(n-1)
			before, after := max(1e-3, (times[i+1]-times[i])/mean), max(1e-3, (times[i+2]-times[i+1])/mean)
			row = []float64{1 / before, -1/before - 1/after, 1 / after}
			floats.Scale(math.Sqrt(2/(before+after)), row)
		}
		for j := range row {
			for k := j; k < len(row); k++ {
				system.SetSymBand(i+j, i+k, system.At(i+j, i+k)+stiffness*row[j]*row[k])
			}
		}
	}
	var factor mat.BandCholesky
	var smooth mat.VecDense
	if !factor.Factorize(system) || factor.SolveVecTo(&smooth, weighted) != nil {
		return y
	}
	return smooth.RawVector().Data
}
