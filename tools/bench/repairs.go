package main

import (
	"fmt"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
)

func (b *bench) repairs(r *report) error {
	const seconds = 60
	clean, err := b.sentence(r)
	if err != nil {
		return err
	}
	y, rms := synth.White(seconds*rate, 1), synth.RMS(clean)
	for i := range y {
		y[i] = clean[i%len(clean)] + rms/10*y[i]
	}
	clipped := make([]float64, len(y))
	for i, v := range y {
		clipped[i] = max(-2*rms, min(v, 2*rms))
	}
	gapped := synth.WithGaps(y, 0.1, rate/500, 1)
	r.header("", "Time", "Faster than real time")
	for _, c := range []struct {
		name, flag string
		values     []float64
	}{
		{"Ten clicks a second", "--despike", synth.WithClicks(y, 10*seconds, 3, floats.Max(clean), 1)},
		{"Drifting hum with five harmonics", "--dehum", synth.WithHum(y, 50.0/rate, 0.002, rms, rms/4, rms/2, rms/8, rms/4)},
		{"Clipped at twice the rms", "--declip", clipped},
		{"A tenth lost in gaps of 2 ms", "--fill", gapped},
		{"… left missing", "", gapped},
	} {
		array := dataio.Array{Shape: []int{len(y)}, Real: c.values}
		out, err := dataio.NewOutput(filepath.Join(b.dir, "damaged.npy"), dataio.FromArray(array), nil)
		if err != nil {
			return err
		} else if _, err := out.Write(b.ctx, array); err != nil {
			return err
		}
		u, err := b.time(kernel{}, fmt.Sprintf("denoise damaged.npy -o out.npy --rate %d --workers 1 %s %s", rate, paperFlags, c.flag))
		if err != nil {
			return err
		}
		if c.flag != "" {
			c.name += ", " + c.flag
		}
		r.row(c.name, b.duration(u.seconds), times(seconds/u.seconds))
	}
	r.note("A minute of speech at 20 dB, repaired and denoised: `ogstune denoise IN -o OUT --workers 1 %s`.", paperFlags)
	return nil
}
