package main

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
)

func denoised(t *testing.T, flags string) []float64 {
	t.Helper()
	mustRun(t, strings.Fields("denoise in.npy -o out.npy "+flags)...)
	return readArray(t, "out.npy").Real
}

func TestMaxReductionMixesTheInputBackIn(t *testing.T) {
	inScratchFolder(t)
	in := noisyBursts(2000, 0.01, 1)
	writeArray(t, "in.npy", in)
	mustRun(t, "tune", "in.npy", "--k", "5", "--save", "full.json")
	mustRun(t, "tune", "in.npy", "--k", "5", "--save", "limited.json", "--max-reduction", "20dB")
	for full, limited := range map[string]string{
		"--lambda 0.01":        "--lambda 0.01 --max-reduction 20",
		"--alpha 0.01":         "--alpha 0.01 --max-reduction 20dB",
		"--lambdas 0.01 --k 5": "--lambdas 0.01 --k 5 --max-reduction 20dB",
		"--params full.json":   "--params full.json --max-reduction 20dB",
		"--params limited.json --max-reduction none": "--params limited.json",
	} {
		want := denoised(t, full)
		floats.Scale(0.9, want)
		floats.AddScaled(want, 0.1, in.Real)
		if !floats.EqualApprox(denoised(t, limited), want, 1e-12) {
			t.Errorf("%s is not a tenth of the input and the rest from %s", limited, full)
		}
	}
}

// The first release would ignore the limit, so it must refuse the file.
func TestOnlyALimitedResultNeedsSchema2(t *testing.T) {
	inScratchFolder(t)
	writeArray(t, "two.csv", dataio.Join([]dataio.Array{noisyBursts(600, 0.01, 1), noisyBursts(600, 0.02, 2)}, 1))
	if doc := runJSON(t, "tune", "two.csv", "--k", "5"); doc.Schema != 1 {
		t.Errorf("with no limit, the schema is %d", doc.Schema)
	}
	doc := runJSON(t, "tune", "two.csv", "--k", "5", "--max-reduction", "10")
	if doc.Schema != 2 || doc.MaxReduction != 10 || doc.Channels[1].MaxReduction != 10 {
		t.Errorf("schema %d, pooled at %g dB, a channel at %g dB", doc.Schema, doc.MaxReduction, doc.Channels[1].MaxReduction)
	}
}
