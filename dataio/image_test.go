package dataio

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/internal/shareddata"
)

// counting holds 0, 1, 2 and so on.
func counting(shape ...int) Array {
	a := array.New(shape, false)
	for i := range a.Real {
		a.Real[i] = float64(i)
	}
	return a
}

// The files are those of testdata/make_images.py.
func TestImages(t *testing.T) {
	for _, c := range []struct {
		names string
		want  Array
	}{
		{"tiled.tif 12-bit.tif fill-order.tif imagej-tinted.tif", grid},
		{"float32.tif float-predicted.tif", scaled(grid, 0.25)},
		{"signed-big.tif", scaled(grid, -1)},
		{"group4.tif group3-white.tif", Array{Shape: grid.Shape, Real: []float64{0, 0, 255, 255, 255, 255}}},
		{"imagej.tif truncated.tif metamorph.tif", counting(2, 2, 3)},
		{"planar.tif", counting(3, 2, 3)},
		{"palette.tif palette.png", counting(2, 3, 3)},
		{"rgba.tif rgba.png", counting(2, 3, 4)},
		{"grey-alpha.png", counting(4, 3, 2)},
		{"animated.png", Array{Shape: []int{3, 2, 3}, Real: []float64{0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 9, 5, 0, 1, 2, 3, 7, 5}}},
		{"grey.jpg", Array{Shape: grid.Shape, Real: slices.Repeat([]float64{77}, 6)}},
		{"turned.jpg", Array{Shape: []int{2, 3, 3}, Real: slices.Repeat([]float64{200, 100, 50}, 6)}},
	} {
		for name := range strings.FieldsSeq(c.names) {
			t.Run(name, func(t *testing.T) {
				wantArray(t, load(t, open(t, sample(name), Options{})), c.want)
				for _, out := range []string{name, "x.tif"} {
					path, _ := convert(t, sample(name), out)
					wantArray(t, load(t, open(t, path, Options{})), c.want)
					if title := []byte("take one"); out == name && bytes.Contains(readFile(t, sample(name)), title) && !bytes.Contains(readFile(t, path), title) {
						t.Error("the title is lost")
					}
				}
			})
		}
	}
}

func TestImageFeaturesAreRefusedByName(t *testing.T) {
	for name, want := range map[string]string{"cmyk.tif": "CMYK", "jpeg.tif": "JPEG compression", "cmyk.jpg": "CMYK"} {
		_, err := Read(t.Context(), sample(name), Options{})
		wantError(t, err, want, "not supported")
	}
	for marker, want := range map[string]string{"\xff\xc3": "lossless", "\xff\xc9": "arithmetic"} {
		_, err := openBytes(t, bytes.Replace(readFile(t, sample("turned.jpg")), []byte("\xff\xc0"), []byte(marker), 1), Options{})
		wantError(t, err, want)
	}
	for _, c := range []struct{ in, depth, out, want string }{
		{"rgba.png", "", "x.jpg", "transparency"}, {"grey16.png", "", "x.jpg", "8 bits"}, {"imagej.tif", "", "x.png", "stack"},
		{"grey8.png", "float", "x.png", "8 or 16"}, {"grey8.png", "24", "x.tif", "--depth"},
	} {
		_, err := NewOutput(filepath.Join(t.TempDir(), c.out), open(t, sample(c.in), Options{Depth: c.depth}), nil)
		wantError(t, err, c.want)
	}
}

func TestImageConversions(t *testing.T) {
	path, _ := convert(t, sample("planar.tif"), "x.png")
	wantArray(t, load(t, open(t, path, Options{})), Join(counting(3, 2, 3).Split(0), 2))

	fractions := scaled(grid, -0.125)
	path, warnings := write(t, "x.tif", FromArray(fractions), fractions)
	if wantArray(t, load(t, open(t, path, Options{})), fractions); len(warnings) > 0 {
		t.Errorf("the warnings are %q", warnings)
	}

	// Levels keep their numbers at another depth, and alpha keeps its meaning.
	d := open(t, sample("rgba.png"), Options{Depth: "16"})
	path, _ = write(t, "x.png", d, load(t, d))
	if got := load(t, open(t, path, Options{})).Real[:4]; !slices.Equal(got, []float64{0, 1, 2, 3 * 257}) {
		t.Errorf("the first pixel is %v", got)
	}

	path = sample("turned.jpg")
	for _, name := range []string{"x.png", "x.tif", "x.jpg"} {
		if path, _ = convert(t, path, name); !bytes.Contains(readFile(t, path), []byte("\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06")) {
			t.Errorf("%s has lost its orientation", name)
		}
	}

	// The value 3 stands for a missing one, and must go on doing so.
	d = open(t, sample("map.tif"), Options{})
	if a := load(t, d); !math.IsNaN(a.Real[3]) {
		t.Errorf("read %v", a.Real)
	}
	path, _ = write(t, "x.tif", d, Array{Real: []float64{0, 1, 2.9, math.NaN(), 4, 5}})
	if got := load(t, open(t, path, Options{})).Real; !floats.Same(got, []float64{0, 1, 4, math.NaN(), 4, 5}) {
		t.Errorf("wrote %v", got)
	}
}

func openChannels(t *testing.T, path string) *Channels {
	t.Helper()
	cs, err := OpenChannels(t.Context(), path, Options{}, AutoLayout, NoPreference)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { cs.File.Close() })
	return cs
}

func TestWhiteNoiseStaysWhiteInTheColourSpace(t *testing.T) {
	const sigma = 20
	a := scaled(randomArray([]int{100, 100, 3}, false), 8*sigma)
	floats.AddConst(128, a.Real)
	path, _ := write(t, "x.png", FromArray(a), a)
	signals := openChannels(t, path).Signals
	for i, s := range signals {
		if sd, r := stat.StdDev(s.Real, nil), stat.Correlation(s.Real, signals[(i+1)%3].Real, nil); math.Abs(sd/sigma-1) > 0.03 || math.Abs(r) > 0.04 {
			t.Errorf("%s has σ = %.2f, and a correlation of %.3f with the next", s.Name, sd, r)
		}
	}
}

func TestColoursAreReplacedAndAlphaIsKept(t *testing.T) {
	for name, axis := range map[string]int{"rgba.png": 2, "planar.tif": 0} {
		cs := openChannels(t, sample(name))
		written := func(write func(*Output) ([]string, error)) []Array {
			path := filepath.Join(t.TempDir(), "x.npy")
			out, err := NewOutput(path, cs.File, nil)
			if err == nil {
				_, err = write(out)
			}
			if err != nil {
				t.Fatal(err)
			}
			return load(t, open(t, path, Options{})).Split(axis)
		}
		replaced := func(gains ...float64) []Array {
			return written(func(out *Output) ([]string, error) {
				return cs.Write(t.Context(), out, Replacement{Whole: func(c int) (Array, error) { return scaled(cs.Signals[c].Array, gains[c]), nil }}, WriteOptions{})
			})
		}
		whole := load(t, cs.File)
		planes := whole.Split(axis)
		wantArray(t, Join(replaced(1, 1, 1), axis), whole)
		// Without the differences of colour, each is their mean, which here is green.
		for c, plane := range replaced(1, 0, 0) {
			if want := planes[[]int{1, 1, 1, 3}[c]]; !floats.EqualApprox(plane.Real, want.Real, 1e-12) {
				t.Errorf("%s: band %d is %v, want %v", name, c+1, plane.Real, want.Real)
			}
		}
		for c, plane := range written(func(out *Output) ([]string, error) {
			return cs.WriteChanged(t.Context(), out, func(a Array) { floats.Scale(2, a.Real) }, WriteOptions{})
		}) {
			wantArray(t, plane, scaled(planes[c], []float64{2, 2, 2, 1}[c]))
		}
		colours := Join(planes[:3], 2)
		if rms, _ := cs.RMS(t.Context()); math.Abs(rms-floats.Norm(colours.Real, 2)/math.Sqrt(18)) > 1e-12 {
			t.Errorf("%s: the rms is %v", name, rms)
		}
		// A clean twin may be a plain array, with or without alpha.
		for _, twin := range []Array{whole, colours} {
			other, err := cs.DivideAlike(FromArray(twin))
			if err != nil || len(other.Signals) != 3 {
				t.Fatalf("%s: a twin of shape %v gave %v", name, twin.Shape, err)
			}
			for c, s := range other.Signals {
				wantArray(t, s.Array, cs.Signals[c].Array)
			}
		}
	}
}

func TestTifffileAndPillowAgree(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: runs Python on 70 images")
	}
	python, dir := shareddata.Python(t, "tifffile", "PIL"), t.TempDir()
	run(t, "", python, "testdata/image_oracle.py", "write", dir)
	arrays, _ := filepath.Glob(filepath.Join(dir, "*.npy"))
	for _, theirs := range arrays {
		path := strings.TrimSuffix(theirs, ".npy")
		name, tolerance := filepath.Base(path), 0.0
		if filepath.Ext(name) == ".jpg" {
			tolerance = 4 // decoders round differently
		}
		got, want := load(t, open(t, path, Options{})), load(t, open(t, theirs, Options{}))
		if !slices.Equal(got.Shape, want.Shape) || floats.Distance(got.Real, want.Real, math.Inf(1)) > tolerance {
			t.Errorf("%s: we read %v %v, and Python %v %v", name, got.Shape, got.Real[:8], want.Shape, want.Real[:8])
		}
		copyPath, _ := convert(t, path, name)
		if err := os.Rename(copyPath, filepath.Join(dir, "copy-"+name)); err != nil {
			t.Fatal(err)
		}
	}
	if got := strings.TrimSpace(string(run(t, "", python, "testdata/image_oracle.py", "check", dir))); got != strconv.Itoa(len(arrays)) || len(arrays) != 70 {
		t.Errorf("Python compared %s copies of %d images", got, len(arrays))
	}
}

func FuzzJPEG(f *testing.F) { fuzzSamples(f, "*.jpg") }

// FuzzChunksOfPNG mends the checksums, which otherwise stop nearly every change at the door.
func FuzzChunksOfPNG(f *testing.F) {
	for _, name := range []string{"animated.png", "rgba.png", "palette.png", "grey-alpha.png", "grey16.png"} {
		f.Add(readFile(f, sample(name)))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		content = slices.Clone(content)
		for b := content[min(8, len(content)):]; len(b) >= 12 && int64(binary.BigEndian.Uint32(b)) <= int64(len(b)-12); {
			end := 8 + binary.BigEndian.Uint32(b)
			binary.BigEndian.PutUint32(b[end:], crc32.ChecksumIEEE(b[4:end]))
			b = b[end+4:]
		}
		exercise(t, content, Options{})
	})
}
