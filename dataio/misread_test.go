package dataio_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/shareddata"
	"github.com/ogstune/ogstune/tune"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func put(t *testing.T, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func outputOf(path string) string {
	return filepath.Join(filepath.Dir(path), "out_"+filepath.Base(path))
}

// denoise does as the command does at a large λ, and returns the notes and warnings.
func denoise(t *testing.T, path string, o dataio.Options) (said string) {
	t.Helper()
	b := tune.Batch{Paths: []string{path}, Outputs: []string{outputOf(path)}, Options: o}
	b.Opened = func(in *dataio.Channels) { said = fmt.Sprint(in.File.Notes) }
	defer b.Close()
	found, err := b.Apply(t.Context(), &tune.Saved{Recipe: tune.Recipe{Filter: tune.Filter{Domain: tune.Signal, Lambda: 1e6}}}, &tune.Settings{Iterations: 2})
	if err != nil {
		t.Fatal(err)
	}
	return said + fmt.Sprint(found.Files[0].Diagnostics)
}

// whole reads a file with any axes among its columns.
func whole(t *testing.T, path string) dataio.Array {
	return must(dataio.Read(t.Context(), path, dataio.Options{TimeColumn: "none"}))
}

// wantCopied wants exactly these columns to be the same in the output.
func wantCopied(t *testing.T, path string, copied ...int) {
	t.Helper()
	before := whole(t, path)
	axis := len(before.Shape) - 1
	after := whole(t, outputOf(path)).Split(axis)
	for c, x := range before.Split(axis) {
		if isSame := floats.Same(x.Real, after[c].Real); isSame != slices.Contains(copied, c) {
			t.Errorf("column %d of %s is the same in the output: %v", c+1, filepath.Base(path), isSame)
		}
	}
}

const length, side = 400, 24

// A misreading is a kind of file that was once misread, and what is right.
type misreading struct {
	name    string
	content []byte
	depth   string

	shape   []int
	rate    float64
	missing int
	copied  []int  // columns
	said    string // in a note or a warning
	written string // in the output
	reader  string // in testdata/read_back.py
}

func misreadings() []misreading {
	a, b := wave(length, 1, 1), wave(length, 1, 2)
	ramp := func(start, step float64) []float64 {
		return series(length, func(i int) float64 { return math.Round(100*(start+step*float64(i)-1e-5*step*float64(i*i))) / 100 })
	}
	with := func(x []float64, v float64, places ...int) []float64 {
		x = slices.Clone(x)
		for _, i := range places {
			x[i] = v
		}
		return x
	}
	sheet := rows("|", a, b)
	durations := rows("|", series(length, func(i int) float64 { return float64(i) / 64 }), a)
	for i := range durations {
		durations[i] = "t " + durations[i]
	}
	traces, codes := [][]float64{}, slices.Concat([]uint16{6, 4}, slices.Repeat([]uint16{1}, 10))
	for i := range codes {
		traces = append(traces, wave(length, 1, uint64(i)))
	}
	eeg := [][]float64{rounded(wave(length, 9000, 1)), rounded(wave(length, 9000, 2)), series(length, func(i int) float64 { return 13107*events(length)[i] - 32767 })}
	const linked = `<TiffData FirstC="0" IFD="0" PlaneCount="1"><UUID FileName="multi_C0.ome.tif">urn:uuid:1</UUID></TiffData>` +
		`<TiffData FirstC="1" IFD="0" PlaneCount="1"><UUID FileName="multi_C1.ome.tif">urn:uuid:2</UUID></TiffData>`
	picture := levels(side*side, 1)
	spectrum := "##TITLE=t\n##JCAMP-DX=4.24\n##XFACTOR=1\n##YFACTOR=0.001\n##FIRSTX=1\n##LASTX=400\n##NPOINTS=400\n##XYDATA=(X++(Y..Y))\n"
	for i := 0; i < length; i += 5 {
		spectrum += fmt.Sprintln(i+1, strings.Trim(fmt.Sprint(rounded(wave(length, 1000, 1))[i:i+5]), "[]"))
	}
	return []misreading{
		{name: "trigger.edf", content: edf(false, []string{"Cz", "Pz", "Trigger"}, eeg...), shape: []int{length, 3}, rate: length, copied: []int{2}, said: `"Trigger" as`, reader: "pyedflib"},
		{name: "unnamed.bdf", content: edf(true, []string{"Cz", "Pz", "DC9"}, eeg[0], eeg[1], series(length, func(i int) float64 { return 13107*events(length)[i]/3*2 - 146 })), shape: []int{length, 3}, rate: length, copied: []int{2}, said: `"DC9" as`, reader: "pyedflib"},
		{name: "auxiliary.sgy", content: segy(codes, traces...), shape: []int{length, 12}, rate: 250, copied: []int{0, 1}, said: "auxiliary", reader: "segyio"},
		{name: "rev21.sgy", content: segy(codes[2:], traces[2:]...), shape: []int{length, 10}, rate: 250, reader: "segyio"},
		{name: "events.mseed", content: slices.Concat(miniSEED("HHZ", 1, eeg[0]), miniSEED("HHZ", 4, eeg[1])), shape: []int{length, 2}, rate: 100, said: "2 events", reader: "obspy"},
		{name: "paired_axes.csv", content: table("nm,Abs,nm,Abs\n", ",", ramp(400, 0.63), a, ramp(402, 0.61), b), shape: []int{length, 3}, copied: []int{0, 2}, said: `"nm" as an axis`},
		{name: "voltammogram.csv", content: table("Potential/V,Current/A\n", ",", series(length, func(i int) float64 { return math.Round(2.44*math.Abs(float64(i%160-80))) / 1000 }), a),
			shape: []int{length, 2}, copied: []int{0}, said: "an axis"},
		{name: "range_code.csv", content: table("I/mA,I Range\n", ",", a, series(length, func(i int) float64 { return 42 + math.Round(2*math.Sin(float64(i)/3)) })), shape: []int{length, 2}, copied: []int{1}, said: "I Range"},
		{name: "text_header.csv", content: table("340,380\n", ",", a, b), shape: []int{length, 2}, said: "--header", written: "340,380\n"},
		{name: "text_header.xlsx", content: workbook(slices.Concat([]string{"'0.5|'0.7"}, sheet)...), shape: []int{length, 2}, reader: "openpyxl"},
		{name: "sum_row.xlsx", content: workbook(slices.Concat([]string{"a|b"}, sheet, []string{"", fmt.Sprint("f ", floats.Sum(a), "|f ", floats.Sum(b))})...), shape: []int{length, 2}, said: "totals", reader: "openpyxl"},
		{name: "gap_rows.xlsx", content: workbook(slices.Concat([]string{"a|b"}, sheet[:90], make([]string, 10), sheet[100:])...), shape: []int{length, 2}, missing: 20, said: "10 empty rows", reader: "openpyxl"},
		{name: "duration.xlsx", content: workbook(slices.Concat([]string{"Elapsed|OD"}, durations)...), shape: []int{length}, rate: 64.0 / 86400},
		{name: "overload.csv", content: table("", ",", with(a, 9.9e37, 77)), shape: []int{length}, missing: 1, said: "9.9e+37, first in row 78", written: "\n9.9e+37\n"},
		{name: "null.las", content: table("~Version\nVERS. 2.0 : x\nWRAP. NO : x\n~Well\nNULL. -1.25 : x\n~Curve\nDEPT.M :\nGR.API :\n~A\n", " ", ramp(1000, 0.5), with(a, -1.25, 7, 8)),
			shape: []int{length}, missing: 2, copied: []int{0}, said: `"DEPT"`, written: " -1.25\n", reader: "lasio"},
		{name: "own_extension.xy", content: table("", " ", ramp(10, 0.1), a), shape: []int{length}, copied: []int{0}, written: "\n10.1 "},
		{name: "spectrum.jdx", content: []byte(spectrum + "##END=\n"), shape: []int{length}, reader: "jcamp"},
		{name: "packed.jdx", content: []byte(spectrum[:strings.Index(spectrum, ")\n")] + ")\n1A000" + strings.Repeat("J7k3%TN5Tq8", 57) + "\n400A912\n##END=\n"), shape: []int{length}, reader: "jcamp"},
		{name: "nodata_rgb.tif", content: tiff(page{side, 3, 8, 2, with(levels(3*side*side, 1), 0, 30, 31, 32, 64), map[uint16]string{42113: "0"}, nil}), shape: []int{side, side, 3}, missing: 4, reader: "tifffile"},
		{name: "one_directory.tif", content: tiff(page{side, 1, 16, 1, levels(6*side*side, 1), map[uint16]string{270: `{"truncated": true, "shape": [6, 24, 24]}`}, nil}), shape: []int{6, side, side}, reader: "tifffile"},
		{name: "palette8.ome.tif", content: tiff(page{side, 1, 8, 3, picture, ome("uint8", side, 1, "<TiffData/>"), green(1 << 8)}), shape: []int{side, side}, written: "PhysicalSizeX", reader: "tifffile"},
		{name: "palette16.tif", content: tiff(page{side, 1, 16, 3, picture, nil, green(1 << 16)}), shape: []int{side, side}, reader: "tifffile"},
		{name: "depth.ome.tif", content: tiff(page{side, 1, 16, 1, picture, ome("uint16", side, 1, "<TiffData/>"), nil}), depth: "float32", shape: []int{side, side}, written: `Type="float" SizeX`, reader: "tifffile"},
		{name: "multi_C0.ome.tif", content: tiff(page{side, 1, 16, 1, picture, ome("uint16", side, 2, linked), nil}), shape: []int{side, side}, said: "multi_C1.ome.tif", written: `FileName="out_multi_C0.ome.tif"`},
	}
}

func (m misreading) denoised(t *testing.T) (path, said string) {
	path = put(t, m.name, m.content)
	return path, denoise(t, path, dataio.Options{Depth: m.depth})
}

func TestOnlySignalIsDenoised(t *testing.T) {
	for _, m := range misreadings() {
		t.Run(m.name, func(t *testing.T) {
			path, said := m.denoised(t)
			if !strings.Contains(said, m.said) || !bytes.Contains(must(os.ReadFile(outputOf(path))), []byte(m.written)) {
				t.Errorf("the output lacks %q, or %q is not in %s", m.written, m.said, said)
			}
			for _, path := range []string{path, outputOf(path)} {
				d := must(dataio.Open(t.Context(), path, dataio.Options{}))
				defer d.Close()
				if missing := floats.Count(math.IsNaN, must(d.Load()).Real); !slices.Equal(d.Shape, m.shape) || math.Abs(d.Rate-m.rate) > 1e-9*m.rate || missing != m.missing {
					t.Errorf("%s is %v at %v Hz with %d missing, want %v, %v and %d", filepath.Base(path), d.Shape, d.Rate, missing, m.shape, m.rate, m.missing)
				}
			}
			wantCopied(t, path, m.copied...)
		})
	}
}

func TestOtherLibrariesReadTheSame(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: starting ObsPy takes seconds")
	}
	python := shareddata.Python(t, "pyedflib", "segyio", "obspy", "openpyxl", "lasio", "jcamp", "tifffile")
	var paths, args []string
	for _, m := range misreadings() {
		if m.reader != "" {
			path, _ := m.denoised(t)
			paths, args = append(paths, path, outputOf(path)), append(args, m.reader+"="+path, m.reader+"="+outputOf(path))
		}
	}
	cmd := exec.Command(python, append([]string{filepath.Join("testdata", "read_back.py")}, args...)...)
	cmd.Stderr = t.Output()
	answers := json.NewDecoder(bytes.NewReader(must(cmd.Output())))
	for _, path := range paths {
		var theirs []*float64
		if err := answers.Decode(&theirs); err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(whole(t, path).Real, theirs, func(v float64, w *float64) bool {
			return w == nil && math.IsNaN(v) || w != nil && math.Abs(v-*w) <= 1e-9*math.Abs(v)
		}) {
			t.Errorf("%s is read otherwise, as %d values", filepath.Base(path), len(theirs))
		}
	}
}

func TestFillingMakesTheRowsThatASheetLacks(t *testing.T) {
	sheet := rows("|", wave(40, 1, 1), wave(40, 1, 2))
	path := put(t, "in.xlsx", workbook(slices.Concat(sheet[:9], make([]string, 3), sheet[12:])...))
	d := must(dataio.Open(t.Context(), path, dataio.Options{}))
	defer d.Close()
	filled := dataio.Array{Real: wave(80, 1, 3)}
	filled.Real[20], filled.Real[21] = math.NaN(), math.NaN()
	must(must(dataio.NewOutput(outputOf(path), d, nil)).Write(t.Context(), filled))
	if got := whole(t, outputOf(path)).Real; !floats.Same(got, filled.Real) {
		t.Errorf("wrote %v", got)
	}
}

func TestTheTrueCauseIsNamed(t *testing.T) {
	noise := must(binary.Append(nil, binary.BigEndian, wave(2000, 1, 1)))
	tooManyTraces := put(t, "many.sgy", segy([]uint16{1}, []float64{1}))
	if err := os.Truncate(tooManyTraces, 3600+244*(1<<24+1)); err != nil {
		t.Fatal(err)
	}
	wfdb := put(t, "100.dat", bytes.Repeat([]byte{40, 0, 51, 0}, 500))
	if err := os.WriteFile(strings.TrimSuffix(wfdb, "dat")+"hea", []byte("100 2 360\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	python := func(name string) []string { return []string{name + " is not supported", "ogstune.tune(y"} }
	for path, want := range map[string][]string{
		put(t, "thumbnail.tif", tiff(page{64, 1, 8, 1, levels(64*64, 1), nil, nil}, page{16, 3, 8, 2, levels(768, 1), nil, nil})):     {"page 2", "16×16", "thumbnail"},
		put(t, "pages.tif", tiff(slices.Repeat([]page{{1, 1, 16, 1, []float64{1}, nil, nil}}, 1<<16+1)...)):                           {": the TIFF file has more than the limit of 65536 pages"},
		put(t, "tagged.aac", slices.Concat([]byte("ID3\x04\x00\x00\x00\x00\x10\x00"), make([]byte, 2048), []byte("\xff\xf1"), noise)): {"AAC audio"},
		put(t, "image.fits", append(fmt.Appendf(nil, "%-2880s", "SIMPLE  =                    T"), noise...)):                         python("FITS"),
		put(t, "image.bin", append(fmt.Appendf(nil, "%-2880s", "LBLSIZE=2880"), noise...)):                                            {"goes on in binary"},
		put(t, "a.nc", append([]byte("CDF\x01"), noise...)):                                                                           python("NetCDF"),
		put(t, "b.nc", append([]byte("\x89HDF\r\n\x1a\n"), noise...)):                                                                 python("NetCDF"),
		put(t, "a.h5", append([]byte("\x89HDF\r\n\x1a\n"), noise...)):                                                                 python("HDF5"),
		put(t, "a.nii", slices.Concat([]byte("\x5c\x01"), make([]byte, 342), []byte("n+1\x00"), noise)):                               python("NIfTI"),
		put(t, "a.nii.gz", append([]byte("\x1f\x8b"), noise...)):                                                                      python("NIfTI"),
		put(t, "a.parquet", append([]byte("PAR1\x15\x04"), noise...)):                                                                 python("Parquet"),
		put(t, "a.tdms", append([]byte("TDSm"), noise...)):                                                                            python("TDMS"),
		put(t, "a.vhdr", []byte("Brain Vision Data Exchange Header File Version 1.0\n1,2\n")):                                         python("BrainVision"),
		put(t, "a.las", []byte("~Version\nWRAP. YES :\n~A\n1\n2 3\n")):                                                                python("LAS with wrapped lines"),
		wfdb:                              python("WFDB"),
		tooManyTraces:                     {"more traces than the limit"},
		put(t, "deep.mat", nestedMAT(20)): {"limit of 16 deep"},
	} {
		_, err := dataio.Read(t.Context(), path, dataio.Options{})
		if err == nil || slices.ContainsFunc(want, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// saved has package dataio write columns, in the formats that it makes from nothing.
func saved(t *testing.T, name string, columns [][]float64) []byte {
	var parts []dataio.Array
	for _, x := range columns {
		parts = append(parts, dataio.Array{Shape: []int{len(x)}, Real: x})
	}
	a, path := dataio.Join(parts, 1), filepath.Join(t.TempDir(), name)
	like := dataio.FromArray(a)
	if strings.HasSuffix(name, "wav") || strings.HasSuffix(name, "flac") {
		floats.Scale(1.0/(1<<15), a.Real)
		like.Kind, like.Rate = dataio.Table, 8000
	}
	must(must(dataio.NewOutput(path, like, nil)).Write(t.Context(), a))
	return must(os.ReadFile(path))
}

func TestWhatIsNoSignalSurvivesInEveryFormat(t *testing.T) {
	names := []string{"a", "b", "c", "d", "e"}
	each := func(columns [][]float64, part func(name string, x []float64) string) (all []byte) {
		for c, x := range columns {
			all = append(all, part(names[c], x)...)
		}
		return all
	}
	list := func(x []float64) string { return strings.Trim(fmt.Sprint(x), "[]") + "\n" }
	makers := map[string]func(columns [][]float64) []byte{
		"x.edf": func(columns [][]float64) []byte { return edf(false, names, columns...) },
		"x.bdf": func(columns [][]float64) []byte { return edf(true, names, columns...) },
		"x.sgy": func(columns [][]float64) []byte { return segy([]uint16{1, 1, 1, 1, 1}, columns...) },
		"x.mseed": func(columns [][]float64) []byte {
			return each(columns, func(name string, x []float64) string { return string(miniSEED("HH"+name, 1, x)) })
		},
		"x.slist": func(columns [][]float64) []byte {
			return each(columns, func(name string, x []float64) string {
				return fmt.Sprintf("TIMESERIES %s, %d samples, 50 sps, 2010-05-27T16:24:03, SLIST, INTEGER\n%s", name, len(x), list(x))
			})
		},
		"x.jdx": func(columns [][]float64) []byte {
			return each(columns, func(name string, x []float64) string {
				return "##TITLE=" + name + "\n##JCAMP-DX=4.24\n##XYDATA=(X++(Y..Y))\n1 " + list(x) + "##END=\n"
			})
		},
		"octave.mat": func(columns [][]float64) []byte {
			return table(fmt.Sprintf("# Created by Octave\n# name: x\n# type: matrix\n# rows: %d\n# columns: 5\n", length), " ", columns...)
		},
	}
	for name := range strings.FieldsSeq("x.csv x.tsv x.xlsx x.npy x.npz x.mat x.wav x.flac") {
		makers[name] = func(columns [][]float64) []byte { return saved(t, name, columns) }
	}
	for seed := range uint64(4) {
		r := rand.New(rand.NewPCG(seed, 5))
		hold, wrap := 20+r.IntN(30), 8+r.IntN(24)
		made := [][]float64{
			rounded(wave(length, 9000, seed)), rounded(wave(length, 30, seed+9)), events(length),
			series(length, func(i int) float64 { return []float64{0, 9, 3, 12, 6, 15}[i/hold%6] }), series(length, func(i int) float64 { return float64(i % wrap) }),
		}
		columns, order := make([][]float64, len(made)), r.Perm(len(made))
		for i, place := range order {
			columns[place] = made[i]
		}
		for name, make := range makers {
			path := put(t, name, make(columns))
			denoise(t, path, dataio.Options{})
			wantCopied(t, path, order[2:]...)
			b := tune.Batch{Paths: []string{path}, Outputs: []string{outputOf(path)}}
			must(b.AddNoise(t.Context(), tune.NoiseToAdd{SNR: new(20.0)}))
			wantCopied(t, path, order[2:]...)
		}
	}
}

// In the formats of one signal or one picture, what is no signal is a fill code or an alpha.
func TestFillsAndAlphaSurvive(t *testing.T) {
	for seed := range uint64(4) {
		at, x := 1+int(97*seed), wave(length, 1, seed)
		x[at] = float64(float32(9.97e36))
		sac := must(os.ReadFile(filepath.Join("testdata", "instruments", "le.sac")))
		binary.LittleEndian.PutUint32(sac[632+4*(at%50):], math.Float32bits(9.97e36))
		counts := levels(length, seed)
		counts[at] = 1<<32 - 1
		for name, c := range map[string]struct {
			content, code []byte
		}{
			"x.sac": {sac, binary.LittleEndian.AppendUint32(nil, math.Float32bits(9.97e36))},
			"x.npy": {saved(t, "x.npy", [][]float64{x}), binary.LittleEndian.AppendUint64(nil, math.Float64bits(x[at]))},
			"x.tif": {saved(t, "x.tif", slices.Collect(slices.Chunk(x, 20))), binary.BigEndian.AppendUint32(nil, math.Float32bits(9.97e36))},
			"x.spe": {[]byte("$DATA:\n0 399\n" + strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.0f", counts), "[]"), " ", "\n") + "\n"), []byte("4294967295")},
		} {
			path := put(t, name, c.content)
			denoise(t, path, dataio.Options{})
			before, after := whole(t, path).Real, whole(t, outputOf(path)).Real
			if !floats.HasNaN(before) || floats.Same(before, after) || !bytes.Contains(must(os.ReadFile(outputOf(path))), c.code) {
				t.Errorf("%s: the code is not kept, or nothing is denoised", name)
			}
		}
		path := put(t, "x.tif", tiff(page{side, 4, 8, 2, levels(4*side*side, seed), nil, nil}))
		d := must(dataio.Open(t.Context(), path, dataio.Options{}))
		png := strings.TrimSuffix(path, "tif") + "png"
		must(must(dataio.NewOutput(png, d, nil)).Write(t.Context(), must(d.Load())))
		d.Close()
		for _, path := range []string{path, png} {
			denoise(t, path, dataio.Options{})
			wantCopied(t, path, 3)
		}
	}
}
