package main

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

func (b *bench) images(r *report) error {
	const sigma = 25
	r.header("", "Time", "Peak memory", "Ratio")
	var seconds []float64
	for _, shape := range []ogs.Shape{{256, 256}, {810, 810}} {
		y := synth.Picture(shape[0], shape[1], 1)
		floats.AddScaled(y, sigma, synth.White(len(y), 1))
		if err := b.writeNPY("image.npy", shape, func(at, n int) []float64 { return y[at:][:n] }); err != nil {
			return err
		}
		u, err := b.time(kernel{}, "tune image.npy --workers 2")
		if err != nil {
			return err
		}
		seconds = append(seconds, u.seconds)
		r.row("An image of "+shape.String(), b.duration(u.seconds), mebibytes(u.memory))
	}
	r.row("Ten times the pixels", "", "", times(seconds[1]/seconds[0]))
	r.note("`ogstune tune image.npy --workers 2`, on a synthetic picture in noise of %d levels of 255.", sigma)
	return nil
}
