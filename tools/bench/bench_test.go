package main

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

func TestInputsReadBack(t *testing.T) {
	b := &bench{ctx: t.Context(), dir: t.TempDir()}
	read := func(name string, err error) dataio.Array {
		if err != nil {
			t.Fatal(err)
		}
		a, err := dataio.Read(t.Context(), filepath.Join(b.dir, name), dataio.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return a
	}
	for _, shape := range []ogs.Shape{{7}, {300, 301}} {
		if a := read("a.npy", b.writeArray("a.npy", shape, 1)); !slices.Equal(a.Shape, shape) {
			t.Errorf("wrote shape %v and read %v", shape, a.Shape)
		}
	}

	var r report
	clean, err := b.sentence(&r)
	if err != nil || len(r.notes) != 1 {
		t.Fatalf("without the recording: notes %q, error %v", r.notes, err)
	}
	_, err = b.writeAudio("a.wav", clean, 2*len(clean))
	if snr := synth.SNR(slices.Repeat(clean, 2), read("a.wav", err).Real); math.Abs(snr-10) > 0.1 {
		t.Errorf("the audio's SNR is %.2f dB, want 10", snr)
	}
}

func TestTheStreetSceneIsAtFiveDecibels(t *testing.T) {
	b := &bench{ctx: t.Context(), dir: t.TempDir()}
	var r report
	if err := b.writeStreet(&r, "noisy.wav", "clean.wav", 1); err != nil || len(r.notes) != 1 {
		t.Fatalf("without the recordings: notes %q, error %v", r.notes, err)
	}
	if snr, err := b.snrOf("noisy.wav", "clean.wav"); err != nil || math.Abs(snr-5) > 0.2 {
		t.Errorf("the SNR is %.2f dB (%v)", snr, err)
	}
	tone := make([]float64, 200)
	for i := range tone {
		tone[i] = math.Sin(float64(i))
	}
	if got := atTwiceTheRate(tone)[201]; math.Abs(got-math.Sin(100.5)) > 1e-3 {
		t.Errorf("between two samples of a tone: got %g, want %g", got, math.Sin(100.5))
	}
}

func TestDuration(t *testing.T) {
	for _, c := range []struct {
		seconds, unit float64
		want          string
	}{
		{0.25, 0.5e-9, "0.250 s (5e8 c)"}, {1.5e-9, 0.5e-9, "1.50 ns (3.00 c)"}, {0.25, 0, "0.250 s"},
	} {
		if got := (&bench{c: c.unit}).duration(c.seconds); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestChild(t *testing.T) {
	var out bytes.Buffer
	if err := run(t.Context(), []string{childArgument, `{"Shape": [200, 30], "K": [2, 2]}`}, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	var result solverResult
	if err := json.Unmarshal(out.Bytes(), &result); err != nil || kernelTitles[result.Kernel] == "" {
		t.Errorf("the child printed %s (%v)", &out, err)
	}
}

func TestUnknownSection(t *testing.T) {
	if err := run(t.Context(), []string{"-only", "solver,sovler"}, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), `"sovler"`) {
		t.Errorf("got %v", err)
	}
}

func TestCeilingNeedsNoOutsideFile(t *testing.T) {
	if _, err := exec.LookPath("gcc"); err != nil || ogs.Kernel() != "avx2" && ogs.Kernel() != "avx512" {
		t.Skip("skipped: needs gcc and an x86 CPU with AVX")
	}
	b := &bench{ctx: t.Context(), dir: t.TempDir()}
	if err := b.measureCeiling(); err != nil || !(b.c > 0) {
		t.Errorf("c = %g s: %v", b.c, err)
	}
}
