package noise_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
)

func lowPass(frequency float64) float64 { return 1 / (1 + math.Pow(frequency/0.44, 12)) }

func TestASectionDoesNotInflateTheLevel(t *testing.T) {
	for _, shape := range [][]int{{200, 80}, {96, 24, 12}} {
		clean := synth.Section(shape, 1)
		y, sigma := synth.Mix(clean, synth.White(len(clean), 1), 15)
		p, err := noise.Array{Values: y, Shape: shape}.Detect()
		if err != nil || p.Spectra != nil || math.Abs(p.Sigma/sigma-1) > 0.03 {
			t.Errorf("%v: σ is %.3f times the true one, with spectra %v: %v", shape, p.Sigma/sigma, p.Spectra, err)
		}
	}
}

func TestNoiseThatIsBandLimitedAlongAnAxisIsFollowed(t *testing.T) {
	shape := []int{300, 80}
	y, sigma := synth.Mix(synth.Section(shape, 1), synth.AlongFirstAxis(shape, 1, lowPass), 0)
	p, err := noise.Array{Values: y, Shape: shape}.Detect()
	if err != nil || len(p.Spectra) != 2 || math.Abs(p.Sigma/sigma-1) > 0.06 {
		t.Fatalf("σ is %.3f times the true one, with spectra %v: %v", p.Sigma/sigma, p.Spectra, err)
	}
	time := p.Spectra[0]
	if pass, stop := time[len(time)/4], time[len(time)-2]; math.Abs(pass*0.445-1) > 0.2 || stop > 0.02 || floats.Max(p.Spectra[1]) != 1 {
		t.Errorf("the spectra are %.3g", p.Spectra)
	}
}

func TestTextureThatComesAndGoesIsNotTakenForNoise(t *testing.T) {
	shape := []int{300, 80}
	texture := synth.Modulated(synth.AlongFirstAxis(shape, 1, lowPass), func(along float64) float64 { return min(1, 0.3+math.Floor(4*along)) })
	y, sigma := synth.Mix(texture, synth.White(len(texture), 2), 20)
	array := noise.Array{Values: y, Shape: shape}
	if p, err := array.Detect(); err != nil || p.Spectra != nil || math.Abs(p.Sigma/sigma-1) > 0.1 {
		t.Errorf("σ is %.3f times the true one, with spectra %v: %v", p.Sigma/sigma, p.Spectra, err)
	}
	if p, err := array.Profile(); err != nil || p.Sigma < 4*sigma {
		t.Errorf("asked to take it for noise, σ is %.3f times that of the white noise: %v", p.Sigma/sigma, err)
	}
}

func TestClippedShadowsDoNotSetTheLevel(t *testing.T) {
	const sigma = 20
	shape := []int{128, 128}
	y := synth.Picture(shape[0], shape[1], 1)
	clear(y[:len(y)/3])
	for i, v := range synth.White(len(y), 1) {
		y[i] = max(0, min(math.Round(y[i]+sigma*v), 255))
	}
	if p, err := (noise.Array{Values: y, Shape: shape}).Detect(); err != nil || p.Spectra != nil || math.Abs(p.Sigma/sigma-1) > 0.05 {
		t.Errorf("σ = %.1f, with spectra %v: %v", p.Sigma, p.Spectra, err)
	}
}
