package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func (s *study) loadArray(name string) (tune.Data, error) {
	a, err := dataio.Read(s.ctx, filepath.Join(s.data, name), dataio.Options{})
	return tune.Data{Real: a.Real, Shape: a.Shape}, err
}

// arrayRow tunes an array, and returns its output's SNR and the cells that say how.
func (s *study) arrayRow(noisy, clean tune.Data, sigma float64, settings tune.Settings) (float64, []render.Cell, error) {
	settings.Truth = &clean
	r, snr, err := s.tuned(noisy, clean, settings)
	if err != nil {
		return 0, nil, err
	}
	choice := r.Describe().Name
	for _, p := range r.Describe().Parameters {
		choice += " " + p.Value
	}
	inside := map[bool]string{true: "yes", false: "no"}[covers(r)]
	return snr, []render.Cell{fixed(r.Sigma/sigma, 3), render.String(inside), render.String(fmt.Sprintf("%s, K = %v", choice, r.K))}, nil
}

var arrayColumns = []string{"σ over the true one", "Inside the interval", "Choice"}

// seismic tunes sections in white and in band-limited noise, and a volume whole and slice by slice.
func (s *study) seismic() error {
	table := &render.Table{Header: slices.Concat([]string{"Data", "Noise", "Input", "Output"}, arrayColumns)}
	for _, c := range []struct {
		name, noise string
		snr         float64
	}{
		{"mobil", "white", 0}, {"mobil", "white", 5}, {"stack", "white", 0}, {"stack", "white", 5},
		{"mobil", "band-limited", 0}, {"stack", "band-limited", 0}, {"cube", "white", 0},
	} {
		clean, err := s.loadArray("seismic/" + c.name + ".npy")
		if err != nil {
			return err
		}
		noise := synth.White(clean.Len(), s.seed)
		if c.noise != "white" {
			noise = synth.AlongFirstAxis(clean.Shape, s.seed, func(f float64) float64 { return 1 / (1 + math.Pow(f/0.5, 12)) })
		}
		noisy, sigma := withNoise(clean, noise, c.snr)
		snr, how, err := s.arrayRow(noisy, clean, sigma, tune.Settings{})
		if err != nil {
			return err
		}
		table.Add(append([]render.Cell{render.String(c.name), render.String(c.noise), fixed(c.snr, 0), fixed(snr, 2)}, how...)...)
		if len(clean.Shape) == 3 {
			if snr, err = s.sliceBySlice(noisy, clean); err != nil {
				return err
			}
			table.Add(render.String("… slice by slice"), render.String(c.noise), fixed(c.snr, 0), fixed(snr, 2), render.Cell{}, render.Cell{}, render.Cell{})
		}
	}
	return s.print(table)
}

// sliceBySlice tunes a volume at each index of its last axis, and returns the SNR of the whole.
func (s *study) sliceBySlice(noisy, clean tune.Data) (float64, error) {
	depth, output := clean.Shape[2], make([]float64, clean.Len())
	for at := range depth {
		slice := tune.Data{Shape: ogs.Shape{clean.Shape[0], clean.Shape[1]}}
		for i := at; i < len(output); i += depth {
			slice.Real = append(slice.Real, noisy.Real[i])
		}
		r, err := tune.Tune(s.ctx, slice, nil)
		if err == nil {
			slice, err = r.Output().Data(s.ctx)
		}
		if err != nil {
			return 0, err
		}
		for i, v := range slice.Real {
			output[i*depth+at] = v
		}
	}
	return synth.SNR(clean.Real, output), nil
}

// images gives the PSNR of Set12's seven small images, in noise of 25 levels of 255 that is not clipped.
func (s *study) images() error {
	const count, sigma, peak = 7, 25, 255
	table := &render.Table{Header: slices.Concat([]string{"Image", "No flags", "--blend"}, arrayColumns)}
	var plain, blended series
	for i := range min(count, s.files) {
		name := fmt.Sprintf("%02d", i+1)
		clean, err := s.loadArray("set12/" + name + ".png")
		if err != nil {
			return err
		}
		if slices.Max(clean.Real) <= 1 {
			floats.Scale(peak, clean.Real)
		}
		noisy, toPSNR := clean, 20*math.Log10(peak/synth.RMS(clean.Real))
		noisy.Real = floats.AddScaledTo(make([]float64, clean.Len()), clean.Real, sigma, synth.White(clean.Len(), s.seed+uint64(i)))
		one, how, err := s.arrayRow(noisy, clean, sigma, tune.Settings{})
		if err != nil {
			return err
		}
		_, mix, err := s.tuned(noisy, clean, tune.Settings{Blend: true})
		if err != nil {
			return err
		}
		plain.add(one + toPSNR)
		blended.add(mix + toPSNR)
		table.Add(append([]render.Cell{render.String(name), fixed(one+toPSNR, 2), fixed(mix+toPSNR, 2)}, how...)...)
	}
	table.Add(render.String("Mean"), plain.mean(2), blended.mean(2), render.Cell{}, render.Cell{}, render.Cell{})
	return s.print(table)
}
