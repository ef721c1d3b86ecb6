package dataio

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio/internal/wav"
)

// sample returns the path of a file that testdata/make_samples.py wrote.
func sample(name string) string { return filepath.Join("testdata", "samples", name) }

func openBytes(t testing.TB, content []byte, o Options) (*Data, error) {
	o.Stdin = bytes.NewReader(content)
	d, err := Open(t.Context(), "-", o)
	if err == nil {
		t.Cleanup(func() { d.Close() })
	}
	return d, err
}

func open(t testing.TB, path string, o Options) *Data {
	t.Helper()
	d, err := Open(t.Context(), path, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { d.Close() })
	return d
}

func load(t testing.TB, d *Data) Array {
	t.Helper()
	a, err := d.Load()
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// write writes a, modelled on like, to a new file with this name.
func write(t testing.TB, name string, like *Data, a Array) (path string, warnings []string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	out, err := NewOutput(path, like, nil)
	if err == nil {
		warnings, err = out.Write(t.Context(), a)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path, warnings
}

func tempFile(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func wantArray(t testing.TB, got, want Array) {
	t.Helper()
	if !slices.Equal(got.Shape, want.Shape) || !slices.Equal(got.Real, want.Real) || !slices.Equal(got.Complex, want.Complex) {
		head := func(a Array) []float64 { return a.Floats()[:min(len(a.Floats()), 12)] }
		t.Errorf("got %v %v, want %v %v", got.Shape, head(got), want.Shape, head(want))
	}
}

// scaled returns a new array of a's values times factor.
func scaled(a Array, factor float64) Array {
	a.Real, a.Complex = slices.Clone(a.Real), slices.Clone(a.Complex)
	for i := range a.Floats() {
		a.Floats()[i] *= factor
	}
	return a
}

func recording(d *Data) *wav.Recording { return d.contents.Samples.(*wav.Recording) }

func audioModel(a Array, rate float64) *Data {
	d := FromArray(a)
	d.Kind, d.Rate = Table, rate
	return d
}
