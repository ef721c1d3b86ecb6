package main

import (
	"fmt"

	"github.com/ogstune/ogstune/ogs"
)

func (b *bench) exhaustive(r *report) error {
	const n, curves, points, inputs = 1e5, 4 * 16, 20, 2
	const args = "tune grid.npy --exhaustive --sigma 1 --penalty all --k 1-16 --probes 1 --lambdas 0.15sigma:3sigma:20"
	if err := b.writeArray("grid.npy", ogs.Shape{n}, 1); err != nil {
		return err
	}
	r.header("Workers", "Time", "For one cell, iteration and run", "Speed-up")
	var one float64
	for workers := 1; workers <= 2; workers++ {
		u, err := b.time(kernel{}, fmt.Sprint(args, " --workers ", workers))
		if err != nil {
			return err
		} else if workers == 1 {
			one = u.seconds
		}
		r.row(fmt.Sprint(workers), b.duration(u.seconds), b.duration(u.cpu/(n*curves*points*inputs*ogs.DefaultIterations)), times(one/u.seconds))
	}
	r.note("`ogstune %s`. The third column is user and system time, over %d runs of %d iterations on 10⁵ cells.", args, curves*points*inputs, ogs.DefaultIterations)
	return nil
}
