package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/ogstune/ogstune/ogs"
)

func (b *bench) datasets(r *report) error {
	const files, samples = 1000, 1000
	const tuning = "tune takes -o tuned --k 5 --probes 1 --save pooled.json --journal work"
	if err := os.Mkdir(filepath.Join(b.dir, "takes"), 0o777); err != nil {
		return err
	}
	for i := range uint64(files) {
		err := b.writeNPY(fmt.Sprintf("takes/%04d.npy", i), ogs.Shape{samples}, func(_, n int) []float64 { return noisyBursts(n, i, 0.5) })
		if err != nil {
			return err
		}
	}
	cores := runtime.GOMAXPROCS(0)
	r.header("", "Time", fmt.Sprintf("%d cores busy", cores), "Memory")
	for _, c := range []struct{ name, args string }{
		{"Tuned, denoised, pooled and saved", tuning},
		{"… again, with every file finished", tuning},
		{"Denoised with the pooled setting", "denoise takes -o denoised --params pooled.json"},
	} {
		// Each runs once, as a second run would resume the first.
		u, err := b.once(kernel{}, b.ogstune, strings.Fields(c.args)...)
		if err != nil {
			return err
		}
		r.row(c.name, b.duration(u.seconds), fmt.Sprintf("%.0f %%", 100*u.cpu/u.seconds/float64(cores)), mebibytes(u.memory))
	}
	r.note("Each file holds %d samples of bursts in noise: `ogstune %s`. Busy is user and system time, over wall time and the cores.", samples, tuning)
	return nil
}
