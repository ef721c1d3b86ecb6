package main

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

func (b *bench) channels(r *report) error {
	const side, materials, sigma = 100, 4, 25
	r.header("", "Time", "Peak memory", "Ratio")
	seconds := map[int]float64{}
	for _, bands := range []int{100, 200, 1000} {
		shape := ogs.Shape{side, side, bands}
		y := synth.Cube(shape, materials, 1)
		floats.AddScaled(y, sigma, synth.White(len(y), 1))
		if err := b.writeNPY("cube.npy", shape, func(at, n int) []float64 { return y[at:][:n] }); err != nil {
			return err
		}
		u, err := b.time(kernel{}, "tune cube.npy -o out.npy --workers 2")
		if err != nil {
			return err
		}
		seconds[bands] = u.seconds
		r.row("A cube of "+shape.String(), b.duration(u.seconds), mebibytes(u.memory))
	}
	r.row("Ten times the channels", "", "", times(seconds[1000]/seconds[100]))
	r.note("`ogstune tune cube.npy -o out.npy --workers 2`, on %d synthetic pictures with a smooth spectrum each, in noise of %d levels.", materials, sigma)
	return nil
}
