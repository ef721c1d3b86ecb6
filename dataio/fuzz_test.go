package dataio

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// exercise holds any bytes to these rules: reading them takes memory in
// proportion to their length, and gives an error or values, none infinite, of the stated
// shape; those can be written in the same format, and then read the same.
func exercise(t *testing.T, content []byte, o Options) {
	before := allocatedBytes()
	d, err := openBytes(t, content, o)
	// The constant is for a sparse matrix or a sparse image; Deflate expands 1032-fold, to 8-byte values.
	if used := allocatedBytes() - before; used > 160<<20+uint64(len(content))*100_000 {
		t.Fatalf("%d bytes of input took %d MiB", len(content), used>>20)
	}
	if err != nil || array.Product(d.Shape) > 1<<16 {
		return
	}
	a, err := d.Load()
	if err != nil {
		return
	}
	if a.Size() == 0 || a.Size() != array.Product(a.Shape) || array.RefuseInfinity(a) != nil || !(d.Rate >= 0) || math.IsInf(d.Rate, 0) {
		t.Fatalf("read %d values of shape %v at %v Hz: %v", a.Size(), a.Shape, d.Rate, array.RefuseInfinity(a))
	}
	var written bytes.Buffer
	out, err := NewOutput("-", d, &written)
	if err == nil {
		_, err = out.Write(t.Context(), a)
	}
	// A part that was never read may be damaged, and text in an odd layout may be guessed at anew.
	if err != nil || d.Kind == Table {
		return
	}
	again, err := openBytes(t, written.Bytes(), Options{Var: d.Var})
	if err != nil {
		t.Fatalf("cannot read what was written: %v", err)
	}
	// Audio may hold more bits than its header states, and is rounded to those stated. JPEG is lossy.
	if b := load(t, again); b.Size() != a.Size() || d.Kind != Audio && d.Format != JPEG && !floats.Same(a.Floats(), b.Floats()) {
		t.Fatalf("wrote %v, read back %v", a, b)
	}
}

func fuzzSamples(f *testing.F, pattern string) {
	names, _ := filepath.Glob(sample(pattern))
	if len(names) == 0 {
		f.Fatalf("no sample matches %s", pattern)
	}
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		exercise(t, content, Options{})
		if pattern == "*.mat" || pattern == "*.npz" {
			for _, name := range []string{"rig.gs", "rig.runs{1}", "after", "b"} {
				exercise(t, content, Options{Var: name})
			}
		}
	})
}

func FuzzWAV(f *testing.F)  { fuzzSamples(f, "*.wav") }
func FuzzFLAC(f *testing.F) { fuzzSamples(f, "*.flac") }
func FuzzNPY(f *testing.F)  { fuzzSamples(f, "*.npy") }
func FuzzNPZ(f *testing.F)  { fuzzSamples(f, "*.npz") }
func FuzzMAT(f *testing.F)  { fuzzSamples(f, "*.mat") }
func FuzzPNG(f *testing.F)  { fuzzSamples(f, "*.png") }
func FuzzTIFF(f *testing.F) { fuzzSamples(f, "*.tif") }

func FuzzText(f *testing.F) {
	for i, seed := range []string{
		"1\n2\n3",
		"\ufefftime (ms);a;b\r\n0;1,5;-2\r\n1;1.234,5;3e-2\r\n2;0;0\r\n",
		"# made by hand\n# x y\n 1.0  2.0 # first\n\n 3.0 4D0\nEnd\n",
		"(1+2j),(3-4j)\n1.5 + 2i,7i\n",
		"sep=|\nRate:|100\n\"a\nb\"|\"c\"\"\"\n[V]|[V]\n1|2\n3|nan\n",
		"when,label,v\n2024-01-01 00:00:00,x,1\n2024-01-01 00:00:01,y,2\n",
		"\xff\xfe1\x00\t\x002\x00\n\x00",
		"\xb5V\r0,05\r1,5\r",
		",0,1\n0,0.5,0.25\n1,0.1,0.3\n2,0.7,0.2\n",
	} {
		f.Add([]byte(seed), uint16(0))
		f.Add([]byte(seed), uint16(97*i))
	}
	f.Fuzz(func(t *testing.T, content []byte, flags uint16) {
		choose := func(values ...string) string {
			value := values[int(flags)%len(values)]
			flags /= uint16(len(values))
			return value
		}
		exercise(t, content, Options{
			Delimiter: choose("", "comma", "space", "tab"), Decimal: choose("", "point", "comma"), Header: choose("", "yes", "no"),
			TimeColumn: choose("", "none", "1", "2"), Encoding: choose("", "shift_jis", "utf-16le"), SkipRows: len(choose("", "1")),
			Columns: slices.DeleteFunc([]string{choose("", "1", "3,2", "a")}, func(s string) bool { return s == "" }),
		})
	})
}
