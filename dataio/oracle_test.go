package dataio

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/mat"
	"github.com/ogstune/ogstune/dataio/internal/npy"
	"github.com/ogstune/ogstune/internal/shareddata"
)

func python(t *testing.T) string { return shareddata.Python(t, "scipy") }

func needTool(t *testing.T, name string) {
	if _, err := exec.LookPath(name); err != nil {
		t.Skipf("skipped: %s is absent", name)
	}
}

func run(t *testing.T, stdin string, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil || name == "ffmpeg" && stderr.Len() > 0 {
		t.Fatalf("%s %.200q: %v\n%s", name, args, err, &stderr)
	}
	return out
}

// A claim is what we say that a file holds.
type claim struct {
	path, variable string
	values         Array
	rate           float64
}

// confirmInPython checks the claims against NumPy, SciPy and Pillow, exactly.
func confirmInPython(t *testing.T, claims []claim) {
	t.Helper()
	var requests strings.Builder
	for _, c := range claims {
		fmt.Fprintf(&requests, "%s\t%s\n", c.path, c.variable)
	}
	answers := json.NewDecoder(bytes.NewReader(run(t, requests.String(), python(t), "testdata/oracle.py")))
	for _, c := range claims {
		var got struct {
			Shape  []int
			Floats []float64
			Rate   float64
			Error  string
		}
		if err := answers.Decode(&got); err != nil {
			t.Fatal(err)
		}
		if got.Error != "" || !slices.Equal(got.Shape, c.values.Shape) || !slices.Equal(got.Floats, c.values.Floats()) || got.Rate != c.rate {
			t.Errorf("%s %s: we have %v %.60s at %v Hz; Python has %.200s", c.path, c.variable,
				c.values.Shape, fmt.Sprint(c.values.Floats()), c.rate, fmt.Sprint(got))
		}
	}
	t.Logf("%d arrays were compared with Python's", len(claims))
}

func confirmInFFmpeg(t *testing.T, path string, want Array) {
	t.Helper()
	raw := run(t, "", "ffmpeg", "-v", "error", "-err_detect", "crccheck", "-i", path, "-f", "f64le", "-")
	got := make([]float64, len(raw)/8)
	if _, err := binary.Decode(raw, binary.LittleEndian, got); err != nil || !slices.Equal(got, want.Real) {
		t.Errorf("%s: we have %d samples, %.60s; ffmpeg has %d, %.60s", path, want.Size(), fmt.Sprint(want.Real), len(got), fmt.Sprint(got))
	}
}

// numericVariables returns the names of the arrays in a .mat or .npz file, or just "" for other files.
func numericVariables(t *testing.T, path string) []string {
	source, err := openSource(t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	var c codec.Container
	if codec.Extension(path) == ".mat" {
		c, err = mat.Open(source.SectionReader, "")
	} else {
		c, err = npy.OpenArchive(source.SectionReader)
	}
	var names []string
	for i := 0; err == nil && i < len(c.Variables()); i++ {
		if v := c.Variables()[i]; v.NotNumeric == "" && array.Product(v.Shape) > 0 {
			names = append(names, v.Name)
		}
	}
	if names == nil {
		return []string{""}
	}
	return names
}

func claimOf(t *testing.T, d *Data) claim {
	c := claim{path: d.Path, variable: d.Var, values: load(t, d)}
	if c.values.Shape = d.Shape; d.Kind == Audio {
		c.rate = d.Rate
	}
	return c
}

// Each file is read, and written again in its own format; another program must agree on both.
func TestSharedFormats(t *testing.T) {
	needTool(t, "ffmpeg")
	refused := map[string]string{
		"nans_inf.npy":              "row 2 (counting from 1) is -Inf",
		"testhdf5_7.4_GLNX86.mat":   "'-v7'",
		"teststring_7.4_GLNX86.mat": "no numeric array",
	}
	paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "data/formats"), "*", "*"))
	paths = slices.DeleteFunc(paths, func(path string) bool { return codec.Extension(path) == ".txt" })
	t.Logf("%d files, of which %d are to be refused", len(paths), len(refused))
	var claims []claim
	for _, path := range append(paths, shareddata.Path(t, "data/signals/InnerRaceFault_vload_1.mat")) {
		name := filepath.Base(path)
		if why, ok := refused[name]; ok {
			_, err := Read(t.Context(), path, Options{})
			wantError(t, err, why)
			continue
		}
		for _, variable := range numericVariables(t, path) {
			d := open(t, path, Options{Var: variable})
			read := claimOf(t, d)
			copyPath, _ := write(t, name, d, read.values)
			written := claimOf(t, open(t, copyPath, Options{Var: variable}))
			// One file has stray bits below its stated depth of 20, which are rounded off.
			if !strings.Contains(name, "20bit-extra") {
				wantArray(t, written.values, read.values)
			}
			switch {
			case d.Format == FLAC || strings.Contains(name, "ulaw"):
				confirmInFFmpeg(t, path, read.values)
				confirmInFFmpeg(t, copyPath, read.values)
			case strings.Contains(name, "rf64"): // SciPy reads RF64 only from 1.14 on
				confirmInFFmpeg(t, path, read.values)
				claims = append(claims, written)
			default:
				claims = append(claims, read, written)
			}
		}
	}
	confirmInPython(t, claims)
}

func TestEveryNumPyType(t *testing.T) {
	dir := t.TempDir()
	run(t, "", python(t), "-c", `
import itertools, sys, numpy as np
x = np.random.default_rng(1).normal(size=(2, 3, 4))
for i, (code, end, order) in enumerate(itertools.product("?bBhHiIqQefdgFDG", "<>", "CF")):
    t = np.dtype(code)
    if t.kind in "iu":
        a = np.random.default_rng(2).integers(np.iinfo(t).min, np.iinfo(t).max, x.shape, t)
    else:
        a = {"b": x > 0, "f": x * [1, 1e-6, 1e3, 0], "c": x + 1j * x[::-1]}[t.kind]
    a = a.astype(t.newbyteorder(end), order=order)
    with open(f"{sys.argv[1]}/{i}-{t.name}.npy", "wb") as f:
        np.lib.format.write_array(f, a, version=(i % 3 + 1, 0))
`, dir)
	paths, _ := filepath.Glob(filepath.Join(dir, "*.npy"))
	if len(paths) != 64 {
		t.Fatalf("NumPy wrote %d files", len(paths))
	}
	var claims []claim
	for _, path := range paths {
		claims = append(claims, claimOf(t, open(t, path, Options{})))
	}
	confirmInPython(t, claims)
}

func randomArray(shape []int, isComplex bool) Array {
	a, r := array.New(shape, isComplex), rand.New(rand.NewPCG(1, 2))
	for i := range a.Floats() {
		a.Floats()[i] = r.NormFloat64() / 8
	}
	return a
}

func TestPythonReadsWhatWeWrite(t *testing.T) {
	var claims []claim
	for _, shape := range [][]int{{7}, {5, 3}, {2, 3, 4}} {
		for _, isComplex := range []bool{false, true} {
			a := randomArray(shape, isComplex)
			for _, ext := range []string{".npy", ".npz", ".mat", ".csv", ".tsv", ".txt"} {
				if format, _ := formatOfName(ext, ""); len(shape) > 2 && format.name == Text {
					continue
				}
				c := claim{variable: "data", values: a}
				if c.path, _ = write(t, "x"+ext, FromArray(a), a); ext == ".mat" && len(shape) == 1 {
					c.values.Shape = []int{7, 1}
				}
				claims = append(claims, c)
			}
		}
	}
	// A replaced variable has its new values, and the others keep theirs.
	for _, name := range []string{"nested.mat", "nested-compressed.mat", "two.npz"} {
		variables := numericVariables(t, sample(name))
		for _, replaced := range variables {
			d := open(t, sample(name), Options{Var: replaced})
			result := scaled(load(t, d), 0.3)
			path, _ := write(t, name, d, result)
			for _, variable := range variables {
				c := claimOf(t, open(t, sample(name), Options{Var: variable}))
				if c.path = path; variable == replaced {
					c.values = result
				}
				claims = append(claims, c)
			}
		}
	}
	confirmInPython(t, claims)
}

func TestPillowAgrees(t *testing.T) {
	shareddata.Python(t, "scipy", "PIL")
	var claims []claim
	for _, name := range []string{"grey8.png", "grey16.png", "grey16-lzw.tif", "stack.tif"} {
		d := open(t, sample(name), Options{})
		c := claimOf(t, d)
		claims = append(claims, c)
		for _, ext := range []string{".tif", ".png"}[:4-len(d.Shape)] {
			c.path, _ = write(t, "x"+ext, d, c.values)
			claims = append(claims, c)
		}
	}
	confirmInPython(t, claims)
}

// ffmpeg writes each encoding, to a file or a pipe; we read it, write it as WAV and FLAC, and ffmpeg reads those.
func TestFFmpegAgrees(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: runs ffmpeg 40 times")
	}
	needTool(t, "ffmpeg")
	for i, flags := range []string{
		"-c:a pcm_u8 -ac 1 -f wav", "-c:a pcm_s24le -ac 6 -f wav", "-c:a pcm_s32le -f wav", "-c:a pcm_f64le -f wav",
		"-c:a pcm_f32le -rf64 always -f wav", "-c:a pcm_mulaw -f wav", "-c:a pcm_alaw -f wav",
		"-sample_fmt s16 -ar 24000 -f flac", "-sample_fmt s32 -ar 176400 -ac 1 -f flac", "-sample_fmt s16 -ar 11025 -f flac",
	} {
		source := slices.Concat(strings.Fields("-v error -f lavfi -i anoisesrc=r=16000:d=0.3:a=1:seed=1 -ac 2"), strings.Fields(flags))
		path := filepath.Join(t.TempDir(), "in")
		if i%2 == 0 {
			path = tempFile(t, "piped", run(t, "", "ffmpeg", append(source, "-")...))
		} else {
			run(t, "", "ffmpeg", append(source, path)...)
		}
		d := open(t, path, Options{})
		a := load(t, d)
		if !strings.Contains(flags, "rf64") { // ffmpeg cannot read its own RF64 from a pipe
			confirmInFFmpeg(t, path, a)
		}
		for _, name := range []string{"out.wav", "out.flac"} {
			if out, warnings := write(t, name, d, a); name == "out.wav" || len(warnings) == 0 {
				confirmInFFmpeg(t, out, a)
				if again := open(t, out, Options{}); again.Rate != d.Rate || !slices.Equal(again.Shape, d.Shape) {
					t.Errorf("%s: %v at %v Hz became %v at %v Hz", flags, d.Shape, d.Rate, again.Shape, again.Rate)
				}
			}
		}
	}
}

// The last frame may be of any length, and a frame's header cannot state every rate.
func TestFFmpegReadsOddFLAC(t *testing.T) {
	needTool(t, "ffmpeg")
	for n, rate := range map[int]float64{1: 8000, 3: 48828, 4098: 100001} {
		a := randomArray([]int{n}, false)
		path, _ := write(t, "x.flac", audioModel(a, rate), a)
		confirmInFFmpeg(t, path, load(t, open(t, path, Options{})))
	}
}

func TestSoXPipe(t *testing.T) {
	needTool(t, "sox")
	for _, format := range []string{"-b 16 -c 1", "-b 24 -c 1", "-b 24 -c 5", "-b 8 -c 3"} {
		// Raw input from a pipe leaves SoX without a length.
		args := strings.Fields("-t raw -r 8000 -e signed " + format + " - -t wav -")
		var bits, channels int
		fmt.Sscanf(format, "-b %d -c %d", &bits, &channels)
		d, err := openBytes(t, run(t, strings.Repeat("\x01", 101*channels*bits/8), "sox", args...), Options{})
		if err != nil || d.Len() != 101 || d.Channels() != channels {
			t.Errorf("%s: got %+v, %v", format, d, err)
		}
	}
}
