package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"gonum.org/v1/gonum/floats"
)

// corpus is one of the paper's four sets of sentences.
type corpus struct {
	name    string
	pattern string // of a file's path, with a place for its number
	numbers []int
	frame   int       // 32 ms
	k       ogs.Shape // the paper's group, frequency × time
	// favourite is the group that the paper found to give the best SNR most often.
	favourite ogs.Shape
	// printed holds the paper's mean SNRs for abs and atan: at 5 dB without and
	// with the Wiener step, then the same at 10 dB.
	printed [2][4]float64
}

var corpora = []corpus{
	{"16 kHz male (bdl)", "arctic/bdl/arctic_a%04d.wav", spans(1, 30), 512, ogs.Shape{8, 2}, ogs.Shape{8, 2},
		[2][4]float64{{10.48, 12.36, 13.92, 16.00}, {12.93, 12.98, 16.58, 16.58}}},
	{"16 kHz female (slt; paper: clb)", "arctic/slt/arctic_a%04d.wav", spans(1, 30), 512, ogs.Shape{8, 2}, ogs.Shape{2, 4},
		[2][4]float64{{12.91, 15.53, 16.24, 18.60}, {15.37, 15.83, 18.68, 19.02}}},
	{"8 kHz male", "noizeus/clean/sp%02d.wav", spans(1, 10, 21, 25), 256, ogs.Shape{7, 2}, ogs.Shape{7, 2},
		[2][4]float64{{9.96, 12.25, 13.42, 15.87}, {12.80, 12.97, 16.41, 16.53}}},
	{"8 kHz female", "noizeus/clean/sp%02d.wav", spans(11, 20, 26, 30), 256, ogs.Shape{7, 2}, ogs.Shape{3, 3},
		[2][4]float64{{9.34, 11.91, 12.81, 15.70}, {12.10, 12.62, 15.84, 16.31}}},
}

// spans lists the numbers from each first to its last.
func spans(ends ...int) []int {
	var numbers []int
	for ; len(ends) > 0; ends = ends[2:] {
		for n := ends[0]; n <= ends[1]; n++ {
			numbers = append(numbers, n)
		}
	}
	return numbers
}

// sentence is a recording with white noise added.
type sentence struct {
	clean, noisy []float64
	sigma        float64
}

// load returns the sentences of a corpus at an input SNR in dB.
func (l lab) load(ctx context.Context, c corpus, inputSNR float64) ([]sentence, error) {
	var sentences []sentence
	for _, number := range c.numbers {
		path := filepath.Join(l.dataDir, fmt.Sprintf(c.pattern, number))
		if _, err := os.Stat(path); err != nil {
			return nil, err
		}
		recording, err := dataio.Read(ctx, path, dataio.Options{})
		if err != nil {
			return nil, err
		}
		clean := recording.Real
		sigma := floats.Norm(clean, 2) / math.Sqrt(float64(len(clean))) * math.Pow(10, -inputSNR/20)
		sentences = append(sentences, sentence{clean, noise.AddGaussian(nil, clean, sigma, uint64(number)), sigma})
	}
	return sentences, nil
}
