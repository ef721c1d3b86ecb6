package main

// Each test here is a fault that users of other denoisers have reported.

import (
	"encoding/binary"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/paths"
)

func TestZeroLambdaReturnsTheInput(t *testing.T) {
	inScratchFolder(t)
	y := []float64{0, 1, -2}
	writeArray(t, "y.npy", dataio.Array{Real: y})
	for _, flags := range []string{"--lambda 0", "--lambda 0sigma", "--lambda 0 --k 1 --penalty abs", "--lambda 0 --domain stft"} {
		mustRun(t, append([]string{"denoise", "y.npy", "-o", "x.npy"}, strings.Fields(flags)...)...)
		if x := readArray(t, "x.npy").Real; !slices.Equal(x, y) {
			t.Errorf("%s gives %v", flags, x)
		}
	}
}

func TestLeadingZerosAreNotNoise(t *testing.T) {
	inScratchFolder(t)
	const sigma = 0.01
	writeArray(t, "y.wav", dataio.Array{Real: append(make([]float64, 12000), noisySyllables(16000, sigma)...)})
	for _, command := range []string{"noise estimate y.wav", "tune y.wav --k 8x2 --frame 512"} {
		if got := runJSON(t, strings.Fields(command)...).Sigma; math.Abs(got/sigma-1) > 0.1 {
			t.Errorf("%s: σ = %g, want %g", command, got, sigma)
		}
	}
}

func TestAllZerosGiveZerosAndANote(t *testing.T) {
	inScratchFolder(t)
	writeArray(t, "y.wav", dataio.Array{Real: make([]float64, 3000)}, "16")
	for _, command := range []string{"tune", "denoise"} {
		for _, format := range []string{"text", "markdown", "csv", "json"} {
			got := mustRun(t, command, "y.wav", "-o", "x.wav", "--format", format)
			if x := readArray(t, "x.wav").Real; len(x) != 3000 || floats.Norm(x, 1) != 0 {
				t.Errorf("%s: the output is not 3000 zeros", command)
			}
			if !strings.Contains(got.stderr, "zeros") || strings.Contains(got.stdout, "NaN") {
				t.Errorf("%s prints\n%s%s", command, got.stdout, got.stderr)
			}
		}
	}
}

func TestLoudOutputClipsAndNeverWraps(t *testing.T) {
	inScratchFolder(t)
	square := make([]float64, 4000)
	for i := range square {
		square[i] = math.Copysign(32767.0/32768, math.Sin(float64(i)/9.7))
	}
	writeArray(t, "y.wav", dataio.Array{Real: square}, "16")
	// Losing its upper harmonics makes a square wave overshoot.
	flags := []string{"--lambda", "0.1", "--k", "1x2", "--frame", "256"}
	mustRun(t, append([]string{"denoise", "y.wav", "-o", "exact.npy"}, flags...)...)
	got := mustRun(t, append([]string{"denoise", "y.wav", "-o", "x.wav"}, flags...)...)
	exact := readArray(t, "exact.npy").Real
	if floats.Max(exact) <= 1 || !strings.Contains(got.stderr, "clipped") {
		t.Fatalf("the peak is %g, and stderr is %q", floats.Max(exact), got.stderr)
	}
	for i, v := range readArray(t, "x.wav").Real {
		if math.Abs(v-max(-1, min(exact[i], 1))) > 1.0/32768 {
			t.Fatalf("sample %d is %g for %g", i, v, exact[i])
		}
	}
}

func TestOutputIsAsLongAsTheInput(t *testing.T) {
	inScratchFolder(t)
	for _, n := range []int{1, 2, 100, 5119} {
		writeArray(t, "y.wav", noisyBursts(n, 0.01, 1), "16")
		for _, command := range []string{"tune", "tune --sigma 0.01 --k 8x2 --frame 512", "denoise --lambda 0.004", "denoise --lambda 1sigma --k 3"} {
			mustRun(t, append(strings.Fields(command), "y.wav", "-o", "x.wav")...)
			if got := readArray(t, "x.wav").Size(); got != n {
				t.Errorf("%s: %d samples in, %d out", command, n, got)
			}
		}
	}
}

func TestBadCellsAreNamedByRowAndColumn(t *testing.T) {
	inScratchFolder(t)
	for _, cell := range []string{"Inf", "1.2.3"} {
		check(t, os.WriteFile("y.csv", []byte("1.5,2\n3,4\n5,"+cell+"\n7,9\n"), 0o666))
		got := runCommand(t, "denoise", "y.csv", "-o", "x.csv", "--lambda", "1")
		if got.status != exitFailure || !strings.Contains(got.stderr, " 3") || !strings.Contains(got.stderr, cell) || !strings.Contains(got.stderr, "column 2") || paths.Exists("x.csv") {
			t.Errorf("%s: got %+v", cell, got)
		}
	}
}

func TestNaNStaysMissingAndDoesNotSpread(t *testing.T) {
	inScratchFolder(t)
	check(t, os.WriteFile("y.csv", []byte("1.5,2\n3,4\n5,NaN\n7,9\n"), 0o666))
	got := mustRun(t, "denoise", "y.csv", "-o", "x.csv", "--lambda", "1")
	written := string(readFile(t, "x.csv"))
	if rows := strings.Fields(written); len(rows) != 4 || !strings.HasSuffix(rows[2], ",NaN") || strings.Count(written, "NaN") != 1 {
		t.Errorf("wrote %q", written)
	}
	if !strings.Contains(got.stderr, "column 2: Missing samples stay missing") {
		t.Errorf("said %q", got.stderr)
	}
}

func TestOverstatedSigmaIsExplained(t *testing.T) {
	inScratchFolder(t)
	writeArray(t, "y.npy", noisyBursts(4000, 0.01, 1))
	got := mustRun(t, "tune", "y.npy", "--sigma", "0.03", "--k", "5")
	for _, want := range []string{"negative", "overstated", "--sigma"} {
		if !strings.Contains(got.stderr, want) {
			t.Errorf("the warning lacks %q: %s", want, got.stderr)
		}
	}
}

func TestExtensible24BitStereoKeepsItsAxesAndDepth(t *testing.T) {
	inScratchFolder(t)
	const frames, frameBytes = 3000, 6
	channels := []dataio.Array{noisyBursts(frames, 0.01, 1), noisyBursts(frames, 0.02, 2)}
	le := binary.LittleEndian
	wav := le.AppendUint32([]byte("RIFF"), 60+frames*frameBytes)
	wav = append(wav, "WAVEfmt \x28\x00\x00\x00\xfe\xff\x02\x00"...)
	wav = le.AppendUint32(le.AppendUint32(wav, 48000), 48000*frameBytes)
	wav = append(wav, "\x06\x00\x18\x00\x16\x00\x18\x00\x03\x00\x00\x00"...)
	wav = append(wav, "\x01\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"...)
	wav = le.AppendUint32(append(wav, "data"...), frames*frameBytes)
	for _, v := range dataio.Join(channels, 1).Real {
		wav = append(wav, le.AppendUint32(nil, uint32(int32(v*(1<<23))))[:3]...)
	}
	check(t, os.WriteFile("y.wav", wav, 0o666))

	mustRun(t, "denoise", "y.wav", "-o", "same.wav", "--lambda", "0")
	if same := readFile(t, "same.wav"); !slices.Equal(same, wav) {
		t.Errorf("λ = 0 changes the file: it starts % x", same[:68])
	}
	doc := runJSON(t, "tune", "y.wav", "-o", "x.npy", "--k", "5")
	if shape := readArray(t, "x.npy").Shape; !slices.Equal(shape, []int{frames, 2}) || len(doc.Channels) != 2 {
		t.Errorf("the output's shape is %v, in %d channels", shape, len(doc.Channels))
	}
}
