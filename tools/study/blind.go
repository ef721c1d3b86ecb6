package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// whiteNoise tunes speech at 10 dB with nothing known.
func (s *study) whiteNoise() error {
	table := &render.Table{Header: []string{"Set", "σ found / true", "Worst error of σ, %", "Taken as white, %", "Paper's recipe", "No flags", "Blend"}}
	for _, folder := range []string{"arctic/bdl", "arctic/slt", "noizeus/clean"} {
		set, err := s.loadSet(folder)
		if err != nil {
			return err
		}
		var ratios, white, paper, plain, blended series
		for i, clean := range set {
			noisy, sigma := withWhiteNoise(clean, 10, i)
			result, snr, err := s.tuned(noisy, clean, tune.Settings{})
			if err != nil {
				return err
			}
			ratios.add(result.Sigma / sigma)
			white.count(result.Noise == tune.White)
			plain.add(snr)
			if _, snr, err = s.tuned(noisy, clean, tune.Settings{Blend: true}); err != nil {
				return err
			}
			blended.add(snr)
			if snr, err = s.applied(noisy, clean, paperRecipe(sigma, clean.SampleRate)); err != nil {
				return err
			}
			paper.add(snr)
		}
		worst := 100 * max(floats.Max(ratios)-1, 1-floats.Min(ratios))
		table.Add(render.String(folder), ratios.mean(3), fixed(worst, 1), white.mean(0), paper.mean(2), plain.mean(2), blended.mean(2))
	}
	return s.print(table)
}

var blindHeader = []string{"Noise", "Input", "σ found / true", "Taken as changing, %", "No flags"}

// blindRow tunes noisy twins of a clean set with nothing known.
func (s *study) blindRow(table *render.Table, name string, noisy, clean []tune.Data) error {
	var before, ratios, varies, after series
	for i := range clean {
		result, snr, err := s.tuned(noisy[i], clean[i], tune.Settings{})
		if err != nil {
			return err
		}
		before.add(synth.SNR(clean[i].Real, noisy[i].Real))
		ratios.add(result.Sigma / floats.Distance(noisy[i].Real, clean[i].Real, 2) * math.Sqrt(float64(clean[i].Len())))
		varies.count(result.NoiseVaries)
		after.add(snr)
	}
	table.Add(render.String(name), before.mean(2), ratios.mean(2), varies.mean(0), after.mean(2))
	return nil
}

// realNoise tunes NOIZEUS in its recorded noises.
func (s *study) realNoise() error {
	clean, err := s.loadSet("noizeus/clean")
	if err != nil {
		return err
	}
	table := &render.Table{Header: blindHeader}
	for _, name := range []string{"car", "babble", "street"} {
		noisy, err := s.loadSet("noizeus/" + name + "_5dB")
		if err == nil {
			err = s.blindRow(table, name, noisy, clean)
		}
		if err != nil {
			return err
		}
	}
	return s.print(table)
}

// madeNoise tunes other speech in synthetic noises at 5 dB, as a check on noises
// unlike those of NOIZEUS.
func (s *study) madeNoise() error {
	clean, err := s.loadSet("arctic/slt")
	if err != nil {
		return err
	}
	clean = clean[:min(len(clean), 10)]
	steady := func(float64) float64 { return 1 }
	table := &render.Table{Header: blindHeader}
	for _, kind := range []struct {
		name         string
		power, level func(float64) float64
	}{
		{"pink", synth.Pink, steady},
		{"brown", func(f float64) float64 { return synth.Pink(f) * synth.Pink(f) }, steady},
		{"white with rumble", func(f float64) float64 { return 1 + 100/(1+math.Pow(f/0.03, 4)) }, steady},
		{"lowest third of the band", func(f float64) float64 { return 1e-6 + 1/(1+math.Pow(3*f, 40)) }, steady},
		{"white, rising by 12 dB", steady, func(t float64) float64 { return math.Pow(4, t) }},
		{"white, a step of 10 dB", steady, func(t float64) float64 { return math.Pow(10, math.Floor(2*t)/2) }},
		{"pink, swelling twice by 10 dB", synth.Pink, func(t float64) float64 { return math.Pow(10, math.Sin(4*math.Pi*t)/4) }},
	} {
		noisy := make([]tune.Data, len(clean))
		for i := range clean {
			noisy[i], _ = withNoise(clean[i], synth.Modulated(synth.Colored(clean[i].Len(), uint64(i), kind.power), kind.level), 5)
		}
		if err := s.blindRow(table, kind.name, noisy, clean); err != nil {
			return err
		}
	}
	talkers, err := s.loadSet("arctic/bdl")
	if err != nil {
		return err
	}
	noisy := make([]tune.Data, len(clean))
	for i := range clean {
		noisy[i], _ = withNoise(clean[i], babble(talkers, clean[i].Len(), i), 5)
	}
	if err := s.blindRow(table, "babble of 16 bdl sentences", noisy, clean); err != nil {
		return err
	}
	return s.print(table)
}

// babble sums recordings, each looped from a random start, to an rms of 1.
func babble(talkers []tune.Data, n, seed int) []float64 {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	sum := make([]float64, n)
	for range 16 {
		voice := talkers[random.IntN(len(talkers))].Real
		start := random.IntN(len(voice))
		for i := range sum {
			sum[i] += voice[(start+i)%len(voice)]
		}
	}
	floats.AddConst(-stat.Mean(sum, nil), sum)
	floats.Scale(1/synth.RMS(sum), sum)
	return sum
}

// otherFields tunes signals that are not speech, in white noise at 5 dB.
func (s *study) otherFields() error {
	const draws = 5
	table := &render.Table{Header: []string{"Signal", "σ given", "No flags", "σ found / true", "Choice in the last draw"}}
	for _, signal := range []struct {
		name, file, variable string
		samples              int
	}{
		{"ECG", "mitdb208_mV.csv", "", 30000},
		{"Seismogram UH1", "BW.UH1.SHZ.csv", "", math.MaxInt},
		{"Seismogram RJOB", "BW.RJOB.EHZ.csv", "", math.MaxInt},
		{"Bearing", "InnerRaceFault_vload_1.mat", "bearing.gs", 50000},
		{"Robin", "robin.wav", "", math.MaxInt},
	} {
		clean, err := s.load("signals/"+signal.file, dataio.Options{Var: signal.variable})
		if err != nil {
			return err
		}
		clean.Real = clean.Real[:min(clean.Len(), signal.samples)]
		floats.AddConst(-stat.Mean(clean.Real, nil), clean.Real)
		var given, blind, ratios series
		var choice string
		for seed := range draws {
			noisy, sigma := withWhiteNoise(clean, 5, seed)
			result, snr, err := s.tuned(noisy, clean, tune.Settings{Sigma: sigma})
			if err != nil {
				return err
			}
			given.add(snr)
			choice = fmt.Sprintf("%v, K = %v", result.Domain, result.K)
			if result.Domain == tune.STFT {
				choice += fmt.Sprintf(", frame %d", result.Frame)
			}
			if result, snr, err = s.tuned(noisy, clean, tune.Settings{}); err != nil {
				return err
			}
			blind.add(snr)
			ratios.add(result.Sigma / sigma)
		}
		table.Add(render.String(signal.name), given.mean(2), blind.mean(2), ratios.mean(3), render.String(choice))
	}
	return s.print(table)
}
