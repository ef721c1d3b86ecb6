// Command embedset computes the tables that package tables embeds. It is run by
// go generate, and resumes if it is stopped.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
)

func main() {
	dir := flag.String("o", "embedded", "the `folder` to write to")
	workers := flag.Int("workers", 0, "goroutines; 0 means one for each core")
	flag.Parse()
	if err := run(context.Background(), *dir, *workers); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, dir string, workers int) error {
	resume := filepath.Join(dir, ".resume")
	for _, specs := range files() {
		file := tables.File{Tables: make([]tables.Table, len(specs))}
		err := parallel.For(ctx, workers, len(specs), func(ctx context.Context, _, i int) error {
			one, err := lamgen.Generate(ctx, lamgen.Job{Specs: specs[i : i+1], ResumeDir: resume}, settingsFor(specs[i]))
			if err != nil {
				return err
			}
			file.Tables[i] = one.Tables[0]
			for _, warning := range lamgen.TableWarnings(&file.Tables[i]) {
				log.Print(warning)
			}
			return nil
		})
		if err != nil {
			return err
		}
		noiseName, _, _ := strings.Cut(specs[0].Noise.String(), ":")
		path := filepath.Join(dir, fmt.Sprintf("%s-%v.json", noiseName, specs[0].Penalty))
		if err := atomicfile.Write(path, file.Write); err != nil {
			return err
		}
		log.Printf("%s: %d tables", path, len(specs))
	}
	return os.RemoveAll(resume)
}

// files lists the specs of each file, in their canonical form.
func files() [][]tables.Spec {
	var white, speech []ogs.Shape
	for k := 1; k <= 16; k++ {
		white = append(white, ogs.Shape{k})
	}
	for short := 2; short <= 4; short++ {
		for long := short; long <= 10; long++ {
			white = append(white, ogs.Shape{long, short})
		}
	}
	white = append(white, ogs.Shape{5, 5})
	for frames := 1; frames <= 4; frames++ {
		for _, bins := range []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16} {
			speech = append(speech, ogs.Shape{bins, frames})
		}
	}

	var all [][]tables.Spec
	add := func(p penalty.Penalty, model noise.Model, shapes []ogs.Shape) {
		var specs []tables.Spec
		for _, k := range shapes {
			specs = append(specs, tables.Spec{Penalty: p, K: k, Noise: model}.Canonical())
		}
		all = append(all, specs)
	}
	for _, p := range []penalty.Penalty{penalty.Atan, penalty.Abs, penalty.Log, penalty.Rat} {
		add(p, noise.Model{Kind: noise.Gaussian}, white)
		add(p, noise.Model{Kind: noise.ComplexGaussian}, white)
		switch p {
		case penalty.Atan:
			// Tuning picks these wide shapes in long frames. One of 32 bins would not fit a frame of 512.
			add(p, noise.STFT(512), append(speech, ogs.Shape{24, 1}, ogs.Shape{24, 2}))
		case penalty.Abs:
			add(p, noise.STFT(512), speech)
		default:
			add(p, noise.STFT(512), []ogs.Shape{{7, 2}, {8, 2}})
		}
	}
	return all
}

// settingsFor spends most on what is cheap, and on the shapes that have been
// published, since those are the ones that get compared.
func settingsFor(spec tables.Spec) lamgen.Settings {
	settings := lamgen.Settings{Workers: 1, MaxSamples: 1e9}
	published := spec.K[0] <= 5 || slices.Equal(spec.K, ogs.Shape{8, 2})
	switch {
	case spec.Noise.Frame != 0:
		// A little past 1e-4, as short frames leave more.
		settings.Precision, settings.MinAlpha = 0.015, 7e-5
	case len(spec.K) == 1, published && spec.Penalty == penalty.Atan && spec.Noise.Kind == noise.Gaussian:
		settings.Precision = 0.002
	case published:
		settings.Precision = 0.005
	default:
		settings.Precision = 0.01
	}
	return settings
}
