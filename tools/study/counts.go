package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune"
)

// counts prints the tables of docs/counts.md.
func (s *study) counts() error {
	missing := s.thinnedSpectra()
	fmt.Fprintln(s.out)
	if err := s.countCoverage(); err != nil {
		return err
	}
	fmt.Fprintln(s.out)
	return errors.Join(s.falseCounts(), missing)
}

// thinnedSpectra keeps 2 % of the events of real spectra. The rest stand for the
// truth, and their own variance is taken off each error.
func (s *study) thinnedSpectra() error {
	const share = 0.02
	table := &render.Table{Header: []string{"Spectrum", "Draws", "Gain, dB", "Least"}}
	for _, name := range []string{"kelp", "pottery"} {
		all, err := s.load("counts/gamma_"+name+".npy", dataio.Options{})
		if err != nil {
			return err
		}
		var gains series
		for seed := range uint64(min(s.files, 8)) {
			source := rand.NewPCG(seed, s.seed)
			y, truth := make([]float64, all.Len()), make([]float64, all.Len())
			for i, n := range all.Real {
				y[i] = distuv.Binomial{N: n, P: share, Src: source}.Rand()
				truth[i] = (n - y[i]) * share / (1 - share)
			}
			loss := func(x []float64) float64 {
				return math.Pow(floats.Distance(x, truth, 2), 2) - floats.Sum(truth)*share/(1-share)
			}
			r, err := tune.Tune(s.ctx, tune.Data{Real: y}, nil)
			if err != nil {
				return err
			}
			out, err := r.Output().Data(s.ctx)
			if err != nil {
				return err
			}
			gains.add(10 * math.Log10(loss(y)/loss(out.Real)))
		}
		table.Add(render.String(name), render.Int(len(gains)), gains.mean(2), fixed(slices.Min(gains), 2))
	}
	return s.print(table)
}

// countCoverage tunes with no settings, so the interval must also bear the choice of model and filter.
func (s *study) countCoverage() error {
	const samples = 1024
	shapes := slices.DeleteFunc(slices.Clone(synth.Shapes), func(shape synth.Shape) bool {
		return !slices.Contains([]string{"broad bands", "narrow peaks", "steps", "slow waves", "pulse wave"}, shape.Name)
	})
	table := &render.Table{Header: []string{"Counts a bin", "Draws", "Taken for counts, %", "Covered, %", "True error above, %", "Gain, dB"}}
	for level, mean := range []float64{0.1, 1, 10, 100, 1e4} {
		var found, covered, above, gain series
		for draw := range s.files {
			seed := s.seed<<20 + uint64(level<<10+draw)
			clean := shapes[draw%len(shapes)].Draw(samples, seed)
			floats.AddConst(0.05*floats.Max(clean)-1.05*floats.Min(clean), clean)
			floats.Scale(mean/stat.Mean(clean, nil), clean)
			y := slices.Clone(clean)
			noise.Detector{Gain: 1}.Record(seed)(y)
			r, err := tune.Tune(s.ctx, tune.Data{Real: y}, &tune.Settings{Truth: &tune.Data{Real: clean}, Seed: seed})
			if err != nil {
				return err
			} else if r.TrueMSE == nil {
				return fmt.Errorf("no noise was found at %g counts a bin", mean)
			}
			found.count(r.Noise == tune.Poisson)
			covered.count(covers(r))
			above.count(*r.TrueMSE > r.MSEInterval[1])
			gain.add(*r.TrueSNRAfter - *r.TrueSNRBefore)
		}
		table.Add(render.NumberAs(mean, fmt.Sprint(mean)), render.Int(s.files), found.mean(0), covered.mean(0), above.mean(0), gain.mean(1))
	}
	return s.print(table)
}

// falseCounts raises ordinary signals in Gaussian noise above zero, where they might be counts.
func (s *study) falseCounts() error {
	table := &render.Table{Header: []string{"Gaussian data", "Cases", "Taken for counts"}}
	cases := synth.Cases(s.seed)
	for _, name := range []string{"raised above zero", "and rounded to steps of σ/2"} {
		taken := 0
		for _, c := range cases {
			y, _, sigma := c.Data()
			floats.AddConst(-floats.Min(y), y)
			if len(table.Rows) > 0 {
				for i, v := range y {
					y[i] = math.Round(2 * v / sigma)
				}
			}
			if fit, err := noise.FitDetector(y, nil, nil, nil); err == nil && fit.Evident {
				taken++
			}
		}
		table.Add(render.String(name), render.Int(len(cases)), render.Int(taken))
	}
	return s.print(table)
}
