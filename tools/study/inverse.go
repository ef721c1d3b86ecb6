package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tune"
)

// deconvolution sets the blind result on blurred bursts between the lasso at its best λ, and
// the Wiener estimate that is told where the bursts lie.
func (s *study) deconvolution() error {
	const n, taps, draws = 4000, 60, 5
	table := &render.Table{Header: []string{"Kernel", "Samples in bursts, %", "Best lasso", "Blind", "Lead", "Least lead", "Told the places", "σ found/true"}}
	for _, c := range []struct {
		name string
		tap  func(n float64) float64
	}{
		{"0.85ⁿ", func(n float64) float64 { return math.Pow(0.85, n) }},
		{"0.9ⁿ sin(0.6(n + 1))", func(n float64) float64 { return math.Pow(0.9, n) * math.Sin(0.6*(n+1)) }},
	} {
		kernel := make([]float64, taps)
		for i := range kernel {
			kernel[i] = c.tap(float64(i))
		}
		for _, every := range []int{1, 2} {
			var share, lasso, ours, lead, told, level series
			for draw := range min(draws, s.files) {
				sharp := tune.Data{Real: keepingEvery(every, synth.Bursts(n, uint64(draw)))}
				noisy, sigma := withWhiteNoise(tune.Data{Real: synth.Convolved(sharp.Real, kernel)}, 20, draw)
				result, snr, err := s.tuned(noisy, sharp, tune.Settings{Deconvolution: &tune.Deconvolution{Kernel: kernel}})
				if err != nil {
					return err
				}
				best, bound, err := s.lassoAndOracle(noisy.Real, sharp.Real, kernel, sigma)
				if err != nil {
					return err
				}
				share.add(100 * float64(floats.Count(func(v float64) bool { return v != 0 }, sharp.Real)) / n)
				lasso, ours, lead, told, level = append(lasso, best), append(ours, snr), append(lead, snr-best), append(told, bound), append(level, result.Sigma/sigma)
			}
			table.Add(render.String(c.name), share.mean(0), lasso.mean(1), ours.mean(1), lead.mean(1), fixed(slices.Min(lead), 1), told.mean(1), level.mean(2))
		}
	}
	return s.print(table)
}

// keepingEvery clears all but one burst in so many.
func keepingEvery(every int, x []float64) []float64 {
	burst, last := 0, 0.0
	for i, v := range x {
		if v != 0 && last == 0 {
			burst++
		}
		if last = v; burst%every != 0 {
			x[i] = 0
		}
	}
	return x
}

// lassoAndOracle returns the SNR of the best lasso, and that of the Wiener estimate for unit bursts at known places.
func (s *study) lassoAndOracle(y, sharp, kernel []float64, sigma float64) (lasso, oracle float64, err error) {
	const rho = 0.5
	c, err := inverse.NewConvolution(kernel, ogs.Shape{len(kernel)}, []int{0}, ogs.Shape{len(y)})
	if err != nil {
		return 0, 0, err
	}
	solve := func(lambda float64, shrink func(i int, v, lambda float64) float64) float64 {
		x, estimate := make([]float64, c.Shape().Size()), make([]float64, len(y))
		_, failure := inverse.Solve(s.ctx, x, c.Fit(y, nil), func(x []float64, lambda float64) error {
			for i, v := range x {
				x[i] = shrink(i, v, lambda)
			}
			return nil
		}, inverse.Settings{Lambda: lambda, Rho: rho, Rounds: 300})
		err = errors.Join(err, failure)
		c.Crop(estimate, x)
		return synth.SNR(sharp, estimate)
	}
	lasso = math.Inf(-1)
	for lambda := 0.1 * sigma; lambda < 10*sigma; lambda *= 1.25 {
		lasso = max(lasso, solve(lambda, func(_ int, v, lambda float64) float64 { return penalty.Soft(v, lambda) }))
	}
	oracle = solve(sigma*sigma, func(i int, v, lambda float64) float64 {
		if at := i - (len(kernel) - 1); at < 0 || at >= len(sharp) || sharp[at] == 0 {
			return 0
		}
		return v / (1 + lambda)
	})
	return lasso, oracle, err
}

// restoration damages speech, and sets the result beside ffmpeg's filter for that damage.
func (s *study) restoration() error {
	table := &render.Table{Header: []string{"Speaker", "Damage", "Flag", "Input", "ffmpeg", "Repaired", "… and denoised", "Worst file"}}
	for _, speaker := range []string{"bdl", "slt"} {
		if err := s.restorationRows(table, speaker); err != nil {
			return err
		}
	}
	return s.print(table)
}

func (s *study) restorationRows(table *render.Table, speaker string) error {
	set, err := s.loadSet("arctic/" + speaker)
	if err != nil {
		return err
	}
	for _, c := range []struct {
		name, flag, filter string
		repairs            tune.Repairs
		damage             func(clean tune.Data, seed int) []float64
	}{
		{"Clipped to 10 dB", "--declip", "adeclip", tune.Repairs{Declip: true}, func(clean tune.Data, _ int) []float64 { return synth.Clipped(clean.Real, 10) }},
		{"A tenth lost in 2 ms gaps, at 20 dB", "--fill", "adeclick", tune.Repairs{Fill: true}, func(clean tune.Data, seed int) []float64 {
			noisy, _ := withWhiteNoise(clean, 20, seed)
			return synth.Gapped(noisy.Real, int(0.002*clean.SampleRate), 0.1, uint64(seed))
		}},
		{"Ten clicks a second, at 20 dB", "--despike", "adeclick", tune.Repairs{Despike: true}, func(clean tune.Data, seed int) []float64 {
			noisy, _ := withWhiteNoise(clean, 20, seed)
			return synth.WithClicks(noisy.Real, int(10*float64(clean.Len())/clean.SampleRate), 3, floats.Max(clean.Real), uint64(seed))
		}},
	} {
		var input, theirs, ours, thenTuned series
		for i, clean := range set {
			damaged := tune.Data{Real: c.damage(clean, i), SampleRate: clean.SampleRate}
			repaired, snr, err := s.repairedAndTuned(damaged, clean, c.repairs)
			if err != nil {
				return err
			}
			ours, thenTuned = append(ours, repaired), append(thenTuned, snr)
			for i, v := range damaged.Real {
				if math.IsNaN(v) {
					damaged.Real[i] = 0 // a dropout, to ffmpeg
				}
			}
			input.add(synth.SNR(clean.Real, damaged.Real))
			if _, err := exec.LookPath("ffmpeg"); err != nil {
				continue
			} else if damaged.Real, err = s.throughFFmpeg(damaged, c.filter); err != nil {
				return err
			}
			theirs.add(synth.SNR(clean.Real, damaged.Real))
		}
		peer := "not installed"
		if theirs != nil {
			peer = fmt.Sprintf("%s %.1f", c.filter, floats.Sum(theirs)/float64(len(theirs)))
		}
		table.Add(render.String(speaker), render.String(c.name), render.String(c.flag), input.mean(1), render.String(peer), ours.mean(1), thenTuned.mean(1), fixed(slices.Min(thenTuned), 1))
	}
	return nil
}

// repairedAndTuned returns the SNR after the repairs alone, which is all that ffmpeg makes, and that of the output.
func (s *study) repairedAndTuned(damaged, clean tune.Data, repairs tune.Repairs) (repaired, tuned float64, err error) {
	result, tuned, err := s.tuned(damaged, clean, tune.Settings{Repairs: repairs})
	if err != nil {
		return 0, 0, err
	}
	return synth.SNR(clean.Real, result.Output().RepairedInput().Real), tuned, nil
}

// throughFFmpeg runs a filter at its defaults, with the data's peak at full scale, where adeclip looks for rails.
func (s *study) throughFFmpeg(data tune.Data, filter string) ([]float64, error) {
	peak, out := floats.Norm(data.Real, math.Inf(1)), make([]float64, data.Len())
	raw, err := binary.Append(nil, binary.LittleEndian, floats.ScaleTo(out, 1/peak, data.Real))
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(s.ctx, "ffmpeg", "-v", "error", "-f", "f64le", "-ar", fmt.Sprint(data.SampleRate), "-i", "-", "-af", filter, "-f", "f64le", "-")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(raw), os.Stderr
	if raw, err = cmd.Output(); err == nil {
		_, err = binary.Decode(raw, binary.LittleEndian, out)
	}
	if err != nil {
		return nil, fmt.Errorf("ffmpeg's %s: %w", filter, err)
	}
	floats.Scale(peak, out)
	return out, nil
}

// deadTraces takes a fifth of the traces out of seismic sections at 5 dB.
func (s *study) deadTraces() error {
	const draws = 3
	table := &render.Table{Header: []string{"Section", "Whole", "A fifth dead, --fill", "Greatest loss"}}
	for _, name := range []string{"mobil", "stack"} {
		array, err := dataio.Read(s.ctx, filepath.Join(s.data, "seismic", name+".npy"), dataio.Options{})
		if err != nil {
			return err
		}
		clean, traces := tune.Data{Real: array.Real}, array.Shape[1]
		var whole, filled, loss series
		for draw := range min(draws, s.files) {
			noisy, _ := withWhiteNoise(clean, 5, draw)
			noisy.Shape = array.Shape
			_, before, err := s.tuned(noisy, clean, tune.Settings{})
			if err != nil {
				return err
			}
			for _, trace := range rand.New(rand.NewPCG(uint64(draw), 0)).Perm(traces)[:traces/5] {
				for at := trace; at < len(noisy.Real); at += traces {
					noisy.Real[at] = math.NaN()
				}
			}
			_, after, err := s.tuned(noisy, clean, tune.Settings{Repairs: tune.Repairs{Fill: true}})
			if err != nil {
				return err
			}
			whole, filled, loss = append(whole, before), append(filled, after), append(loss, before-after)
		}
		table.Rows = append(table.Rows, []render.Cell{render.String(name), whole.mean(1), filled.mean(1), fixed(slices.Max(loss), 1)})
	}
	return s.print(table)
}
