package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

var poolKinds = []string{"Alike", "Mixed in level", "Mixed in colour", "With an odd file"}

// A poolTrial is what one data set shows. Regrets are in dB, against the best setting that any member chose.
type poolTrial struct {
	covered, bound, pointedOut bool
	regret, regretInDecibels   float64
	trueMSEGap                 float64 // of the stated one from that of the outputs, as a share
}

// pools pools small data sets with no flags, and applies each setting to all the members.
func (s *study) pools() error {
	trials := make([]poolTrial, s.files*len(poolKinds))
	err := parallel.For(s.ctx, 0, len(trials), func(ctx context.Context, _, i int) (err error) {
		trials[i], err = tryPool(ctx, i%len(poolKinds), s.seed<<20+uint64(i))
		return err
	})
	if err != nil {
		return err
	}
	table := &render.Table{Header: []string{"Data sets", "Count", "Covered, %", "or a bound, %", "Regret", "Worst", "Within 0.2 dB, %", "Regret in mean SNR", "Odd file named, %", "true_mse off by, %"}}
	for kind, name := range append(slices.Clone(poolKinds), "All") {
		var covered, honest, regret, within, inDecibels, named, gap series
		for i, t := range trials {
			if i%len(poolKinds) == kind || name == "All" {
				covered.count(t.covered)
				honest.count(t.covered || t.bound)
				regret.add(t.regret)
				within.count(t.regret <= 0.2)
				inDecibels.add(t.regretInDecibels)
				named.count(t.pointedOut)
				gap.add(100 * t.trueMSEGap)
			}
		}
		table.Add(render.String(name), render.Int(len(regret)), covered.mean(0), honest.mean(0), regret.mean(2), fixed(slices.Max(regret), 2),
			within.mean(0), inDecibels.mean(2), named.mean(0), fixed(slices.Max(gap), 2))
	}
	return s.print(table)
}

// drawPool returns four takes of one kind of signal.
func drawPool(kind int, seed uint64) (noisy, clean []tune.Data) {
	const members, n = 4, 2048
	r := rand.New(rand.NewPCG(seed, 19))
	shapes := slices.DeleteFunc(slices.Clone(synth.Shapes), func(s synth.Shape) bool { return s.Family == synth.RandomFamily })
	usualShape, usualSNR := r.IntN(len(shapes)), 15*r.Float64()
	for i := range members {
		shape, snr, noise, gain := usualShape, usualSNR, synth.Noises[0], 1.0
		switch {
		case kind == 1:
			snr, gain = 25*r.Float64(), math.Pow(10, r.Float64())
		case kind == 2:
			noise = synth.Noises[i]
		case kind == 3 && i == 0 && r.IntN(2) == 0:
			snr += 30
		case kind == 3 && i == 0:
			shape = (shape + len(shapes)/2) % len(shapes)
		}
		x := shapes[shape].Draw(n, r.Uint64())
		floats.Scale(gain, x)
		y, _ := synth.Mix(x, noise.Draw(n, r.Uint64()), snr)
		noisy, clean = append(noisy, tune.Data{Real: y}), append(clean, tune.Data{Real: x})
	}
	return noisy, clean
}

func tryPool(ctx context.Context, kind int, seed uint64) (t poolTrial, err error) {
	noisy, clean := drawPool(kind, seed)
	load := func(i int) (tune.Data, *tune.Settings, error) {
		return noisy[i], &tune.Settings{Truth: &clean[i], Probes: 1, Workers: 1}, nil
	}
	results := make([]*tune.Result, len(noisy))
	for i := range results {
		data, settings, _ := load(i)
		if results[i], err = tune.Tune(ctx, data, settings); err != nil {
			return t, err
		}
	}
	pooled, err := tune.Pool(ctx, results, load, &tune.Settings{Probes: 1, Workers: 1})
	if err != nil {
		return t, err
	}
	// errorsOf gives the true errors of a result's filter and baseline on all the members, each in its own noise.
	errorsOf := func(chosen *tune.Result) (mse, overNoise, decibels float64, _ error) {
		for i, data := range noisy {
			output, err := tune.Apply(ctx, data, tune.Recipe{Filter: chosen.Filter, Baseline: chosen.Baseline}, &tune.Options{Workers: 1})
			if err != nil {
				return 0, 0, 0, err
			}
			x, err := output.Data(ctx)
			if err != nil {
				return 0, 0, 0, err
			}
			own, share := math.Pow(floats.Distance(x.Real, clean[i].Real, 2), 2)/float64(len(x.Real)), 1/float64(len(noisy))
			mse, overNoise, decibels = mse+share*own, overNoise+share*own/math.Pow(results[i].Sigma, 2), decibels+share*10*math.Log10(own)
		}
		return mse, overNoise, decibels, nil
	}
	mse, overNoise, decibels, err := errorsOf(pooled)
	if err != nil {
		return t, err
	}
	t = poolTrial{
		covered: pooled.MSEInterval[0] <= mse && mse <= pooled.MSEInterval[1], bound: pooled.MSEIsLowerBound && mse >= pooled.MSEInterval[0],
		pointedOut: slices.ContainsFunc(pooled.Diagnostics, func(d tune.Diagnostic) bool { return d.Code == tune.CodeOddMember }),
		trueMSEGap: math.Abs(*pooled.TrueMSE/mse - 1), regret: math.Inf(-1), regretInDecibels: math.Inf(-1),
	}
	for _, r := range results {
		_, rival, rivalDecibels, err := errorsOf(r)
		if err != nil {
			return t, err
		}
		t.regret, t.regretInDecibels = max(t.regret, 10*math.Log10(overNoise/rival)), max(t.regretInDecibels, decibels-rivalDecibels)
	}
	return t, nil
}
