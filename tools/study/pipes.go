package main

import (
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// pipes applies one setting to whole files and to streams, which must learn the noise as it comes.
func (s *study) pipes() error {
	table := &render.Table{Header: []string{"signal and noise", "SNR before", "file", "pipe"}}
	for _, rows := range []func(*render.Table) error{s.pipedMadeNoise, s.pipedRealNoise, s.pipedOtherSounds} {
		if err := rows(table); err != nil {
			return err
		}
	}
	return s.print(table)
}

func (s *study) pipedMadeNoise(table *render.Table) error {
	sentences, err := s.loadSet("arctic/slt")
	if err != nil {
		return err
	}
	clean := joined(sentences[:min(len(sentences), 12)])
	n := clean.Len()
	white, pink := synth.White(n, s.seed), synth.Colored(n, s.seed, synth.Pink)
	steps := func(t float64) float64 { return math.Pow(10, 0.75*math.Mod(math.Floor(5*t), 2)) }
	for _, kind := range []struct {
		name  string
		noise []float64
		snr   float64
	}{
		{"white", white, 5},
		{"faint white", white, 30},
		{"pink", pink, 5},
		{"faint pink", pink, 25},
		{"white, steps of 15 dB up and down", synth.Modulated(slices.Clone(white), steps), 5},
		{"faint white, the same steps", synth.Modulated(slices.Clone(white), steps), 20},
		{"pink, swelling by 10 dB every 4 s", synth.Modulated(slices.Clone(pink), func(t float64) float64 { return math.Pow(10, math.Sin(math.Pi*t*float64(n)/clean.SampleRate/2)/4) }), 5},
		{"white, then pink, then white", slices.Concat(white[:n/3], pink[n/3:2*n/3], white[2*n/3:]), 5},
	} {
		noisy, _ := withNoise(clean, kind.noise, kind.snr)
		if err := s.pipeRow(table, "ARCTIC, "+kind.name, []tune.Data{noisy}, []tune.Data{clean}); err != nil {
			return err
		}
	}
	return nil
}

func (s *study) pipedRealNoise(table *render.Table) error {
	clean, err := s.loadSet("noizeus/clean")
	if err != nil {
		return err
	}
	for _, name := range []string{"car", "babble", "street"} {
		noisy, err := s.loadSet("noizeus/" + name + "_5dB")
		if err == nil {
			err = s.pipeRow(table, "NOIZEUS "+name+", joined", []tune.Data{joined(noisy)}, []tune.Data{joined(clean)})
		}
		if err == nil {
			err = s.pipeRow(table, "NOIZEUS "+name+", each sentence", noisy, clean)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// pipedOtherSounds has signals with no pauses, which a follower of noise could take for it.
func (s *study) pipedOtherSounds(table *render.Table) error {
	const rate = 16000
	chord := tune.Data{Real: make([]float64, 20*rate), SampleRate: rate}
	for i := range chord.Real {
		for _, hertz := range []float64{220, 277, 330, 880} {
			chord.Real[i] += math.Sin(2 * math.Pi * hertz * float64(i) / rate)
		}
	}
	birds, err := s.load("signals/robin.wav", dataio.Options{})
	if err != nil {
		return err
	}
	for _, sound := range []struct {
		name  string
		clean tune.Data
	}{{"A steady chord", chord}, {"Bird song", birds}} {
		noisy, _ := withWhiteNoise(sound.clean, 10, int(s.seed))
		if err := s.pipeRow(table, sound.name+", white", []tune.Data{noisy}, []tune.Data{sound.clean}); err != nil {
			return err
		}
	}
	return nil
}

func joined(set []tune.Data) (all tune.Data) {
	for _, d := range set {
		all.Real, all.SampleRate = append(all.Real, d.Real...), d.SampleRate
	}
	return all
}

func (s *study) pipeRow(table *render.Table, name string, noisy, clean []tune.Data) error {
	recipe := tune.Recipe{Filter: tune.Filter{K: ogs.Shape{8, 2}, Wiener: true, LambdaOverSigma: 0.3}}
	var before, file, pipe series
	for i, y := range noisy {
		output, err := tune.Apply(s.ctx, y, recipe, nil)
		if err != nil {
			return err
		}
		whole, err := s.outputSNR(output, clean[i])
		if err != nil {
			return err
		}
		stream, err := tune.NewStream(s.ctx, recipe, y.SampleRate, nil)
		if err != nil {
			return err
		}
		x, err := stream.Process(s.ctx, nil, y.Real)
		if err != nil {
			return err
		} else if x, err = stream.Flush(s.ctx, x); err != nil {
			return err
		}
		before.add(synth.SNR(clean[i].Real, y.Real))
		file.add(whole)
		pipe.add(synth.SNR(clean[i].Real, x))
	}
	table.Add(render.String(name), before.mean(2), file.mean(2), pipe.mean(2))
	return nil
}
