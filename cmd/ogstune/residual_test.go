package main

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
)

func checkResidual(t *testing.T, input dataio.Array, output, residual string) {
	t.Helper()
	y, x, r := input.Floats(), readArray(t, output).Floats(), readArray(t, residual).Floats()
	if len(r) != len(y) || synth.RMS(r) == 0 {
		t.Fatalf("%s has %d values of rms %g", residual, len(r), synth.RMS(r))
	}
	for i := range y {
		if math.Abs(x[i]+r[i]-y[i]) > 1e-6 || math.IsNaN(y[i]) && r[i] != 0 {
			t.Fatalf("%s: value %d is %g, but the input is %g and the output %g", residual, i, r[i], y[i], x[i])
		}
	}
}

func TestTheResidualIsTheInputLessTheOutput(t *testing.T) {
	inScratchFolder(t)
	series, gapped := noisyBursts(600, 0.3, 1), noisyBursts(600, 0.3, 2)
	gapped.Real[100] = math.NaN()
	for name, c := range map[string]struct {
		dataio.Array
		command string
	}{
		"a series": {series, "tune --k 5"},
		"complex":  {dataio.Array{Shape: []int{300}, Complex: synth.ComplexBursts(300, 1)}, "denoise --lambda 0.3"},
		"channels": {dataio.Array{Shape: []int{300, 2}, Real: series.Real}, "denoise --lambda 0.3 --channels columns"},
		"an array": {dataio.Array{Shape: []int{20, 30}, Real: series.Real}, "denoise --lambda 0.1 --k 2x2"},
		"filled":   {gapped, "denoise --lambda 0.3 --fill"},
	} {
		t.Run(name, func(t *testing.T) {
			writeArray(t, "y.npy", c.Array)
			mustRun(t, strings.Fields(c.command+" y.npy -o x.npy --residual r.npy")...)
			checkResidual(t, c.Array, "x.npy", "r.npy")
		})
	}
	t.Run("audio, in place", func(t *testing.T) {
		writeArray(t, "y.npy", dataio.Array{Shape: []int{8000}, Real: noisySyllables(8000, 0.02)})
		mustRun(t, "denoise", "y.npy", "--rate", "8000", "--lambda", "0", "-o", "y.wav", "--depth", "float32")
		before := readArray(t, "y.wav")
		mustRun(t, "denoise", "y.wav", "--lambda", "0.3sigma", "-o", "y.wav", "--force", "--residual", "r.wav")
		checkResidual(t, before, "y.wav", "r.wav")
	})
	t.Run("a data set that is resumed", func(t *testing.T) {
		writeArray(t, "a.npy", series)
		writeArray(t, "b.npy", series)
		words := strings.Fields("denoise a.npy b.npy --lambda 0.3 -o out --journal journal")
		mustRun(t, words...)
		mustRun(t, append(words, "--residual", "removed")...)
		checkResidual(t, series, "out/b.npy", "removed/b.npy")
	})
}

func TestAResidualReplacesNothing(t *testing.T) {
	inScratchFolder(t)
	writeArray(t, "y.npy", noisyBursts(100, 0.3, 1))
	for _, flags := range []string{"--residual y.npy --force", "-o x.csv --residual x.csv", "--residual -"} {
		if out := runCommand(t, strings.Fields("denoise y.npy --lambda 1 "+flags)...); out.status != exitWrongCall {
			t.Errorf("%s: %+v", flags, out)
		}
	}
	if _, err := os.Stat("x.csv"); err == nil {
		t.Error("a call that was refused wrote a file")
	}
}
