package outside

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

func TestACommandIsSplitWithoutAShell(t *testing.T) {
	for text, want := range map[string]string{
		`f {in} {out} {3, 5,9,5}`:                      `["f" "a b/in.npy" "a b/out.npy" "3"] [{ [3 5 9]}]`,
		`f -i {in.wav} x={nr=1:100:3}:y={0:1:3} {out}`: `["f" "-i" "a b/in.wav" "x=1:y=0" "a b/out.npy"] [{nr [1 10 100]} { [0 0.5 1]}]`,
		`C:\bin\f.exe "{in}" '{out}' "" a\ b à`:        `["C:\\bin\\f.exe" "a b/in.npy" "a b/out.npy" "" "a b" "à"] []`,
		`f {in} {out} $(x) ${Y} * "a \"b\" | c" {{1}}`: `["f" "a b/in.npy" "a b/out.npy" "$(x)" "${Y}" "*" "a \"b\" | c" "{1}"] []`,
		`f {in} {out} {soft,hard} {1:2:4} {-40:-10:3}`: `["f" "a b/in.npy" "a b/out.npy" "soft" "1" "-40"] [{ [soft hard]} { [1 1.26 1.59 2]} { [-40 -20 -10]}]`,
	} {
		parsed, err := parseTemplate(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		var first []tune.Value
		for _, r := range parsed.ranges {
			first = append(first, r.Values[0])
		}
		if got := fmt.Sprintf("%q %v", parsed.fill(func(file string) string { return "a b/" + file }, first), parsed.ranges); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestAWrongCommandIsExplained(t *testing.T) {
	for text, want := range map[string]string{
		"f {in} {out}":               "NAME=COMMAND",
		"a=f {in}":                   "needs {in}",
		"a=f {input} {out}":          "{input}: braces hold",
		"a=f {in} {out} {1,":         "not closed",
		"a=f {in} {out} 'x":          "not closed",
		"a=f {in} > {out}":           "without a shell",
		"a=f {in.xyz} {out}":         ".xyz is no format",
		"a=f {in} {in.wav} {out}":    "also given as {in.npy}",
		"a=f {in} {out} {1:2:1}":     "count from 2",
		"a=f {in} {out} {1:1e999:3}": "two different numbers",
	} {
		if _, err := Program(text, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestDataOfAnyScaleSurviveEachFormat(t *testing.T) {
	for file, slack := range map[string]float64{"x.npy": 0, "x.csv": 1e-6, "x.wav": 1e-3, "x.png": 0.06, "x.tif": 1e-3, "x.mat": 0} {
		for _, c := range []struct{ offset, size float64 }{{0, 0.1}, {128, 20}, {0, 20}, {3e4, 3e3}, {-1e3, 1}} {
			y := tune.Data{Shape: []int{256}, SampleRate: 8000, Real: synth.Plus(slices.Repeat([]float64{c.offset}, 256), c.size, synth.White(256, 1))}
			if file == "x.png" || file == "x.tif" {
				y.Shape = []int{16, 16}
			}
			want, path := slices.Clone(y.Real), filepath.Join(t.TempDir(), file)
			x, err := exchange(t.Context(), y, path, path, func() error { return nil })
			if err != nil {
				t.Fatalf("%s: %v", file, err)
			}
			for i, v := range want {
				if math.Abs(x.Real[i]-v) > slack*c.size {
					t.Errorf("%s: %g came back as %g", file, v, x.Real[i])
					break
				}
			}
		}
	}
}
