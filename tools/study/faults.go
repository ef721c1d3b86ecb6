package main

import (
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// faultyCases repairs the stored cases of spikes and hum. Each is set beside its clean signal in fresh noise of the same level.
func (s *study) faultyCases() error {
	table := &render.Table{Header: []string{"Case", "Input", "No flag", "Named as", "Repaired", "Without the fault"}}
	for _, c := range []struct {
		name, kind  string
		rate, sigma float64
		code        tune.DiagnosticCode
		repairs     tune.Repairs
	}{
		{"ecg_spikes", ".npy", 0, 0.02, tune.CodeSpikes, tune.Repairs{Despike: true}},
		{"ecg_hum", ".npy", 500, 0.02, tune.CodeHum, tune.Repairs{Dehum: true}},
		{"speech_hum", ".wav", 16000, 0.006, tune.CodeHum, tune.Repairs{Dehum: true}},
	} {
		y, err := s.load("../cases/"+c.name+c.kind, dataio.Options{})
		if err != nil {
			return err
		}
		clean, err := s.load("../cases/"+c.name+"_clean"+c.kind, dataio.Options{})
		if err != nil {
			return err
		}
		y.SampleRate = c.rate
		unasked, left, err := s.tuned(y, clean, tune.Settings{})
		if err != nil {
			return err
		}
		_, repaired, err := s.tuned(y, clean, tune.Settings{Repairs: c.repairs})
		if err != nil {
			return err
		}
		sound := tune.Data{Real: floats.AddScaledTo(make([]float64, y.Len()), clean.Real, c.sigma, synth.White(y.Len(), s.seed)), SampleRate: c.rate}
		_, without, err := s.tuned(sound, clean, tune.Settings{})
		if err != nil {
			return err
		}
		named := "nothing"
		if slices.ContainsFunc(unasked.Diagnostics, func(d tune.Diagnostic) bool { return d.Code == c.code }) {
			named = string(c.code)
		}
		table.Add(render.String(c.name), fixed(synth.SNR(clean.Real, y.Real), 1), fixed(left, 1), render.String(named), fixed(repaired, 1), fixed(without, 1))
	}
	if err := s.print(table); err != nil {
		return err
	}
	return s.humLines()
}

// humLines measures by how much each line stands over the spectrum beside it, before and after the repair alone.
func (s *study) humLines() error {
	table := &render.Table{Header: []string{"Recording", "Line, Hz", "Over its surroundings, dB", "… repaired", "Fall, dB"}}
	for _, c := range []struct {
		path     string
		noiseEnd int
	}{{"field/ecg_with_hum.txt", 0}, {"../cases/speech_hum.wav", 16000}} {
		y, err := s.load(c.path, dataio.Options{})
		if err != nil {
			return err
		}
		name, settings := "ecg_with_hum, --dehum", tune.Settings{Repairs: tune.Repairs{Dehum: true}}
		if c.noiseEnd > 0 {
			name, settings = "speech_hum, --noise-range 0:1s", tune.Settings{NoiseOnly: &tune.Data{Real: y.Real[:c.noiseEnd], SampleRate: y.SampleRate}}
		}
		result, err := tune.Tune(s.ctx, y, &settings)
		if err != nil {
			return err
		}
		for _, hertz := range []float64{50, 150} {
			line, beside := lineAndSurroundings(y.Real, hertz, y.SampleRate)
			left, _ := lineAndSurroundings(result.Output().RepairedInput().Real, hertz, y.SampleRate)
			table.Add(render.String(name), fixed(hertz, 0), fixed(line-beside, 0), fixed(left-beside, 0), fixed(line-left, 0))
		}
	}
	fmt.Fprintln(s.out)
	return s.print(table)
}

// lineAndSurroundings returns the mean power in dB within 0.25 Hz of a frequency, and from 1 to 3 Hz to either side.
func lineAndSurroundings(y []float64, hertz, rate float64) (line, beside float64) {
	y = slices.Clone(y)
	floats.AddConst(-floats.Sum(y)/float64(len(y)), y)
	window.Hann(y)
	mean := func(from, to float64) float64 {
		var powers series
		for _, offset := range floats.Span(make([]float64, 16), from, to) {
			for _, f := range []float64{hertz - offset, hertz + offset} {
				var sum complex128
				for i, v := range y {
					sum += cmplx.Rect(v, 2*math.Pi*f/rate*float64(i))
				}
				powers.add(real(sum * cmplx.Conj(sum)))
			}
		}
		return 10 * math.Log10(floats.Sum(powers)/float64(len(powers)))
	}
	return mean(0, 0.25), mean(1, 3)
}

// unneededRepairs gives each flag to recordings that lack its fault, in white noise at 20 dB.
// A flag that changes no sample costs nothing, so only the others are tuned.
func (s *study) unneededRepairs() error {
	const most, snr = 1 << 16, 20
	table := &render.Table{Header: []string{"Flag", "Recordings", "Changed", "Greatest loss, dB", "In"}}
	paths := []string{"arctic/bdl/arctic_a0001.wav", "arctic/slt/arctic_a0002.wav", "noizeus/clean/sp01.wav", "signals/robin.wav", "signals/humpback_30s_16k.wav",
		"signals/InnerRaceFault_vload_1.mat", "signals/BW.RJOB.EHZ.csv", "signals/BW.UH1.SHZ.csv", "signals/mitdb208_mV.csv", "field/eeg.txt", "field/pulse.txt",
		"seismic/mobil.npy", "seismic/stack.npy", "set12/01.png", "set12/03.png", "set12/06.png"}
	var recordings []tune.Data
	for _, path := range paths {
		data, err := s.loadShaped(path)
		if err != nil {
			return err
		} else if data.Shape == nil {
			data.Real = data.Real[:min(len(data.Real), most)]
		}
		recordings = append(recordings, data)
	}
	for _, c := range []struct {
		flag    string
		repairs tune.Repairs
	}{{"--fill", tune.Repairs{Fill: true}}, {"--declip", tune.Repairs{Declip: true}}, {"--despike", tune.Repairs{Despike: true}}, {"--dehum", tune.Repairs{Dehum: true}}} {
		tried, changed, greatest, where := 0, 0, 0.0, ""
		for i, clean := range recordings {
			if c.repairs.Dehum && clean.Shape != nil {
				continue
			}
			tried++
			noisy, _ := withWhiteNoise(clean, snr, i)
			alone, err := tune.Apply(s.ctx, noisy, tune.Recipe{Repairs: c.repairs, Filter: tune.Filter{Domain: tune.Signal}}, nil)
			if err != nil {
				return err
			} else if slices.Equal(alone.RepairedInput().Real, noisy.Real) {
				continue
			}
			changed++
			_, plain, err := s.tuned(noisy, clean, tune.Settings{})
			if err != nil {
				return err
			}
			_, flagged, err := s.tuned(noisy, clean, tune.Settings{Repairs: c.repairs})
			if err != nil {
				return err
			} else if plain-flagged > greatest {
				greatest, where = plain-flagged, paths[i]
			}
		}
		table.Add(render.String(c.flag), render.Int(tried), render.Int(changed), fixed(greatest, 2), render.String(where))
	}
	return s.print(table)
}

// loadShaped reads a series, with a rate of 0 if its file states none, or a 2-D array with its shape.
func (s *study) loadShaped(path string) (tune.Data, error) {
	var options dataio.Options
	if filepath.Ext(path) == ".mat" {
		options.Var = "bearing.gs"
	}
	data, err := s.load(path, options)
	if err != nil {
		return data, err
	}
	array, err := dataio.Read(s.ctx, filepath.Join(s.data, path), options)
	if len(array.Shape) == 2 && slices.Min(array.Shape) > 1 {
		data.Shape, data.SampleRate = array.Shape, 0
	}
	return data, err
}
