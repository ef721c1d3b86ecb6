// Gallery denoises a synthetic signal from each of several fields, with no settings. It draws the pictures
// of docs/gallery.md and the README into a folder, or with -measures prints the table of docs/measuring.md.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

// An exhibit is a scene after denoising.
type exhibit struct {
	scene
	denoised []float64
	result   *tune.Result
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: gallery FOLDER | -measures")
	}
	var err error
	if os.Args[1] == "-measures" {
		err = printMeasures(context.Background(), os.Stdout)
	} else {
		err = drawPictures(context.Background(), os.Args[1])
	}
	if err != nil {
		log.Fatal(err)
	}
}

func drawPictures(ctx context.Context, folder string) error {
	var top, bottom []panel
	for _, s := range scenes() {
		e, err := denoise(ctx, s)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		log.Printf("%s: %v, K %v, %v noise, warnings %q", s.name, e.result.Domain, e.result.K, e.result.Noise, e.result.Warnings)
		before, after := e.panels()
		if err := writeSheet(filepath.Join(folder, "gallery-"+s.name+".png"), 440, 190, []panel{before, after}); err != nil {
			return err
		}
		if s.heading != "" {
			before.title, after.title = s.heading, fmt.Sprintf("Denoised: %+.0f dB", e.gain())
			top, bottom = append(top, before), append(bottom, after)
		}
	}
	return writeSheet(filepath.Join(folder, "before-after.png"), 290, 135, top, bottom)
}

func denoise(ctx context.Context, s scene) (exhibit, error) {
	result, err := tune.Tune(ctx, s.data(), &tune.Settings{Seed: 1})
	if err != nil {
		return exhibit{}, err
	}
	output, err := result.Output().Data(ctx)
	return exhibit{s, output.Real, result}, err
}

// gain returns the true fall in error, in dB.
func (e exhibit) gain() float64 {
	return synth.SNR(e.clean, e.denoised) - synth.SNR(e.clean, e.noisy)
}

func (e exhibit) panels() (before, after panel) {
	before = panel{"Noisy", e.view(e.scene, e.noisy, false)}
	after = panel{fmt.Sprintf("Denoised: the error is %.1f dB lower", e.gain()), e.view(e.scene, e.denoised, true)}
	return before, after
}
