package main

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// A trust tallies how far the stated errors of some results can be believed.
type trust struct{ marked, inside, honest, excess series }

func (t *trust) add(r *tune.Result) {
	inside := covers(r)
	t.marked.count(r.MSEIsLowerBound)
	t.inside.count(inside)
	t.honest.count(inside || r.MSEIsLowerBound && *r.TrueMSE > r.MSE)
	if r.SNRAfter != nil && r.TrueSNRAfter != nil {
		t.excess.add(*r.SNRAfter - *r.TrueSNRAfter)
	}
}

// honesty counts, with no flags, how often the error is marked as a lower bound,
// and how often the truth is inside the interval or above a marked estimate.
func (s *study) honesty() error {
	table := &render.Table{Header: []string{"Noise", "Cases", "Marked, %", "Inside, %", "Inside, or above a bound, %", "SNR overstated, dB"}}
	row := func(name string, noisy, clean []tune.Data) error {
		var t trust
		for i := range noisy {
			r, err := tune.Tune(s.ctx, noisy[i], &tune.Settings{Truth: &clean[i]})
			if err != nil {
				return err
			}
			if r.TrueMSE != nil {
				t.add(r)
			}
		}
		table.Add(render.String(name), render.Int(len(t.marked)), t.marked.mean(0), t.inside.mean(0), t.honest.mean(0), fixed(stat.Mean(t.excess, nil), 1))
		return nil
	}

	speech, missing := s.loadSet("noizeus/clean")
	for _, name := range []string{"car", "babble", "street"} {
		if missing != nil {
			break
		}
		noisy, err := s.loadSet("noizeus/" + name + "_5dB")
		if err == nil {
			err = row("recorded: "+name, noisy, speech)
		}
		if err != nil {
			return err
		}
	}
	signals := append(madeSignals(), speech[:min(len(speech), 6)]...)
	for _, kind := range []struct {
		name  string
		power func(float64) float64
	}{
		{"white", func(float64) float64 { return 1 }},
		{"low-passed", func(f float64) float64 { return 1 / (1 + math.Pow(f/0.6, 8)) }},
		{"AR(0.6)", synth.Autoregressive},
		{"pink", synth.Pink},
	} {
		var noisy, clean []tune.Data
		for _, x := range signals {
			for _, snr := range []float64{5, 20} {
				y, _ := withNoise(x, synth.Colored(x.Len(), uint64(len(noisy)), kind.power), snr)
				noisy, clean = append(noisy, y), append(clean, x)
			}
		}
		if err := row("Gaussian: "+kind.name, noisy, clean); err != nil {
			return err
		}
	}
	return errors.Join(s.print(table), missing)
}

// madeSignals returns signals that could be mistaken for counts, spikes or hum.
func madeSignals() []tune.Data {
	const n = 8000
	bump := func(t, at, width float64) float64 { return math.Exp(-0.5 * (t - at) * (t - at) / (width * width)) }
	signals := []tune.Data{{Real: synth.Bursts(n, 1)}, {Real: synth.Syllables(2*n, 1), SampleRate: 8000}}
	for _, shape := range []func(t float64) float64{
		func(t float64) float64 { return math.Sin(0.07 * t) },
		func(t float64) float64 { return math.Sin(t * t / (4 * n)) },
		func(t float64) float64 { return math.Mod(t, 731) / 731 },
		func(t float64) float64 { return math.Floor(3 * math.Sin(t*t/4e6)) },
		func(t float64) float64 { return bump(t, 900, 6) + 0.3*bump(t, 3000, 20) + 0.1*bump(t, 6000, 300) },
		func(t float64) float64 { // heartbeats
			u := math.Mod(t+60*math.Sin(t/500), 400)
			return bump(u, 150, 5) - 0.25*bump(u, 165, 5) + 0.3*bump(u, 280, 25)
		},
		func(t float64) float64 { // knocks that ring
			u := math.Mod(t+40*math.Sin(t/700), 613)
			return math.Exp(-u/15) * math.Sin(1.3*u)
		},
	} {
		x := make([]float64, n)
		for i := range x {
			x[i] = shape(float64(i))
		}
		signals = append(signals, tune.Data{Real: x})
	}
	return signals
}
