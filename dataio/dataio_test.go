package dataio

import (
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/npy"
)

var grid = Array{Shape: []int{2, 3}, Real: []float64{0, 1, 2, 3, 4, 5}}

// stereo is what the audio samples hold.
func stereo() Array {
	a := Array{Shape: []int{20, 2}}
	for i := range 20 {
		a.Real = append(a.Real, float64(i)/32, -float64(i)/32)
	}
	return a
}

func TestSamples(t *testing.T) {
	for _, c := range []struct {
		names, variable string
		want            Array
		rate            float64
	}{
		{"stereo16.wav big-endian.wav extensible24.wav float32-rf64.wav piped.wav stereo16.flac piped24.flac", "", stereo(), 8000},
		{"int16-big-fortran.npy float16.npy sparse.mat version4.mat grey8.png grey-as-rgb.png", "", grid, 0},
		{"grey16.png grey16-lzw.tif", "", scaled(grid, 10000), 0},
		{"stack.tif", "", Array{Shape: []int{2, 2, 3}, Real: []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}}, 0},
		{"complex64.npy", "", Array{Shape: grid.Shape, Complex: []complex128{0, 1 - 1i, 2 - 2i, 3 - 3i, 4 - 4i, 5 - 5i}}, 0},
		{"stored.npz", "", grid, 250},
		{"two.npz", "b", scaled(grid, -1), 0},
		{"nested.mat nested-compressed.mat", "rig.gs", Array{Shape: []int{1, 5}, Real: grid.Real[:5]}, 100},
		{"nested.mat nested-compressed.mat", "rig.runs", grid, 100},
		{"nested.mat nested-compressed.mat", "after", Array{Shape: grid.Shape, Complex: []complex128{0, 1i, 2i, 3i, 4i, 5i}}, 0},
	} {
		for name := range strings.FieldsSeq(c.names) {
			t.Run(name+"/"+c.variable, func(t *testing.T) {
				// The content gives the format, whatever the extension says.
				d := open(t, tempFile(t, "misnamed.csv", readFile(t, sample(name))), Options{Var: c.variable})
				if wantArray(t, load(t, d), c.want); d.Rate != c.rate {
					t.Errorf("the rate is %v, want %v", d.Rate, c.rate)
				}
			})
		}
	}
}

func TestRefusalsSayWhatToDo(t *testing.T) {
	for _, c := range []struct {
		path string
		o    Options
		want []string
	}{
		{sample("two.npz"), Options{}, []string{"--var", "a (2×3), b (2×3)"}},
		{sample("nested.mat"), Options{Var: "gs"}, []string{"no such variable", "rig.gs (1×5)"}},
		{sample("nested.mat"), Options{Var: "rig.name"}, []string{"rig.name (text)", "not a numeric"}},
		{sample("adpcm.wav"), Options{}, []string{"ADPCM", "ffmpeg -i ", "adpcm-converted.wav"}},
		{tempFile(t, "a.gif", []byte("GIF89a\x01\x00\x01\x00")), Options{}, []string{"GIF", "ffmpeg -i", "a.png"}},
		{sample("stereo16.wav"), Options{Columns: []string{"3"}}, []string{"from 1 to 2"}},
		{tempFile(t, "a.wav", []byte("caff\x00\x01\x00\x00\x00\x00")), Options{}, []string{"CAF", "ffmpeg -i"}},
		{tempFile(t, "a.xlsx", []byte("PK\x03\x04\x14\x00")), Options{}, []string{"CSV"}},
		{tempFile(t, "a.csv.gz", []byte("\x1f\x8b\x08\x00\x00")), Options{}, []string{"gzip -dc"}},
		{tempFile(t, "a.wav", nil), Options{}, []string{"a.wav: the file is empty"}},
		{t.TempDir(), Options{}, []string{"folder"}},
	} {
		_, err := Read(t.Context(), c.path, c.o)
		wantError(t, err, c.want...)
	}
}

func TestInfinitiesAreNamed(t *testing.T) {
	for _, c := range []struct {
		a    Array
		want string
	}{
		{Array{Shape: []int{3}, Real: []float64{0, 0, math.Inf(1)}}, "row 3 (counting from 1) is +Inf"},
		{Array{Shape: []int{2, 2}, Complex: []complex128{0, 0, complex(0, math.Inf(1)), 0}}, "row 2, column 1"},
		{Array{Shape: []int{2, 1, 2}, Real: []float64{math.NaN(), 0, math.Inf(-1), 0}}, "position (2, 1, 1)"},
	} {
		var file bytes.Buffer
		if err := npy.Write(&file, c.a); err != nil {
			t.Fatal(err)
		}
		_, err := openBytes(t, file.Bytes(), Options{})
		wantError(t, err, c.want)
	}
	content := readFile(t, sample("float32-rf64.wav"))
	binary.LittleEndian.PutUint32(content[len(content)-12:], math.Float32bits(float32(math.Inf(1))))
	_, err := Read(t.Context(), "-", Options{Stdin: bytes.NewReader(content)})
	wantError(t, err, "sample 19 of channel 2")
}

// A prefix of a file is refused, unless all the values are in it.
func TestCutOffFiles(t *testing.T) {
	paths, _ := filepath.Glob(sample("*"))
	for _, path := range paths {
		o := Options{Var: map[string]string{"two.npz": "a", "nested.mat": "after", "nested-compressed.mat": "after"}[filepath.Base(path)]}
		whole, err := Read(t.Context(), path, o)
		if err != nil || filepath.Base(path) == "piped.wav" { // which states no length
			continue
		}
		content := readFile(t, path)
		for n := range content {
			o.Stdin = bytes.NewReader(content[:n])
			if a, err := Read(t.Context(), "-", o); err == nil && !slices.Equal(a.Floats(), whole.Floats()) {
				t.Errorf("%s: %d of its %d bytes were taken for a whole file", path, n, len(content))
			}
		}
	}
	piped := readFile(t, sample("piped.wav"))
	_, err := openBytes(t, piped[:len(piped)-1], Options{})
	wantError(t, err, "cut off in the middle of sample 20")
}

func TestDamagedCompressedData(t *testing.T) {
	for name, variable := range map[string]string{"stereo16.flac": "", "nested-compressed.mat": "after"} {
		content := readFile(t, sample(name))
		content[len(content)-3] ^= 1
		_, err := openBytes(t, content, Options{Var: variable})
		wantError(t, err, "damaged")
	}
}

func TestFalseHeadersCostNoMemory(t *testing.T) {
	le, be := binary.LittleEndian, binary.BigEndian
	npyFile := func(shape ...int) []byte {
		var b bytes.Buffer
		npy.WriteHeader(&b, shape, false)
		return append(b.Bytes(), make([]byte, 64)...)
	}
	wavFile := readFile(t, sample("stereo16.wav"))
	le.PutUint32(wavFile[40:], 3<<30)
	pngFile := readFile(t, sample("grey8.png"))
	be.PutUint64(pngFile[16:], 16000<<32|16000)
	be.PutUint32(pngFile[29:], crc32.ChecksumIEEE(pngFile[12:29]))
	tiffFile := readFile(t, sample("stack.tif"))
	for _, field := range []string{"\x00\x01\x04\x00\x01\x00\x00\x00", "\x01\x01\x04\x00\x01\x00\x00\x00"} {
		le.PutUint32(tiffFile[bytes.Index(tiffFile, []byte(field))+8:], 10000)
	}
	flacFile := readFile(t, sample("stereo16.flac"))
	be.PutUint32(flacFile[22:], 1<<31)

	// A compressed matrix whose every size agrees on 10⁸ doubles, and that holds none.
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	binary.Write(z, le, []uint32{14, 8e8 + 48, 6, 8, 6, 0, 5, 8, 1e4, 1e4, 1<<16 | 1, 'x', 9, 8e8})
	z.Close()
	matFile := le.AppendUint32(le.AppendUint32(readFile(t, sample("nested.mat"))[:128], 15), uint32(packed.Len()))

	for _, c := range []struct {
		content []byte
		want    string
	}{
		{npyFile(1e4, 1e4), "cut off"}, {npyFile(1<<30, 1<<30, 1<<30), "limit"}, {npyFile(3, 0), "empty"}, {npyFile(2), "more bytes"},
		{wavFile, "cut off"}, {pngFile, "cut off"}, {tiffFile, "cut off"}, {flacFile, "cut off"}, {append(matFile, packed.Bytes()...), "cut off"},
	} {
		before := allocatedBytes()
		_, err := openBytes(t, c.content, Options{})
		if wantError(t, err, c.want); allocatedBytes()-before > 4<<20 {
			t.Errorf("%v: %d MiB were allocated first", err, (allocatedBytes()-before)>>20)
		}
	}
}

func TestAudioKeepsItsFormatAndLength(t *testing.T) {
	var logged bytes.Buffer
	defer log.SetOutput(log.Writer())
	log.SetOutput(&logged)
	for _, n := range []int{1, 2, 5, 100, 4097, 5119} {
		a := randomArray([]int{n, 3}, false)
		for i, v := range a.Real {
			a.Real[i] = math.Round(v*0x1p20) / 0x1p20
		}
		for _, name := range []string{"x.wav", "x.flac"} {
			path, _ := write(t, name, audioModel(a, 24000), a)
			wantArray(t, load(t, open(t, path, Options{})), a)
		}
	}
	if logged.Len() > 0 {
		t.Errorf("the FLAC library logged %.80q", &logged)
	}
	for _, name := range []string{"stereo16.wav", "extensible24.wav", "alaw.wav"} {
		d := open(t, sample(name), Options{})
		path, _ := write(t, name, d, load(t, d))
		if again := open(t, path, Options{}); recording(again).Format != recording(d).Format {
			t.Errorf("%s: %+v became %+v", name, recording(d).Format, recording(again).Format)
		}
	}
	for _, name := range []string{"extensible24.wav", "stereo16.flac"} {
		d := open(t, sample(name), Options{})
		if path, _ := write(t, name, d, load(t, d)); !bytes.Contains(readFile(t, path), []byte("take one")) {
			t.Errorf("%s lost its title", name)
		}
	}
}

func TestClippingNeverWraps(t *testing.T) {
	for _, name := range []string{"stereo16.wav", "extensible24.wav", "alaw.wav", "stereo16.flac"} {
		d := open(t, sample(name), Options{})
		a := stereo()
		copy(a.Real, []float64{1.5, -1e300, 1, -1, 0.9999999})
		path, warnings := write(t, name, d, a)
		for i, v := range load(t, open(t, path, Options{})).Real[:5] {
			if v*math.Copysign(1, a.Real[i]) < 0.98 {
				t.Errorf("%s: %v became %v", name, a.Real[i], v)
			}
		}
		if len(warnings) != 1 || !strings.Contains(warnings[0], "2 samples were clipped") {
			t.Errorf("%s: the warnings are %q", name, warnings)
		}
	}
	path, warnings := write(t, "x.png", open(t, sample("grey8.png"), Options{}), Array{Real: []float64{-3, 0.4, 0.6, 255, 256, 1e9}})
	wantArray(t, load(t, open(t, path, Options{})), Array{Shape: grid.Shape, Real: []float64{0, 0, 1, 255, 255, 255}})
	if len(warnings) != 1 || !strings.Contains(warnings[0], "3 pixels") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestUnpickedChannelsPassThrough(t *testing.T) {
	d := open(t, sample("stereo16.wav"), Options{Columns: []string{"2"}})
	parts := stereo().Split(1)
	wantArray(t, load(t, d), parts[1])
	parts[1] = scaled(parts[1], 0.5)
	path, _ := write(t, "x.wav", d, parts[1])
	wantArray(t, load(t, open(t, path, Options{})), Join(parts, 1))

	d = open(t, sample("two.npz"), Options{Var: "a", Columns: []string{"3,1"}})
	wantArray(t, load(t, d), Array{Shape: []int{2, 2}, Real: []float64{2, 0, 5, 3}})
	path, _ = write(t, "x.npz", d, scaled(load(t, d), 10))
	wantArray(t, load(t, open(t, path, Options{Var: "a"})), Array{Shape: grid.Shape, Real: []float64{0, 1, 20, 30, 4, 50}})
}

// copyInBlocks streams d to path, one channel after another.
func copyInBlocks(ctx context.Context, d *Data, path string, block int) error {
	out, err := NewOutput(path, d, nil)
	if err != nil {
		return err
	}
	s, err := out.Stream(ctx)
	if err != nil {
		return err
	}
	defer s.Abort()
	buf := make([]float64, block)
	for c := range d.Channels() {
		for start := 0; start < d.Len(); start += block {
			samples := buf[:min(block, d.Len()-start)]
			if err := errors.Join(d.Channel(c).ReadAt(samples, start), s.Append(c, samples)); err != nil {
				return err
			}
		}
	}
	_, err = s.Commit()
	return err
}

func TestStreamGivesTheSameBytes(t *testing.T) {
	for _, o := range []Options{{}, {Columns: []string{"2"}}} {
		d := open(t, sample("extensible24.wav"), o)
		for _, name := range []string{"x.wav", "x.flac", "x.npy", "x.csv", "x.mat", "x.npz"} {
			whole, _ := write(t, name, d, load(t, d))
			streamed := filepath.Join(t.TempDir(), name)
			if err := copyInBlocks(t.Context(), d, streamed, 7); err != nil {
				t.Fatal(err)
			}
			if !bytes.Equal(readFile(t, streamed), readFile(t, whole)) {
				t.Errorf("%s of %v differs when streamed", name, d.Shape)
			}
		}
	}
}

func TestLongAudioIsNotLoaded(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: writes 300 MB, and the race detector defeats sync.Pool")
	}
	const frames = 1 << 23
	content := readFile(t, sample("stereo16.wav"))[:44]
	binary.LittleEndian.PutUint32(content[4:], 36+4*frames)
	binary.LittleEndian.PutUint32(content[40:], 4*frames)
	content = append(content, bytes.Repeat([]byte("0123456789a"), 4*frames/11+1)[:4*frames]...)
	in, out := tempFile(t, "long.wav", content), filepath.Join(t.TempDir(), "out.wav")
	before := allocatedBytes()
	if err := copyInBlocks(t.Context(), open(t, in, Options{}), out, 1<<15); err != nil {
		t.Fatal(err)
	}
	if used := allocatedBytes() - before; used > 8*2*frames/4 {
		t.Errorf("%d MiB were allocated for %d MiB of values", used>>20, 8*2*frames>>20)
	}
	if !bytes.Equal(readFile(t, out), content) {
		t.Error("the copy differs")
	}
}

func TestLargeArrayIsReadInPieces(t *testing.T) {
	a := randomArray([]int{601, 499}, true)
	path, _ := write(t, "x.npy", FromArray(a), a)
	wantArray(t, load(t, open(t, path, Options{})), a)
}

func TestOutputIsCheckedEarly(t *testing.T) {
	dir := t.TempDir()
	cube, complexes := FromArray(array.New([]int{2, 3, 4}, false)), FromArray(array.New([]int{5, 2}, true))
	for _, c := range []struct {
		name string
		like *Data
		want string
	}{
		{"x.wma", cube, ".flac"}, {"x.csv", cube, "2×3×4"}, {"x.png", cube, "2×3×4"}, {"x.wav", cube, "column for each channel"},
		{"x.wav", complexes, "complex"}, {"x.tif", complexes, "complex"}, {"x.wav", FromArray(array.New([]int{9}, false)), "--rate"},
		{"x.flac", audioModel(array.New([]int{20, 9}, false), 8000), "8 channels"}, {"absent/x.npy", cube, "does not exist"},
	} {
		_, err := NewOutput(filepath.Join(dir, c.name), c.like, nil)
		wantError(t, err, c.want)
	}
	if _, err := NewOutput(filepath.Join(dir, "x.npy"), cube, nil); err != nil {
		t.Error(err)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("checking left %v behind", left)
	}
}

func TestInputIsNeverOverwritten(t *testing.T) {
	path := tempFile(t, "in.csv", []byte("1\n2\n"))
	link := filepath.Join(filepath.Dir(path), "link.csv")
	if err := os.Link(path, link); err != nil {
		t.Skip("skipped: no hard links here:", err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, d := range []*Data{open(t, path, Options{}), open(t, "-", Options{Stdin: file})} {
		for _, target := range []string{path, link, "-"} {
			_, err := NewOutput(target, d, file)
			wantError(t, err, "it is the input")
		}
	}
}

func TestOverwriteOnRequest(t *testing.T) {
	path := tempFile(t, "in.wav", readFile(t, sample("stereo16.wav")))
	if err := copyInBlocks(t.Context(), open(t, path, Options{Overwrite: true, Depth: "24"}), path, 3); err != nil {
		t.Fatal(err)
	}
	d := open(t, path, Options{})
	if wantArray(t, load(t, d), stereo()); recording(d).Bits != 24 {
		t.Errorf("the depth is %d, want 24", recording(d).Bits)
	}
}

func TestStep(t *testing.T) {
	for _, c := range []struct {
		in, depth, out string
		want           float64
	}{
		{"stereo16.wav", "", "x.wav", 0x1p-15}, {"stereo16.wav", "8", "x.flac", 0x1p-7}, {"stereo16.wav", "float", "x.wav", 0},
		{"float32-rf64.wav", "", "x.flac", 0x1p-23}, {"alaw.wav", "", "x.wav", 16.0 / 32768}, {"grey8.png", "16", "x.tif", 1}, {"grey8.png", "", "x.npy", 0},
	} {
		out, err := NewOutput(filepath.Join(t.TempDir(), c.out), open(t, sample(c.in), Options{Depth: c.depth}), nil)
		if err != nil {
			t.Fatal(err)
		} else if out.Step() != c.want {
			t.Errorf("%+v: got %v", c, out.Step())
		}
	}
	wantError(t, Options{Depth: "12"}.Validate(), "--depth")
	_, err := NewOutput("x.flac", open(t, sample("stereo16.wav"), Options{Depth: "float"}), nil)
	wantError(t, err, "--depth")
}

func TestFailureKeepsTheEarlierFile(t *testing.T) {
	d, path := open(t, sample("stereo16.wav"), Options{}), tempFile(t, "out.wav", []byte("earlier"))
	out, err := NewOutput(path, d, nil)
	if err != nil {
		t.Fatal(err)
	}
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := out.Write(interrupted, stereo()); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted write gave %v", err)
	}
	_, err = out.Write(t.Context(), scaled(stereo(), math.NaN()))
	wantError(t, err, "NaN")
	s, err := out.Stream(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	wantError(t, s.Append(0, make([]float64, 21)), "more samples")
	_, err = s.Commit()
	wantError(t, err, "0 samples of 20")
	if left, _ := os.ReadDir(filepath.Dir(path)); len(left) != 1 || string(readFile(t, path)) != "earlier" {
		t.Errorf("the folder holds %v, and the file %q", left, readFile(t, path))
	}
}

func TestInterruptWhileWaitingForInput(t *testing.T) {
	silent, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := Open(ctx, "-", Options{Stdin: silent}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkReadMillion(b *testing.B) {
	a := randomArray([]int{1e6}, false)
	sixteenBits := open(b, sample("stereo16.wav"), Options{})
	sixteenBits.Shape, recording(sixteenBits).Frames = []int{5e5, 2}, 5e5
	for _, name := range []string{"x.npy", "x.wav", "x.flac", "x.mat", "x.csv"} {
		like := FromArray(a)
		if name == "x.wav" || name == "x.flac" {
			like = sixteenBits
		}
		path, _ := write(b, name, like, a)
		b.Run(name[2:], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Read(b.Context(), path, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
