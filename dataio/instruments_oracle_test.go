package dataio

import (
	"bytes"
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ogstune/ogstune/internal/shareddata"
)

// An outsideTrace is a stretch of one channel, as testdata/read_instrument.py prints it.
type outsideTrace struct {
	Name, Header string
	Start, Rate  float64
	Values       []float64
}

// wantTraces checks that a, whose columns and rate are d's, holds the traces of that rate and nothing else.
func wantTraces(t *testing.T, d *Data, a Array, traces []outsideTrace, tolerance float64) {
	t.Helper()
	want := scaled(a, math.NaN())
	columns := want.Size() / d.Len()
	for c, trace := range traces {
		if math.Abs(trace.Rate/d.Rate-1) > 1e-7 {
			continue
		} else if trace.Name != "" {
			c = slices.Index(d.Names, trace.Name)
		}
		for i, v := range trace.Values {
			want.Real[(int(math.Round(trace.Start*d.Rate))+i)*columns+c] = v
		}
	}
	wantNear(t, a, want, tolerance)
}

// readAndWriteBack compares what we read, and then what we write, with what each reader finds.
func readAndWriteBack(t *testing.T, patterns map[string][]string) {
	if testing.Short() {
		t.Skip("skipped: starting ObsPy takes seconds")
	}
	python := shareddata.Python(t, "obspy", "segyio", "pyedflib")
	type file struct {
		data   *Data
		result Array
	}
	var files []file
	args := []string{filepath.Join("testdata", "read_instrument.py")}
	for reader, list := range patterns {
		for _, pattern := range list {
			paths, _ := filepath.Glob(pattern)
			if len(paths) == 0 {
				t.Fatalf("no file matches %s", pattern)
			}
			for _, path := range paths {
				d := open(t, path, Options{})
				// Changing signs makes Steim records overflow.
				result := scaled(load(t, d), 0.7)
				for i := 0; i < len(result.Real); i += 3 {
					result.Real[i] *= -1
				}
				written, _ := write(t, filepath.Base(path)+map[Format]string{SAC: ".sac", MiniSEED: ".mseed", SEGY: ".sgy", EDF: ".edf", BDF: ".bdf", SList: ".slist"}[d.Format], d, result)
				files, args = append(files, file{d, result}), append(args, reader+"="+path, reader+"="+written)
			}
		}
	}
	lines := json.NewDecoder(bytes.NewReader(run(t, "", python, args...)))
	for _, f := range files {
		var before, after []outsideTrace
		if lines.Decode(&before) != nil || lines.Decode(&after) != nil {
			t.Fatalf("%s was not read", f.data.Path)
		}
		t.Run(filepath.Base(f.data.Path), func(t *testing.T) {
			wantTraces(t, f.data, load(t, f.data), before, 0)
			out, _ := NewOutput("-", f.data, nil)
			largest := slices.Max(append(scaled(Array{Real: before[0].Values}, -1).Real, before[0].Values...))
			wantTraces(t, f.data, f.result, after, max(out.Step()/2+1e-9, largest*1e-6))
			if !slices.EqualFunc(before, after, func(a, b outsideTrace) bool {
				return a.Header == b.Header && (math.Abs(a.Rate/f.data.Rate-1) < 1e-7 || slices.Equal(a.Values, b.Values))
			}) {
				t.Errorf("the headers, or the channels at other rates, changed:\n%.900s\n%.900s", before[0].Header, after[0].Header)
			}
		})
	}
}

func TestInstrumentFilesAgainstTheirLibraries(t *testing.T) {
	readAndWriteBack(t, map[string][]string{
		"obspy":    {instrument("?e.sac"), instrument("*_?e.mseed"), instrument("broken.*"), instrument("pairs.slist"), instrument("ibm.sgy")},
		"segyio":   {instrument("*.sgy")},
		"pyedflib": {instrument("*.?df")},
	})
}

func TestFieldRecordingsAgainstObsPy(t *testing.T) {
	readAndWriteBack(t, map[string][]string{
		"obspy": {filepath.Join(shareddata.Path(t, "data/instruments"), "*", "*"), shareddata.Path(t, "cases/files/wrapped.slist")},
	})
}
