package wav

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func section(b []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(b), 0, int64(len(b)))
}

func TestEveryDepthRoundsToTheNearestStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := Format{Encoding: PCM, Rate: 8000, Channels: 1, Bits: rapid.IntRange(1, 64).Draw(t, "bits"), Extensible: rapid.Bool().Draw(t, "extensible")}
		f.Width = (f.Bits + 7) / 8
		x := rapid.SliceOfN(rapid.Float64Range(-2, 2), 1, 9).Draw(t, "samples")
		var file bytes.Buffer
		w, err := NewWriter(&file, f, len(x), nil)
		if err != nil || w.Write(x) != nil || w.Close() != nil {
			t.Fatal("cannot write:", err)
		}
		r, err := NewReader(section(file.Bytes()))
		if err != nil || r.Format != f || r.Frames != len(x) || len(r.Notes) > 0 {
			t.Fatalf("read %+v, %v", r, err)
		}
		got, step := make([]float64, len(x)), math.Ldexp(1, 1-f.Bits)
		if err := r.ReadFrames(got, 0); err != nil {
			t.Fatal(err)
		}
		for i, v := range x {
			if math.Abs(got[i]-min(max(v, -1), 1-step)) > step/2 {
				t.Fatalf("%v became %v", v, got[i])
			}
		}
	})
}

func TestSixteenBitLoops(t *testing.T) {
	var x []float64
	for quarter := -4*32768 - 9; quarter <= 4*32768+9; quarter++ {
		x = append(x, float64(quarter)/(4*32768))
	}
	x = append(x, 1e300, -1e300, -0x1.8p37, -0x1.8p38)
	fast, plain := NewQuantizer(16), NewQuantizer(16)
	encoded, decoded := make([]byte, 2*len(x)), make([]float64, len(x))
	encode16(encoded, x, &fast)
	decode16(decoded, encoded, 2)
	for i, v := range x {
		if want := float64(plain.Round(v)) / 32768; decoded[i] != want {
			t.Fatalf("%v became %v, want %v", v, decoded[i], want)
		}
	}
	if fast != plain {
		t.Errorf("the clipping is %+v, want %+v", fast, plain)
	}
}

func TestCompandingKeepsEveryLevel(t *testing.T) {
	for code := range 256 {
		if v := expandMuLaw(byte(code)); expandMuLaw(compressMuLaw(v)) != v {
			t.Errorf("μ-law changes %d", v)
		}
		if v := expandALaw(byte(code)); expandALaw(compressALaw(v)) != v {
			t.Errorf("A-law changes %d", v)
		}
	}
}

// zeroPadded is a file that is all zeros after its header.
type zeroPadded []byte

func (z zeroPadded) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	copy(p, z[min(offset, int64(len(z))):])
	return len(p), nil
}

func TestPastFourGibibytes(t *testing.T) {
	const frames = 1 << 29
	var header bytes.Buffer
	if _, err := NewWriter(&header, Format{Encoding: Float, Rate: 48000, Channels: 3, Width: 4, Bits: 32}, frames, nil); err != nil {
		t.Fatal(err)
	}
	size := int64(header.Len()) + 12*frames
	if b := header.Bytes(); string(b[:4]) != "RF64" || int64(binary.LittleEndian.Uint64(b[20:])) != size-8 {
		t.Errorf("the header is %q", b)
	}
	r, err := NewReader(io.NewSectionReader(zeroPadded(header.Bytes()), 0, size))
	if err != nil || r.Frames != frames || r.ReadChannel(make([]float64, 2), 2, frames-2) != nil {
		t.Errorf("read %+v, %v", r, err)
	}
}

func TestUntidyFiles(t *testing.T) {
	format := string(appendChunk(nil, "fmt ", Format{Encoding: PCM, Rate: 8000, Channels: 1, Width: 2, Bits: 16}.appendTo(nil)))
	const samples = "\x00\x40\x00\xc0\x00\x00\x00\x00"
	const data = "data\x08\x00\x00\x00" + samples
	for _, c := range []struct{ name, chunks, note string }{
		{"odd chunk", "bext\x03\x00\x00\x00abc\x00" + format + data, ""},
		{"odd chunk without padding", "bext\x03\x00\x00\x00abc" + format + data, ""},
		{"data first", data + format, ""},
		{"tag at the end", format + data + "TAG a title, 1999", ""},
		{"arecord on a pipe", format + "data\x00\x00\x00\x80" + samples, ""},
		{"never closed", format + "data\x00\x00\x00\x00" + samples, "no length"},
		{"stale length", format + data + samples, "8 bytes after"},
	} {
		file := append(binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(4+len(c.chunks))), "WAVE"+c.chunks...)
		r, err := NewReader(section(file))
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		got, notes := make([]float64, r.Frames), strings.Join(r.Notes, "\n")
		if err := r.ReadFrames(got, 0); err != nil || !slices.Equal(got, []float64{0.5, -0.5, 0, 0}) ||
			!strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: read %v with notes %q, %v", c.name, got, notes, err)
		}
	}
}
