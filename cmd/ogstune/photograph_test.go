package main

import (
	"bytes"
	"encoding/json"
	"image"
	"image/jpeg"
	"image/png"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
)

// noisyPhotograph is a colour picture with a black third.
func noisyPhotograph(sigma float64) image.Image {
	const side = 64
	picture := image.NewRGBA(image.Rect(0, 0, side, side))
	x := synth.Picture(side, side, 1)
	clear(x[:len(x)/3])
	for c := range 3 {
		for i, v := range synth.EightBit(synth.Plus(x, sigma, synth.White(len(x), uint64(c+1)))) {
			picture.Pix[4*i+c], picture.Pix[4*i+3] = byte(v), 255
		}
	}
	return picture
}

func TestEachColourOfAPhotographSeesItsRailsAndItsCompression(t *testing.T) {
	inScratchFolder(t)
	var lossless, lossy bytes.Buffer
	check(t, png.Encode(&lossless, noisyPhotograph(20)))
	check(t, jpeg.Encode(&lossy, noisyPhotograph(6), nil))
	check(t, os.WriteFile("a.png", lossless.Bytes(), 0o666))
	check(t, os.WriteFile("a.jpg", lossy.Bytes(), 0o666))
	for file, model := range map[string]string{"a.png": "white", "a.jpg": "jpeg"} {
		const filter = " --wavelet haar --levels 2 --k 2x2 --baseline offset --lambdas 0.5sigma,1sigma --probes 1"
		mustRun(t, strings.Fields("tune "+file+" -o tuned.npy --save saved.json"+filter)...)
		mustRun(t, "denoise", file, "-o", "again.npy", "--params", "saved.json")
		read := func(name string) []byte {
			b, err := os.ReadFile(name)
			check(t, err)
			return b
		}
		if !bytes.Equal(read("tuned.npy"), read("again.npy")) {
			t.Errorf("%s: the saved result gives other samples", file)
		}
		var saved struct {
			Schema   int
			Channels []struct {
				Noise string
				Sigma float64
			}
		}
		check(t, json.Unmarshal(read("saved.json"), &saved))
		if saved.Schema != 3 || len(saved.Channels) != 3 {
			t.Errorf("%s: %+v", file, saved)
		}
		for _, c := range saved.Channels {
			if c.Noise != model || model == "white" && math.Abs(c.Sigma/20-1) > 0.1 {
				t.Errorf("%s: %+v", file, c)
			}
		}
	}
}
