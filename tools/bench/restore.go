package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

// restoring times the solver for inverse problems on a minute of speech that is damaged throughout.
func (b *bench) restoring(r *report) error {
	const seconds = 60
	sentence, err := b.sentence(r)
	if err != nil {
		return err
	}
	clean := slices.Repeat(sentence, seconds*rate/len(sentence)+1)[:seconds*rate]
	noisy := func(x []float64) []float64 {
		y, _ := synth.Mix(x, synth.White(len(x), 1), 20)
		return y
	}
	kernel := make([]float64, 60)
	for i := range kernel {
		kernel[i] = math.Pow(0.85, float64(i))
	}
	if err := b.writeValues("kernel.npy", kernel); err != nil {
		return err
	}
	r.header("", "Time", "Faster than real time")
	for _, c := range []struct {
		args   string
		values []float64
	}{
		{"denoise --declip", synth.Clipped(noisy(clean), 10)},
		{"denoise --fill", synth.Gapped(noisy(clean), rate/500, 0.1, 1)},
		{"deconvolve --kernel kernel.npy", noisy(synth.Convolved(clean, kernel))},
	} {
		if err := b.writeValues("minute.npy", c.values); err != nil {
			return err
		}
		u, err := b.time(b.kernels[len(b.kernels)-1], fmt.Sprintf("%s minute.npy --rate %d -o out.npy --workers 1", c.args, rate))
		if err != nil {
			return err
		}
		r.row(c.args, b.duration(u.seconds), times(seconds/u.seconds))
	}
	r.note("A minute of 16 kHz speech at 20 dB, on one core, with the whole search.")
	return nil
}

func (b *bench) writeValues(name string, values []float64) error {
	return b.create(name, func(w io.Writer) error {
		if err := writeArrayHeader(w, ogs.Shape{len(values)}); err != nil {
			return err
		}
		return binary.Write(w, binary.LittleEndian, values)
	})
}
