package main

import (
	"os"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
)

// This takes each domain, noise model and repair through the worker pools, so it is what shows
// them to the race detector. Give a new one a line, on data that are small.
func TestEachKindOfDataOnSeveralWorkers(t *testing.T) {
	data := t.TempDir()
	check(t, os.CopyFS(data, os.DirFS(schema2)))
	inScratchFolder(t)
	t.Chdir(data)
	check(t, os.WriteFile("kernel.csv", []byte("1\n0.8\n0.5\n0.2\n"), 0o666))
	writeArray(t, "photo.npy", dataio.Array{Shape: []int{48, 48}, Real: synth.ThroughJPEG(synth.Plus(synth.Picture(48, 48, 1), 6, synth.White(48*48, 1)), 48, 75)})
	for _, command := range []string{
		"tune beats.csv -o x.npy --wavelet haar,sym4 --levels 3 --k 3,5 --blend",
		"tune banded.npy -o x.npy --noise colored --frame 8x8 --k 2x2",
		"tune complex.npy -o x.npy --frame 16 --k 2x2,3x2",
		"tune knocks.csv -o x.npy --period 125.5 --frame 16 --k 2x2x4 --shifts 1",
		"tune counts.csv -o x.npy --noise poisson --domain signal --k 3,5",
		"tune beats.csv -o x.npy --noise varying --wavelet haar --levels 3 --k 2",
		"tune damaged.csv -o x.npy --rate 250 --fill --declip=:0.85 --despike --dehum=50 --domain signal --k 3",
		"tune humming.csv -o x.npy --noise colored --frame 64 --k 2x2 --max-reduction 20dB",
		"tune colour.png -o x.npy --wavelet haar --levels 2 --k 2x2",
		"compare counts.csv -o x.npy --noise poisson --domain signal --k 3 --blend",
		"tune photo.npy -o x.npy --noise jpeg --wavelet haar --levels 2 --k 2x2",
		"tune colour.png -o x.npy --despike --wavelet haar --levels 2 --k 2x2",
		"tune leads.csv -o x.npy --joint yes --wavelet haar --levels 3 --k 3",
		"deconvolve blurred.csv -o x.npy --kernel kernel.csv --domain signal --k 3,5",
		"tune takes --domain signal --k 3,5 --journal work --shard 1/1",
		"tune takes --domain signal --k 3,5 --journal work --merge",
	} {
		bytesOf := func(workers string) string {
			os.Remove("x.npy")
			const brief = " --lambdas 0.2sigma:1.6sigma:4 --probes 2 --format json --workers "
			printed := mustRun(t, strings.Fields(command+brief+workers)...).stdout
			written, _ := os.ReadFile("x.npy") // a data set has none
			return printed + string(written)
		}
		if bytesOf("3") != bytesOf("1") {
			t.Errorf("%s depends on the number of workers", command)
		}
	}
}

// Long data in changing noise are measured a segment at a time, side by side.
func TestLongChangingNoiseOnSeveralWorkers(t *testing.T) {
	inScratchFolder(t)
	y := synth.Modulated(synth.White(600_000, 1), func(along float64) float64 { return 0.01 + 0.1*along })
	writeArray(t, "long.wav", dataio.Array{Real: y})
	measure := func(workers string) printed {
		return runJSON(t, "noise", "estimate", "long.wav", "--noise", "colored", "--workers", workers)
	}
	if one, three := measure("1"), measure("3"); !one.NoiseVaries || one.Sigma != three.Sigma {
		t.Errorf("σ is %g on one worker and %g on three; the noise changes: %v", one.Sigma, three.Sigma, one.NoiseVaries)
	}
}
