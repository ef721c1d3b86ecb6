package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// A soundCase is data with white noise, and no other fault.
type soundCase struct {
	name         string
	clean, noisy tune.Data
	sigma        float64
	output       []float64
}

var everyRepair = tune.Repairs{Fill: true, Declip: true, Despike: true, Dehum: true}

// repairs measures what spikes, hum and gaps cost, with and without their repair.
func (s *study) repairs() error {
	const most, snr = 1 << 15, 15
	cases := []soundCase{{name: "made ECG", clean: tune.Data{Real: synth.Heartbeats(10000, 500, 1), SampleRate: 500}}}
	for _, c := range []struct {
		name, path string
		options    dataio.Options
	}{
		{"speech", "arctic/bdl/arctic_a0001.wav", dataio.Options{}},
		{"bearing", "signals/InnerRaceFault_vload_1.mat", dataio.Options{Var: "bearing.gs"}},
	} {
		data, err := s.load(c.path, c.options)
		if err != nil {
			fmt.Fprintf(s.out, "Skipped %s: %v\n\n", c.name, err)
			continue
		}
		data.Real = data.Real[:min(len(data.Real), max(most, int(data.SampleRate)))]
		cases = append(cases, soundCase{name: c.name, clean: data})
	}
	faults := &render.Table{Header: []string{"Data", "No fault", "… all four flags", "Spikes", "… --despike", "Hum", "… --dehum"}}
	gaps := &render.Table{Header: []string{"Data", "Gaps of", "σ over the true", "MSE over the true", "Lost beside the gaps, dB"}}
	for _, c := range cases {
		c.noisy, c.sigma = withWhiteNoise(c.clean, snr, 1)
		if err := s.faultRow(faults, &c); err != nil {
			return err
		} else if err := s.gapRows(gaps, &c); err != nil {
			return err
		}
	}
	if err := s.print(faults); err != nil {
		return err
	}
	fmt.Fprintln(s.out)
	return s.print(gaps)
}

func (s *study) denoised(c *soundCase, y []float64, repairs tune.Repairs) (*tune.Result, []float64, error) {
	result, err := tune.Tune(s.ctx, tune.Data{Real: y, SampleRate: c.clean.SampleRate}, &tune.Settings{Repairs: repairs})
	if err != nil {
		return nil, nil, err
	}
	output, err := result.Output().Data(s.ctx)
	return result, output.Real, err
}

func (s *study) faultRow(table *render.Table, c *soundCase) error {
	rms, y := synth.RMS(c.clean.Real), c.noisy.Real
	spikes := synth.WithClicks(y, 30, 1, slices.Max(c.clean.Real), 1)
	hum := synth.WithHum(y, 60/c.clean.SampleRate, 0.05/60, rms, 0, rms/3)
	row := []render.Cell{render.String(c.name)}
	for _, trial := range []struct {
		y       []float64
		repairs tune.Repairs
	}{
		{y, tune.Repairs{}}, {y, everyRepair},
		{spikes, tune.Repairs{}}, {spikes, tune.Repairs{Despike: true}}, {hum, tune.Repairs{}}, {hum, tune.Repairs{Dehum: true}},
	} {
		_, output, err := s.denoised(c, trial.y, trial.repairs)
		if err != nil {
			return err
		} else if c.output == nil {
			c.output = output
		}
		row = append(row, fixed(synth.SNR(c.clean.Real, output), 2))
	}
	table.Add(row...)
	return nil
}

func (s *study) gapRows(table *render.Table, c *soundCase) error {
	for _, length := range []int{1, 32} {
		result, output, err := s.denoised(c, synth.WithGaps(c.noisy.Real, 0.1, length, 1), tune.Repairs{})
		if err != nil {
			return err
		}
		var gapped, whole []float64
		for i, v := range output {
			if !math.IsNaN(v) {
				gapped, whole = append(gapped, v-c.clean.Real[i]), append(whole, c.output[i]-c.clean.Real[i])
			}
		}
		mse := floats.Dot(gapped, gapped) / float64(len(gapped))
		table.Add(render.String(c.name), render.Int(length), fixed(result.Sigma/c.sigma, 3), fixed(result.MSE/mse, 2), fixed(20*math.Log10(synth.RMS(gapped)/synth.RMS(whole)), 2))
	}
	return nil
}
