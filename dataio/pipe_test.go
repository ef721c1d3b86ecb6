package dataio

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/floats"
)

// halveLate halves every sample, and holds the last few of each signal back until the end.
func halveLate() func(done, next [][]float64, last bool) error {
	held := map[int][]float64{}
	return func(done, next [][]float64, last bool) error {
		for c := range next {
			floats.Scale(0.5, next[c])
			all := append(held[c], next[c]...)
			n := max(0, len(all)-3*c-1)
			if last {
				n = len(all)
			}
			done[c], held[c] = append(done[c], all[:n]...), all[n:]
		}
		return nil
	}
}

// halvedWhole is what the file's reader and writer make of the same change.
func halvedWhole(t testing.TB, content []byte, o Options) ([]byte, error) {
	o.Stdin = bytes.NewReader(content)
	d, err := Open(t.Context(), "-", o)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	a, err := d.Load()
	if err != nil {
		return nil, err
	}
	var written bytes.Buffer
	out, err := NewOutput("-", d, &written)
	if err == nil {
		_, err = out.Write(t.Context(), scaled(a, 0.5))
	}
	return written.Bytes(), err
}

func openPipe(t testing.TB, in io.Reader, o Options) (*Pipe, io.Reader) {
	t.Helper()
	o.Stdin = in
	p, whole, err := OpenPipe(t.Context(), o, AutoLayout, NoPreference)
	if err != nil {
		t.Fatal(err)
	}
	return p, whole
}

// pipedWAV is 16-bit stereo whose header states these sizes.
func pipedWAV(riff, data uint32, rest string) []byte {
	le := binary.LittleEndian
	b := append(le.AppendUint32([]byte("RIFF"), riff), "WAVEfmt \x10\x00\x00\x00\x01\x00\x02\x00\x40\x1f\x00\x00\x00\x7d\x00\x00\x04\x00\x10\x00data"...)
	return append(le.AppendUint32(b, data), rest...)
}

func TestAPipeWritesTheBytesOfAFile(t *testing.T) {
	samples := strings.Repeat("\x01\x02\x03\x84", 50)
	cases := map[string][]byte{
		"stated": pipedWAV(236, 200, samples), "ffmpeg's": pipedWAV(1<<32-1, 1<<32-1, samples),
		"sox's": pipedWAV(0x7ffff024, 0x7ffff000, samples), "zeros": pipedWAV(0, 0, samples),
	}
	for _, name := range []string{"alaw.wav", "big-endian.wav", "extensible24.wav", "float32-rf64.wav", "piped.wav"} {
		cases[name] = readFile(t, sample(name))
	}
	for name, content := range cases {
		for _, o := range []Options{{}, {Depth: "8", Rate: 100}, {Columns: []string{"1"}, Depth: "float32"}} {
			want, err := halvedWhole(t, content, o)
			p, _ := openPipe(t, iotest.OneByteReader(bytes.NewReader(content)), o)
			if err != nil || p == nil {
				t.Fatalf("%s is no pipe: %v", name, err)
			}
			// A file can be gone back into, to state the length.
			file, err := os.Create(filepath.Join(t.TempDir(), "out.wav"))
			if err == nil {
				file.WriteString("before")
				_, _, err = p.Rewrite(file, halveLate())
				file.Close()
			}
			if got := readFile(t, file.Name()); err != nil || string(got) != "before"+string(want) {
				t.Errorf("%s with %+v: %v\n got %q\nwant %q", name, o, err, got[:min(len(got), 100)], want[:min(len(want), 100)])
			}
		}
	}
}

func TestWhatIsNoPipeCanStillBeReadWhole(t *testing.T) {
	for name, content := range map[string][]byte{
		"nothing": nil, "text": []byte("1\n2\n3\n4\n5\n6\n7\n8\n"), "compressed": readFile(t, sample("adpcm.wav")),
		"half a header":          pipedWAV(40, 4, "")[:30],
		"a chunk after the data": pipedWAV(52, 4, "abcdcue \x04\x00\x00\x00abcd"),
	} {
		p, whole := openPipe(t, bytes.NewReader(content), Options{})
		if again, err := io.ReadAll(whole); p != nil || err != nil || !bytes.Equal(again, content) {
			t.Errorf("%s: the pipe is %v, and %d bytes of %d are left: %v", name, p, len(again), len(content), err)
		}
	}
}

func TestAPipeThatBreaksOffKeepsWhatCame(t *testing.T) {
	for want, c := range map[string]struct {
		content []byte
		written int
	}{
		"states 400 bytes of samples, and only 8": {pipedWAV(436, 400, "abcdefgh"), 52},
		"in the middle of sample 3":               {pipedWAV(1<<32-1, 1<<32-1, "abcdefghij"), 52},
		"holds no samples":                        {pipedWAV(1<<32-1, 1<<32-1, ""), 0},
	} {
		var out bytes.Buffer
		p, _ := openPipe(t, bytes.NewReader(c.content), Options{})
		_, _, err := p.Rewrite(&out, halveLate())
		if wantError(t, err, "standard input", want); out.Len() != c.written {
			t.Errorf("%s: %d bytes were written, want %d", want, out.Len(), c.written)
		}
	}
}

func TestASilentPipeEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, w := io.Pipe()
	defer w.Close()
	go w.Write(pipedWAV(1<<32-1, 1<<32-1, "abcdefgh"))
	p, _, err := OpenPipe(ctx, Options{Stdin: r}, AutoLayout, NoPreference)
	var out bytes.Buffer
	if halve := halveLate(); err == nil {
		_, _, err = p.Rewrite(&out, func(done, next [][]float64, last bool) error {
			cancel()
			return halve(done, next, last)
		})
	}
	if cancel(); !errors.Is(err, context.Canceled) || out.Len() != 52 {
		t.Errorf("%d bytes were written: %v", out.Len(), err)
	}
}

// FuzzPipe holds a pipe to the samples that the file's reader and writer give.
func FuzzPipe(f *testing.F) {
	names, _ := filepath.Glob(sample("*.wav"))
	for _, name := range names {
		f.Add(readFile(f, name))
	}
	f.Add(pipedWAV(1<<32-1, 1<<32-1, "abcdefgh"))
	f.Fuzz(func(t *testing.T, content []byte) {
		p, _, _ := OpenPipe(t.Context(), Options{Stdin: bytes.NewReader(content)}, AutoLayout, NoPreference)
		if p == nil {
			return
		}
		var out bytes.Buffer
		_, _, err := p.Rewrite(&out, halveLate())
		whole, wholeErr := halvedWhole(t, content, Options{})
		// A file's reader may find chunks where the header promised none.
		if err != nil || wholeErr != nil || bytes.Count(content, []byte("fmt ")) > 1 || p.wav.Length < 0 && len(whole) > out.Len()+1 {
			return
		}
		var both [2]Array
		for i, written := range [][]byte{out.Bytes(), whole} {
			if both[i], err = Read(t.Context(), "-", Options{Stdin: bytes.NewReader(written)}); err != nil {
				t.Fatalf("cannot read what was written: %v", err)
			}
		}
		if got, want := both[0], both[1]; !slices.Equal(got.Shape, want.Shape) || !floats.Same(got.Real, want.Real) {
			t.Fatalf("the pipe gave %v, and the file %v", got, want)
		}
	})
}
