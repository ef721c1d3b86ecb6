package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

func (b *bench) datasets(r *report) error {
	const files, samples = 1000, rate / 4
	const search = "--k 8x2 --frame 32ms --wiener=false --probes 1"
	clean, err := b.sentence(r)
	if err != nil {
		return err
	} else if err := os.Mkdir(filepath.Join(b.dir, "takes"), 0o777); err != nil {
		return err
	}
	for i := range files {
		from := i * (len(clean) - samples) / files
		if _, err := b.writeAudio(fmt.Sprintf("takes/%04d.wav", i), clean[from:from+samples], samples); err != nil {
			return err
		}
	}
	cores := runtime.GOMAXPROCS(0)
	r.header("", "Time", fmt.Sprintf("%d cores busy", cores), "Memory")
	for _, c := range []struct{ name, args string }{
		{"Tuned, denoised, pooled and saved", "tune takes -o tuned --save pooled.json --journal work " + search},
		{"… again, with every file finished", "tune takes -o tuned --save pooled.json --journal work " + search},
		{"Denoised with the pooled setting", "denoise takes -o denoised --params pooled.json"},
	} {
		// Each runs once, as a second run would resume the first.
		u, err := b.once(kernel{}, b.ogstune, strings.Fields(c.args)...)
		if err != nil {
			return err
		}
		r.row(c.name, b.duration(u.seconds), fmt.Sprintf("%.0f %%", 100*u.cpu/u.seconds/float64(cores)), mebibytes(u.memory))
	}
	r.note("Each file is a quarter of a second of speech at 10 dB, tuned with `%s`. Busy is user and system time, over wall time and the cores.", search)
	return nil
}
