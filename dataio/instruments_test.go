package dataio

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// instrument returns the path of a file that testdata/make_instruments.py wrote.
func instrument(name string) string { return filepath.Join("testdata", "instruments", name) }

// instrumentWave is sample i of channel c in those files.
func instrumentWave(i, c int) float64 {
	return float64(((i*7919+c*104729)%2001 - 1000) << (i / 16 % 14) >> 8)
}

const spectrumText = "$SPEC_ID:\r\nSoil, 2 kg\r\n$MEAS_TIM:\r\n600 602\r\n$DATA:\r\n0 3\r\n       0\r\n      12\r\n     345\r\n       7\r\n$ROI:\r\n0\r\n$ENER_FIT:\r\n0.0 0.37\r\n"

func tabulate(rows, columns int, value func(i, c int) float64) Array {
	a := Array{Shape: []int{rows, columns}}.Squeeze()
	for i := range rows * columns {
		a.Real = append(a.Real, value(i/columns, i%columns))
	}
	return a
}

func nanUnless(recorded bool, v float64) float64 {
	if recorded {
		return v
	}
	return math.NaN()
}

// wantNear also wants the gaps in the same places.
func wantNear(t testing.TB, got, want Array, tolerance float64) {
	t.Helper()
	if !slices.Equal(got.Shape, want.Shape) {
		t.Fatalf("got shape %v, want %v", got.Shape, want.Shape)
	}
	for i, v := range want.Real {
		if g := got.Real[i]; math.IsNaN(g) != math.IsNaN(v) || math.Abs(g-v) > tolerance {
			t.Fatalf("value %d is %v, want %v", i, g, v)
		}
	}
}

func patched(content []byte, offset int, with string) []byte {
	content = slices.Clone(content)
	copy(content[offset:], with)
	return content
}

func TestInstrumentFilesAreReadAndWrittenBack(t *testing.T) {
	broken := tabulate(240, 2, func(i, c int) float64 {
		return nanUnless(c == 0 && (i < 100 || i >= 130) || c == 1 && i >= 10, instrumentWave(i, c))
	})
	for _, c := range []struct {
		pattern, column, names string
		rate                   float64
		want                   Array
	}{
		{"?e.sac", "", "", 50, tabulate(240, 1, instrumentWave)},
		{"*_?e.mseed", "", "XX.A..BHZ", 50, tabulate(240, 1, instrumentWave)},
		{"broken.*", "", "XX.A..BHZ,XX.A..BHN", 50, broken},
		{"broken.*", "BHE", "XX.A..BHE", 10, tabulate(48, 1, func(i, _ int) float64 { return instrumentWave(i, 2) })},
		{"overlap.mseed", "", "XX.A..BHZ,XX.A..BHZ #2", 50, tabulate(240, 2, func(i, c int) float64 {
			return nanUnless(c == 0 && i < 100 || c == 1 && i >= 90, instrumentWave(i, 0))
		})},
		{"pairs.slist", "", "XX.A..BHZ", 50, tabulate(20, 1, instrumentWave)},
		{"*.sgy", "", "", 50, tabulate(240, 2, instrumentWave)},
		{"*.sgy", "2", "column 2", 50, tabulate(240, 1, func(i, _ int) float64 { return instrumentWave(i, 1) })},
		{"plus.?df", "", "Fp1,Fp2", 50, tabulate(200, 2, func(i, c int) float64 { return instrumentWave(i, c)/4 + 10 })},
		{"plus.?df", "resp", "Resp", 10, tabulate(40, 1, func(i, _ int) float64 { return instrumentWave(i, 2)/4 + 10 })},
	} {
		paths, _ := filepath.Glob(instrument(c.pattern))
		if len(paths) == 0 {
			t.Fatalf("no file matches %s", c.pattern)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path)+c.column, func(t *testing.T) {
				var o Options
				if c.column != "" {
					o.Columns = []string{c.column}
				}
				d, err := openBytes(t, readFile(t, path), o)
				if err != nil {
					t.Fatal(err)
				} else if names := strings.Join(d.Names, ","); names != c.names || d.Rate != c.rate {
					t.Errorf("read %q at %v Hz, want %q at %v", names, d.Rate, c.names, c.rate)
				}
				wantNear(t, load(t, d), c.want, 0)
				if same, _ := write(t, "same", d, c.want); !bytes.Equal(readFile(t, same), readFile(t, path)) && d.Format != SAC {
					t.Error("writing the same values changed the file")
				}
				result := scaled(c.want, -0.3)
				changed, warnings := write(t, "changed", d, result)
				out, _ := NewOutput("-", d, nil)
				wantNear(t, load(t, open(t, changed, o)), result, max(out.Step()/2+1e-9, 0.003))
				if warnings != nil {
					t.Error(warnings)
				}
			})
		}
	}
}

// Noise packs less tightly than the wave did, so the records overflow.
func TestMiniSEEDGrowsToHoldItsSamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range []string{"steim1_le.mseed", "steim2_be.mseed", "steim2_le.mseed", "broken.mseed"} {
		for _, depth := range []string{"", "32", "float64"} {
			d := open(t, instrument(name), Options{Depth: depth})
			result := scaled(load(t, d), 0)
			for i := range result.Real {
				result.Real[i] += float64(random.Int32() >> random.IntN(32) * (1 - 2*random.Int32N(2)))
			}
			path, _ := write(t, "out.mseed", d, result)
			wantNear(t, load(t, open(t, path, Options{})), result, 0)
		}
	}
}

func TestFilledGapsAreWrittenOrCounted(t *testing.T) {
	// Z lacks 30 samples in its middle, and N 10 at its start.
	for name, left := range map[string]string{"broken.mseed": "10 samples", "broken.slist": "40 samples"} {
		d := open(t, instrument(name), Options{})
		path, warnings := write(t, name, d, tabulate(240, 2, instrumentWave))
		if len(warnings) != 1 || !strings.Contains(warnings[0], left) {
			t.Errorf("%s: got warnings %q, want one of %s", name, warnings, left)
		} else if d.Format == MiniSEED {
			wantArray(t, load(t, open(t, path, Options{Columns: []string{"BHZ"}})), tabulate(240, 1, instrumentWave))
		}
	}
}

func TestInstrumentFilesClipAndSaySo(t *testing.T) {
	d := open(t, instrument("plus.edf"), Options{})
	result := scaled(load(t, d), 1)
	result.Real[0], result.Real[1] = 1e6, -1e6
	path, warnings := write(t, "out.edf", d, result)
	if got := load(t, open(t, path, Options{})).Real[:2]; !slices.Equal(got, []float64{8010, -7990}) || !strings.Contains(strings.Join(warnings, ""), "2 samples were clipped") {
		t.Errorf("wrote %v, with warnings %q", got, warnings)
	}
}

func TestSACHeaderDescribesTheNewSamples(t *testing.T) {
	d := open(t, instrument("le.sac"), Options{})
	path, _ := write(t, "out.sac", d, tabulate(240, 1, func(i, _ int) float64 { return float64(i) }))
	var words [70]float32
	binary.Decode(readFile(t, path), binary.LittleEndian, &words)
	if words[1] != 0 || words[2] != 239 || words[56] != 119.5 {
		t.Errorf("depmin, depmax and depmen are %v, %v and %v", words[1], words[2], words[56])
	}
}

func TestSACVersion7GivesItsExactRate(t *testing.T) {
	footer := make([]byte, 22*8)
	binary.LittleEndian.PutUint64(footer, math.Float64bits(1/50.0000001))
	d := open(t, tempFile(t, "in.sac", append(patched(readFile(t, instrument("le.sac")), 304, "\x07"), footer...)), Options{})
	if path, _ := write(t, "out.sac", d, load(t, d)); d.Rate != 50.0000001 || !bytes.HasSuffix(readFile(t, path), footer) {
		t.Errorf("the rate is %v, or the footer is lost", d.Rate)
	}
}

func discontinuousEDF(t testing.TB) []byte {
	return bytes.Replace(patched(readFile(t, instrument("plus.edf")), 192, "EDF+D"), []byte("+3\x14\x14"), []byte("+5\x14\x14"), 1)
}

func TestBreaksInEDFAreGaps(t *testing.T) {
	d := open(t, tempFile(t, "in.edf", discontinuousEDF(t)), Options{})
	want := tabulate(300, 2, func(i, c int) float64 {
		return nanUnless(i < 150 || i >= 250, instrumentWave(i-i/250*100, c)/4+10)
	})
	wantNear(t, load(t, d), want, 0)
	path, _ := write(t, "out.edf", d, scaled(want, 0.5))
	wantNear(t, load(t, open(t, path, Options{})), scaled(want, 0.5), 0.125)
}

func TestShortSEGYTracesEndInGaps(t *testing.T) {
	content := readFile(t, instrument("ibm.sgy"))
	content = patched(content, 3600+240+4*240+114, "\x00\xc8")[:len(content)-4*40]
	want := tabulate(240, 2, func(i, c int) float64 { return nanUnless(c == 0 || i < 200, instrumentWave(i, c)) })
	wantNear(t, load(t, open(t, tempFile(t, "in.sgy", content), Options{})), want, 0)
}

func TestAFilterOfOneAxisRunsDownSEGYTraces(t *testing.T) {
	content := readFile(t, instrument("ibm.sgy"))
	content = append(content[:3600:3600], bytes.Repeat(content[3600:], 150)...) // more traces than samples
	for want, shape := range map[Preference][]int{PreferSignals: {240}, NoPreference: {240, 300}} {
		cs, err := OpenChannels(t.Context(), "-", Options{Stdin: bytes.NewReader(content)}, AutoLayout, want)
		if err != nil {
			t.Fatal(err)
		} else if cs.File.Close(); !slices.Equal(cs.Shape(), shape) {
			t.Errorf("a signal's shape is %v, want %v", cs.Shape(), shape)
		}
	}
}

func TestSpeKeepsItsSectionsAndColumns(t *testing.T) {
	d := open(t, tempFile(t, "in.Spe", []byte(spectrumText)), Options{})
	wantArray(t, load(t, d), Array{Shape: []int{4}, Real: []float64{0, 12, 345, 7}})
	path, _ := write(t, "out.Spe", d, Array{Real: []float64{-0.8, 9.6, 1000.2, 7}})
	if got, want := string(readFile(t, path)), strings.NewReplacer("   12", "   10", "  345", " 1000").Replace(spectrumText); got != want {
		t.Errorf("wrote %q, want %q", got, want)
	}
}

func TestInstrumentFeaturesAreRefusedByName(t *testing.T) {
	file := func(name string) []byte { return readFile(t, instrument(name)) }
	sac, mseed, segy, edf := file("le.sac"), file("steim2_be.mseed"), file("ibm.sgy"), file("plus.edf")
	format := bytes.Index(mseed, []byte("\x03\xe8")) // blockette 1000
	for want, content := range map[string][]byte{
		"IAMPH":                     patched(sac, 340, "\x03"),
		"unevenly spaced":           patched(sac, 420, "\x00"),
		"alphanumeric SAC":          file("text.sac"),
		"states 240 samples":        sac[:1000],
		"miniSEED 3":                patched(mseed, 0, "MS\x03"),
		"SEED volume":               patched(mseed, 6, "V 010"),
		"CDSN":                      patched(mseed, format+4, "\x10"),
		"blockette 1000":            patched(mseed, 46, "\x00\x00"),
		"do not add up":             patched(mseed, 64+11, "\x55"),
		"256: the file is cut off":  mseed[:500],
		"fixed point with gain":     patched(segy, 3225, "\x04"),
		"additional trace headers":  patched(segy, 3500, "\x02\x00\x00\x01\x00\x00\x00\x00\x00\x01"),
		"variable number":           patched(segy, 3500, "\x01\x00\x00\x01\xff\xff"),
		"swapped in pairs":          patched(segy, 3296, "\x02\x01\x04\x03"),
		"different sample interval": patched(segy, 3600+116, "\x00\x01"),
		"cut off in SEG-Y trace 2":  segy[:len(segy)-4],
		"states 4 data records":     edf[:len(edf)-1],
		"logarithmic":               patched(edf, 256+96*4+8, "Filtered"),
		"Fp1: its physical":         patched(edf, 256+104*4+8, "8010    "),
		"several spectra":           []byte(spectrumText + spectrumText),
		"states 4 values":           []byte(strings.Replace(spectrumText, "       7", "7 8", 1)),
		`line 9: "3x5"`:             []byte(strings.Replace(spectrumText, "345", "3x5", 1)),
		"SEG-2":                     []byte("\x55\x3a\x01\x00\x04\x00\x01\x00"),
		"GDF":                       []byte("GDF 2.20\x00\x00\x00\x00\x00\x01"),
	} {
		_, err := openBytes(t, content, Options{})
		wantError(t, err, want)
	}
	_, err := openBytes(t, edf, Options{Columns: []string{"Resp,Fp1"}})
	wantError(t, err, "different rates", "Resp (10 Hz)")
	_, err = NewOutput(filepath.Join(t.TempDir(), "out.sac"), open(t, instrument("plus.edf"), Options{}), nil)
	wantError(t, err, "only from SAC")
}

// fuzzInstrument holds any bytes to these rules: reading them takes bounded memory; and if they
// can be read, then other values can be written into them, and read back with the same shape and rate.
func fuzzInstrument(f *testing.F, pattern string, seeds ...[]byte) {
	paths, _ := filepath.Glob(instrument(pattern))
	for _, path := range paths {
		seeds = append(seeds, readFile(f, path))
	}
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		before := allocatedBytes()
		d, err := openBytes(t, content, Options{})
		if used := allocatedBytes() - before; used > 160<<20+uint64(len(content))*100_000 {
			t.Fatalf("%d bytes of input took %d MiB", len(content), used>>20)
		}
		if err != nil || !slices.Contains([]Format{SAC, MiniSEED, SEGY, EDF, BDF, Spe, SList}, d.Format) || d.Len() > 1<<16 {
			return
		} else if !(d.Rate >= 0) || math.IsInf(d.Rate, 0) {
			t.Fatalf("the rate is %v", d.Rate)
		}
		var written bytes.Buffer
		out, err := NewOutput("-", d, &written)
		if err == nil {
			_, err = out.Write(t.Context(), scaled(load(t, d), 0.5))
		}
		if err != nil {
			t.Fatal(err)
		}
		again, err := openBytes(t, written.Bytes(), Options{})
		if err != nil {
			t.Fatalf("cannot read what was written: %v", err)
		}
		// Records that overlap may be dealt to other columns once they are split.
		if d.Format != MiniSEED && (!slices.Equal(again.Shape, d.Shape) || again.Rate != d.Rate) {
			t.Fatalf("wrote %v at %v Hz, read back %v at %v", d.Shape, d.Rate, again.Shape, again.Rate)
		}
	})
}

func FuzzSAC(f *testing.F)      { fuzzInstrument(f, "*.sac") }
func FuzzMiniSEED(f *testing.F) { fuzzInstrument(f, "*.mseed") }
func FuzzSEGY(f *testing.F)     { fuzzInstrument(f, "*.sgy") }
func FuzzEDF(f *testing.F)      { fuzzInstrument(f, "*.?df", discontinuousEDF(f)) }
func FuzzSList(f *testing.F)    { fuzzInstrument(f, "*.slist") }
func FuzzJCAMP(f *testing.F) {
	fuzzInstrument(f, "*.jdx", []byte(packedSpectrum), []byte(linkedSpectra), []byte(complexSpectrum))
}

func FuzzSpe(f *testing.F) { fuzzInstrument(f, "*.spe", []byte(spectrumText)) }
