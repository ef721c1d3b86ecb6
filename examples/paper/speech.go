package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/stft"
	"gonum.org/v1/gonum/floats"
)

// speechAlpha is the fraction of independent complex noise that the paper's λ leaves.
const speechAlpha = 3e-4

// spectrogram is a noisy sentence, ready for any number of filters.
type spectrogram struct {
	sentence
	transform    *stft.Transform
	coefficients []complex128
	power        []float64
}

func (l lab) spectrograms(ctx context.Context, c corpus, inputSNR float64) ([]spectrogram, error) {
	sentences, err := l.load(ctx, c, inputSNR)
	if err != nil {
		return nil, err
	}
	transform, err := stft.New(c.frame)
	if err != nil {
		return nil, err
	}
	var all []spectrogram
	for _, sentence := range sentences {
		s := spectrogram{sentence: sentence, transform: transform, coefficients: transform.Forward(nil, sentence.noisy)}
		for _, y := range s.coefficients {
			s.power = append(s.power, real(y)*real(y)+imag(y)*imag(y))
		}
		all = append(all, s)
	}
	return all, nil
}

// gain runs OGS with a group of frequency × time, at a given λ/σ.
func (s spectrogram) gain(w *ogs.Workspace, p penalty.Penalty, k ogs.Shape, lambda float64) ([]float64, error) {
	framesByBins := ogs.Shape{s.transform.Frames(len(s.noisy)), s.transform.Bins()}
	return w.Gain(nil, s.power, framesByBins, ogs.Params{K: ogs.Shape{k[1], k[0]}, Lambda: lambda * s.sigma, Penalty: p})
}

func (s spectrogram) snrWith(gain []float64) float64 {
	return snr(s.clean, s.transform.InverseWithGain(nil, s.coefficients, gain, len(s.clean)))
}

// meanSNR returns the mean output SNR of a corpus without and with the Wiener step.
func (l lab) meanSNR(ctx context.Context, c corpus, inputSNR float64, p penalty.Penalty, lambda float64) (plain, wiener float64, err error) {
	all, err := l.spectrograms(ctx, c, inputSNR)
	if err != nil {
		return 0, 0, err
	}
	var workspace ogs.Workspace
	for _, s := range all {
		gain, err := s.gain(&workspace, p, c.k, lambda)
		if err != nil {
			return 0, 0, err
		}
		plain += s.snrWith(gain)
		wiener += s.snrWith(stft.WienerGain(gain, gain, s.power, s.sigma*s.sigma))
	}
	return plain / float64(len(all)), wiener / float64(len(all)), nil
}

func (l lab) speech(ctx context.Context) error {
	rows := [][]string{{"Sentences", "Penalty", "K", "λ/σ", "5 dB", "Paper", "10 dB", "Paper"}}
	for _, c := range corpora {
		if _, err := l.load(ctx, c, 0); err != nil {
			return err // before any λ is computed in vain
		}
		for i, p := range []penalty.Penalty{penalty.Abs, penalty.Atan} {
			lambda, err := l.lambdaFor(ctx, speechAlpha, p, c.k, noise.ComplexGaussian)
			if err != nil {
				return err
			}
			row := []string{c.name, p.String(), c.k.String(), fmt.Sprintf("%.3f", lambda)}
			for j, inputSNR := range []float64{5, 10} {
				plain, wiener, err := l.meanSNR(ctx, c, inputSNR, p, lambda)
				if err != nil {
					return err
				}
				row = append(row, fmt.Sprintf("%.2f (%.2f)", plain, wiener), fmt.Sprintf("%.2f (%.2f)", c.printed[i][2*j], c.printed[i][2*j+1]))
			}
			rows = append(rows, row)
		}
	}
	fmt.Fprint(l.out, "Mean output SNR in dB for white noise at 5 and 10 dB; in brackets, with the Wiener step.\n\n")
	l.table(rows)
	return nil
}

// shapes tries every group up to 10 × 4 on every sentence, at 10 dB.
func (l lab) shapes(ctx context.Context) error {
	var shapes []ogs.Shape
	for bins := 1; bins <= 10; bins++ {
		for frames := 1; frames <= 4; frames++ {
			shapes = append(shapes, ogs.Shape{bins, frames})
		}
	}
	rows := [][]string{{"Sentences", "Best most often", "Best mean SNR", "The paper's best"}}
	var workspace ogs.Workspace
	for _, c := range corpora {
		all, err := l.spectrograms(ctx, c, 10)
		if err != nil {
			return err
		}
		snrs := make([][]float64, len(all)) // by sentence, then shape
		means, wins := make([]float64, len(shapes)), make([]float64, len(shapes))
		for j, k := range shapes {
			lambda, err := l.lambdaFor(ctx, speechAlpha, penalty.Atan, k, noise.ComplexGaussian)
			if err != nil {
				return err
			}
			for i, s := range all {
				gain, err := s.gain(&workspace, penalty.Atan, k, lambda)
				if err != nil {
					return err
				}
				snrs[i] = append(snrs[i], s.snrWith(gain))
				means[j] += snrs[i][j] / float64(len(all))
			}
		}
		for _, bySentence := range snrs {
			wins[floats.MaxIdx(bySentence)]++
		}
		describe := func(j int) string {
			return fmt.Sprintf("%v: %.2f dB, best in %.0f of %d", shapes[j], means[j], wins[j], len(all))
		}
		papers := slices.IndexFunc(shapes, func(k ogs.Shape) bool { return slices.Equal(k, c.favourite) })
		rows = append(rows, []string{c.name, describe(floats.MaxIdx(wins)), describe(floats.MaxIdx(means)), describe(papers)})
	}
	fmt.Fprint(l.out, "Groups of frequency × time from 1x1 to 10x4, with atan, at 10 dB.\n\n")
	l.table(rows)
	return nil
}
