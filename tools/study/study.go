package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

type study struct {
	ctx   context.Context
	out   io.Writer
	data  string
	files int
	seed  uint64
}

func (s *study) load(name string, options dataio.Options) (tune.Data, error) {
	path := filepath.Join(s.data, name)
	if _, err := os.Stat(path); err != nil {
		return tune.Data{}, err
	}
	file, err := dataio.Open(s.ctx, path, options)
	if err != nil {
		return tune.Data{}, err
	}
	defer file.Close()
	array, err := file.Load()
	return tune.Data{Real: array.Real, SampleRate: file.Rate}, err
}

// loadSet reads the recordings of a folder, in the order of their names.
func (s *study) loadSet(folder string) ([]tune.Data, error) {
	entries, err := os.ReadDir(filepath.Join(s.data, folder))
	if err != nil {
		return nil, err
	}
	var set []tune.Data
	for _, entry := range entries[:min(len(entries), s.files)] {
		data, err := s.load(filepath.Join(folder, entry.Name()), dataio.Options{})
		if err != nil {
			return nil, err
		}
		set = append(set, data)
	}
	return set, nil
}

// withNoise returns clean with noise of level 1 mixed in at snr dB, and the noise's level there.
func withNoise(clean tune.Data, noise []float64, snr float64) (noisy tune.Data, sigma float64) {
	noisy = clean
	noisy.Real, sigma = synth.Mix(clean.Real, noise, snr)
	return noisy, sigma
}

func withWhiteNoise(clean tune.Data, snr float64, seed int) (tune.Data, float64) {
	if clean.Complex == nil {
		return withNoise(clean, synth.White(clean.Len(), uint64(seed)), snr)
	}
	parts, sigma := withWhiteNoise(tune.Data{Real: numeric.Floats(clean.Complex)}, snr, seed)
	return tune.Data{Complex: numeric.Complex(parts.Real)}, sigma * math.Sqrt2
}

// tuned tunes without the clean signal, and then measures the output's SNR against it.
func (s *study) tuned(noisy, clean tune.Data, settings tune.Settings) (*tune.Result, float64, error) {
	result, err := tune.Tune(s.ctx, noisy, &settings)
	if err != nil {
		return nil, 0, err
	}
	snr, err := s.outputSNR(result.Output(), clean)
	return result, snr, err
}

func (s *study) outputSNR(output *tune.Output, clean tune.Data) (float64, error) {
	denoised, err := output.Data(s.ctx)
	if err != nil {
		return 0, err
	}
	return synth.SNR(clean.Real, denoised.Real), nil
}

// A series collects one figure over files or draws.
type series []float64

func (x *series) add(v float64) { *x = append(*x, v) }

func (x *series) count(happened bool) {
	if happened {
		x.add(100)
	} else {
		x.add(0)
	}
}

func (x series) mean(decimals int) render.Cell { return fixed(stat.Mean(x, nil), decimals) }

func fixed(v float64, decimals int) render.Cell {
	return render.NumberAs(v, fmt.Sprintf("%.*f", decimals, v))
}

func (s *study) print(table *render.Table) error { return table.Write(s.out, render.Markdown) }

// covers reports whether the interval holds the true MSE.
func covers(r *tune.Result) bool {
	return r.MSEInterval[0] <= *r.TrueMSE && *r.TrueMSE <= r.MSEInterval[1]
}
