package main

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
)

func TestInputsReadBack(t *testing.T) {
	b := &bench{ctx: t.Context(), dir: t.TempDir(), shared: t.TempDir()}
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

func TestVerdict(t *testing.T) {
	for _, c := range [][2]string{
		{verdict(atMost, 1.2e8, 1.3e8, " c"), "≤ 1.3e8 c: met"},
		{verdict(atMost, 1.41, 1.4, " c"), "≤ 1.4 c: MISSED"},
		{verdict(atLeast, 1.79, 1.8, "×"), "≥ 1.8×: MISSED"},
		{verdict(atMost, new(bench).inC(1), 2, " c"), "≤ 2 c: not measured"},
		{verdict(atMost, 1, 0, " c"), ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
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
