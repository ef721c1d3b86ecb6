package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

// Inputs are written piece by piece, because Linux counts this program's own peak
// memory in that of each process that it starts.
const piece = 1 << 16

const rate = 16000

func (b *bench) create(name string, write func(w io.Writer) error) error {
	f, err := os.Create(filepath.Join(b.dir, name))
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}

// writeArray writes a .npy file of bursts in noise of level sigma.
func (b *bench) writeArray(name string, shape ogs.Shape, sigma float64) error {
	return b.writeNPY(name, shape, func(at, n int) []float64 { return noisyBursts(n, uint64(at), sigma) })
}

func (b *bench) writeNPY(name string, shape ogs.Shape, values func(at, n int) []float64) error {
	return b.create(name, func(w io.Writer) error {
		err := writeArrayHeader(w, shape)
		for at := 0; at < shape.Size() && err == nil; at += piece {
			err = binary.Write(w, binary.LittleEndian, values(at, min(piece, shape.Size()-at)))
		}
		return err
	})
}

// writeAudio writes n samples of 16-bit WAV: clean, over and over, in fresh white
// noise 10 dB below it. It returns the noise's level.
func (b *bench) writeAudio(name string, clean []float64, n int) (sigma float64, err error) {
	sigma = synth.RMS(clean) / math.Sqrt(10)
	return sigma, b.writeWAV(name, n, func(at, n int) []float64 {
		y := synth.White(n, uint64(at))
		for i, noise := range y {
			y[i] = clean[(at+i)%len(clean)] + sigma*noise
		}
		return y
	})
}

// writeWAV writes n samples of 16-bit WAV.
func (b *bench) writeWAV(name string, n int, values func(at, n int) []float64) error {
	return b.create(name, func(w io.Writer) (err error) {
		put := func(values ...any) {
			for _, v := range values {
				err = errors.Join(err, binary.Write(w, binary.LittleEndian, v))
			}
		}
		put([]byte("RIFF"), uint32(36+2*n), []byte("WAVEfmt "), uint32(16), []uint16{1, 1}, []uint32{rate, 2 * rate}, []uint16{2, 16})
		put([]byte("data"), uint32(2*n))
		for at := 0; at < n && err == nil; at += piece {
			samples := make([]int16, min(piece, n-at))
			for i, v := range values(at, len(samples)) {
				samples[i] = int16(math.Round(min(max(v*(1<<15), math.MinInt16), math.MaxInt16)))
			}
			put(samples)
		}
		return err
	})
}

// sentence returns a few seconds of clean speech.
func (b *bench) sentence(r *report) ([]float64, error) {
	if b.speechFile == "" {
		r.note("The speech is synthetic; -speech names a recording.")
		clean := synth.Syllables(3*rate, 1)
		floats.Scale(0.05/synth.RMS(clean), clean)
		return clean, nil
	}
	a, err := dataio.Read(b.ctx, b.speechFile, dataio.Options{})
	return a.Real, err
}

func writeArrayHeader(w io.Writer, shape ogs.Shape) error {
	const length = 128 - 10 // of the header, after its magic, version and this number
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s,)}", strings.ReplaceAll(shape.String(), "x", ", "))
	_, err := fmt.Fprintf(w, "\x93NUMPY\x01\x00%c\x00%-*s\n", length, length-1, header)
	return err
}
