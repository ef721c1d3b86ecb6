package dataio

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio/internal/npy"
	"github.com/ogstune/ogstune/internal/shareddata"
)

// pack joins strings and fixed-size values.
func pack(order binary.ByteOrder, parts ...any) (b []byte) {
	for _, part := range parts {
		if text, ok := part.(string); ok {
			part = []byte(text)
		}
		var err error
		if b, err = binary.Append(b, order, part); err != nil {
			panic(err)
		}
	}
	return b
}

func version4(order binary.ByteOrder, code, rows, columns, imaginary int32, name string, values any) []byte {
	return pack(order, []int32{code, rows, columns, imaginary, int32(len(name) + 1)}, name+"\x00", values)
}

func mixedVersion4(order binary.ByteOrder) []byte {
	machine := map[binary.ByteOrder]int32{binary.BigEndian: 1000}[order]
	return slices.Concat(
		version4(order, machine, 1, 1, 0, "fs", 360.0),
		version4(order, machine+51, 1, 2, 0, "unit", "mV"),
		version4(order, machine+20, 2, 3, 0, "whole", []int32{0, 3, 1, 4, 2, 5}),
		version4(order, machine+10, 2, 3, 1, "wave", []float32{0, 3, 1, 4, 2, 5, 0, -3, -1, -4, -2, -5}),
		version4(order, machine+2, 6, 3, 0, "thin", []float64{2, 1, 2, 1, 2, 2, 1, 2, 2, 3, 3, 3, 3, 1, 4, 2, 5, 0}),
	)
}

var complexGrid = Array{Shape: grid.Shape, Complex: []complex128{0, 1 - 1i, 2 - 2i, 3 - 3i, 4 - 4i, 5 - 5i}}

// replaceEach reads each variable and writes it back at a third of its size, which must change no other.
func replaceEach(t *testing.T, path string, variables map[string]Array) (written []claim) {
	t.Helper()
	for name, want := range variables {
		d := open(t, path, Options{Var: name})
		wantArray(t, load(t, d), want)
		out, _ := write(t, "out.mat", d, scaled(want, 1.0/3))
		for other, values := range variables {
			if other == name {
				values = scaled(values, 1.0/3)
				written = append(written, claim{path: out, variable: name, values: values})
			}
			wantArray(t, load(t, open(t, out, Options{Var: other})), values)
		}
	}
	return written
}

func TestVersion4(t *testing.T) {
	var claims []claim
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		path := tempFile(t, "in.mat", mixedVersion4(order))
		if d := open(t, path, Options{Var: "whole"}); d.Rate != 360 {
			t.Errorf("the rate is %v", d.Rate)
		}
		claims = append(claims, replaceEach(t, path, map[string]Array{"whole": grid, "wave": complexGrid, "thin": grid})...)
		if !bytes.HasPrefix(readFile(t, claims[len(claims)-1].path), mixedVersion4(order)[:58]) {
			t.Error("the output does not start as the input does")
		}
		_, err := Read(t.Context(), path, Options{Var: "unit"})
		wantError(t, err, "unit (text)")
	}
	_, err := openBytes(t, version4(binary.LittleEndian, 2000, 1, 1, 0, "x", 1.0), Options{})
	wantError(t, err, "VAX D-float")
	_, err = openBytes(t, version4(binary.LittleEndian, 0, 30000, 30000, 0, "x", 1.0), Options{})
	wantError(t, err, "cut off")
	_, err = openBytes(t, version4(binary.LittleEndian, 2, 1, 3, 0, "x", []float64{1e4, 1e4, 0}), Options{})
	wantError(t, err, "16777216 values (128 MiB")
	confirmInPython(t, claims)
}

func TestPhysioNetRecord(t *testing.T) {
	const leads, n = 12, 100
	samples := make([]int16, leads*n)
	for i := range samples {
		samples[i] = int16(i * i % 251 * 2)
	}
	record := func() []byte { return version4(binary.LittleEndian, 30, leads, n, 0, "val", samples) }
	cs, err := OpenChannels(t.Context(), tempFile(t, "in.mat", record()), Options{}, AutoLayout, NoPreference)
	if err != nil {
		t.Fatal(err)
	}
	defer cs.File.Close()
	if len(cs.Signals) != leads || cs.Signals[2].Real[1] != float64(samples[leads+2]) {
		t.Errorf("got %d signals of shape %v", len(cs.Signals), cs.Shape())
	}

	samples[5] = math.MinInt16
	d := open(t, tempFile(t, "in.mat", record()), Options{})
	a := load(t, d)
	if !math.IsNaN(a.Real[5*n]) {
		t.Errorf("an invalid sample is read as %v", a.Real[5*n])
	}
	path, _ := write(t, "out.mat", d, scaled(a, 0.5))
	for i := range samples {
		samples[i] /= 2
	}
	if samples[5] = math.MinInt16; !bytes.Equal(readFile(t, path), record()) {
		t.Error("the output is not the same record at half the size")
	}
}

var octaveVariables = map[string]Array{
	"grid": grid, "shared": grid, "whole": grid, "thin": grid, "wave": complexGrid,
	"rig.runs{2}": grid, "rig.last": scaled(grid, -1), "trials(2).x": scaled(grid, 2),
	"cube":  {Shape: []int{2, 3, 2}, Real: []float64{0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11}},
	"steps": {Shape: []int{1, 4}, Real: []float64{0, 0.1, 0.2, 0.3}},
	"flags": {Shape: grid.Shape, Real: []float64{0, 0, 0, 1, 1, 1}},
}

func TestOctaveText(t *testing.T) {
	path := sample("octave.txt")
	written := replaceEach(t, path, octaveVariables)
	for name, rate := range map[string]float64{"grid": 1000, "rig.last": 250, "rig.runs{2}": 250, "trials(2).x": 20} {
		if d := open(t, path, Options{Var: name}); d.Rate != rate {
			t.Errorf("%s is at %v Hz, want %v", name, d.Rate, rate)
		}
	}
	for name, want := range map[string]string{"unit": "diagonal matrix", "decoy": "text", "gain": "no such variable", "none": "empty", "": "several arrays"} {
		_, err := Read(t.Context(), path, Options{Var: name})
		wantError(t, err, want)
	}
	d := open(t, path, Options{Var: "grid"})
	for name, start := range map[string]string{"x.txt": "# Created by Octave", "x.dat": "0.0 1.0 2.0\n", "x.csv": "0.0,1.0,2.0\n"} {
		if out, _ := write(t, name, d, grid); !bytes.HasPrefix(readFile(t, out), []byte(start)) {
			t.Errorf("%s starts %.20q", name, readFile(t, out))
		}
	}
	if d := open(t, tempFile(t, "a.txt", []byte("# name: rig\n# type: accelerometer\n1\n2\n")), Options{}); d.Format != Text {
		t.Errorf("a table with comments is taken for %s", d.Format)
	}
	_, err := openBytes(t, []byte("# name: x\n# type: matrix\n# rows: 30000\n# columns: 30000\n 1 2\n"), Options{})
	wantError(t, err, "cut off")

	needTool(t, "octave-cli")
	script := fmt.Sprintf("before = load('%s');\n", path)
	for _, c := range written {
		script += fmt.Sprintf("after = load('%s'); assert(after.%s, full(double(before.%[2]s)) / 3, 1e-15);\n", c.path, c.variable) +
			"assert(after.decoy, before.decoy); assert(after.rig.call(2), 4); printf('.');\n"
	}
	if got := run(t, "", "octave-cli", "--norc", "--quiet", "--eval", script); len(got) != len(written) {
		t.Errorf("Octave confirmed %q of %d files", got, len(written))
	}
}

func TestHugeCellArrayHidesNothing(t *testing.T) {
	const cells = 70000
	le := binary.LittleEndian
	matrix := func(class, columns int32, name string, body []byte) []byte {
		head := pack(le, []int32{6, 8, class, 0, 5, 8, 1, columns, 1, 8}, fmt.Sprintf("%-8s", name))
		if name == "" {
			head = head[:40]
		}
		le.PutUint32(head[36:], uint32(len(name)))
		return pack(le, []int32{14, int32(len(head) + len(body))}, head, body)
	}
	pair := func(a, b float64) []byte { return matrix(6, 2, "", pack(le, []int32{9, 16}, a, b)) }
	fields := pack(le, []int32{4<<16 | 5, 4, 1, 8}, "c\x00\x00\x00x\x00\x00\x00",
		matrix(1, cells, "", append(bytes.Repeat(pack(le, []int32{14, 0}), cells-1), pair(3, 4)...)), pair(1, 2))

	const row = "# type: matrix\n# rows: 1\n# columns: 2\n"
	for _, content := range [][]byte{
		slices.Concat(readFile(t, sample("nested.mat"))[:128], matrix(2, 1, "s", fields)),
		[]byte("# name: s\n# type: scalar struct\n# length: 2\n# name: c\n# type: cell\n# rows: 1\n# columns: 70000\n" +
			strings.Repeat("# name: <cell-element>\n# type: null_matrix\n", cells-1) + "# name: <cell-element>\n" + row + " 3 4\n# name: x\n" + row + " 1 2\n"),
	} {
		for name, want := range map[string][]float64{"s.x": {1, 2}, "s.c{70000}": {3, 4}} {
			wantArray(t, load(t, open(t, tempFile(t, "in.mat", content), Options{Var: name})), Array{Shape: []int{1, 2}, Real: want})
		}
		if testing.Short() {
			break
		}
	}
}

func TestArchiveFromMacOS(t *testing.T) {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	attributes, _ := z.Create("__MACOSX/._x.npy")
	attributes.Write([]byte("\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X"))
	member, _ := z.Create("x.npy")
	npy.Write(member, grid)
	z.Close()
	wantArray(t, load(t, open(t, tempFile(t, "in.npz", file.Bytes()), Options{})), grid)
}

// The lines in the refusal are run as they stand.
func TestHDF5Advice(t *testing.T) {
	const magic = "\x89HDF\r\n\x1a\n"
	version73 := fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3 MAT-file")
	var scripts []string
	for _, c := range []struct{ name, head, variable, want string }{
		{`it's "a".h5`, "", "s/x", `["s/x"][()])`},
		{"user-block.h5", strings.Repeat("\x00", 512), "s/x", `["s/x"][()])`},
		{"b.mat", version73 + strings.Repeat("\x00", 384), "s.x", `["s/x"][()].T)`},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte(c.head+magic+"\x00\x00\x00\x00\x00\x00"), 0o666); err != nil {
			t.Skip("skipped: this system does not allow the name:", err)
		}
		_, err := Read(t.Context(), path, Options{Var: c.variable})
		wantError(t, err, "HDF5", c.want)
		_, lines, _ := strings.Cut(fmt.Sprint(err), "\n  ")
		scripts = append(scripts, fmt.Sprintf("with h5py.File(%q, 'w') as f: f['s/x'] = numpy.ones((2, 3))", path),
			strings.ReplaceAll(lines, "\n  ", "\n"), fmt.Sprintf("print(numpy.load(%q).shape)", strings.TrimSuffix(path, filepath.Ext(path))+".npy"))
	}
	got := run(t, "import h5py, numpy\n"+strings.Join(scripts, "\n"), shareddata.Python(t, "h5py"), "-")
	if want := "(2, 3) (2, 3) (3, 2)"; strings.Join(strings.Fields(string(got)), " ") != want {
		t.Errorf("the arrays are %q, want %s", got, want)
	}
}

func fuzzVariables(f *testing.F, seeds [][]byte, names ...string) {
	for _, seed := range seeds {
		for i := range names {
			f.Add(seed, uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte, i uint8) {
		exercise(t, content, Options{Var: names[int(i)%len(names)]})
	})
}

func FuzzVersion4(f *testing.F) {
	record := version4(binary.LittleEndian, 30, 2, 3, 0, "val", []int16{1, 2, 3, 4, 5, 6})
	fuzzVariables(f, [][]byte{mixedVersion4(binary.LittleEndian), mixedVersion4(binary.BigEndian), record}, "", "whole", "wave", "thin")
}

func FuzzOctave(f *testing.F) {
	seeds := [][]byte{readFile(f, sample("octave.txt")), []byte("# name: x\n# type: complex matrix\n# ndims: 3\n 1 1 2\n (1,2)\n (3,4)\n")}
	fuzzVariables(f, seeds, "", "cube", "wave", "thin", "steps", "rig.runs", "trials(2).x")
}
