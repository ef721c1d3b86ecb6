package tables_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"flag"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
)

func point(lambda, alpha, relativeStdError float64) tables.Point {
	return tables.Point{Lambda: lambda, Level: tables.Level{Alpha: alpha, RelativeStdError: relativeStdError}}
}

func tableOf(k int, points ...tables.Point) tables.Table {
	return tables.Table{Spec: tables.Spec{K: ogs.Shape{k}}.WithDefaults(), Points: points}
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func TestKeyJoinsOnlySpecsWithTheSameAlpha(t *testing.T) {
	type spec = tables.Spec
	groups := [][]spec{
		{{K: ogs.Shape{5}}, {K: ogs.Shape{1, 5}}, {K: ogs.Shape{5, 1, 1}, Beta: new(1.0), Iterations: 25}},
		{{K: ogs.Shape{2, 8}}, {K: ogs.Shape{8, 1, 2}}},
		{{K: ogs.Shape{5}, Penalty: penalty.Abs}, {K: ogs.Shape{5}, Penalty: penalty.Log, Beta: new(math.Copysign(0, -1))}},
		{{K: ogs.Shape{5}, Beta: new(0.5)}},
		{{K: ogs.Shape{5}, Iterations: 26}},
		{{K: ogs.Shape{5}, Noise: noise.Model{Kind: noise.ComplexGaussian}}},
		{{K: ogs.Shape{8, 2}, Noise: noise.STFT(512)}},
		{{K: ogs.Shape{2, 8}, Noise: noise.STFT(512)}},
		{{K: ogs.Shape{8, 2}, Noise: noise.STFT(256)}},
		{{K: ogs.Shape{8}, Noise: noise.STFT(512)}, {K: ogs.Shape{8, 1}, Noise: noise.STFT(512)}},
	}
	for i, group := range groups {
		for _, s := range group {
			for j, other := range groups {
				if (s.Key() == other[0].Key()) != (i == j) {
					t.Errorf("keys %q and %q", s.Key(), other[0].Key())
				}
			}
		}
	}
	if k := groups[1][0].K; k[0] != 2 {
		t.Errorf("Key changed the caller's K to %v", k)
	}
}

func TestInterpolationIsExactForAGaussianTail(t *testing.T) {
	curve := func(lambda float64) float64 { return math.Exp(-lambda - lambda*lambda) }
	table := tableOf(1)
	for _, lambda := range []float64{0, 0.3, 1, 1.4, 2.5, 3} {
		table.Points = append(table.Points, point(lambda, curve(lambda), 0.01))
	}
	for lambda := 0.0; lambda < 3; lambda += 0.07 {
		e, err := table.Alpha(lambda)
		if err != nil || !near(e.Alpha, curve(lambda), 1e-12) {
			t.Errorf("α(%g) = %g, %v; want %g", lambda, e.Alpha, err, curve(lambda))
		}
		if want := 0.01 / (1 + 2*lambda); !near(e.LambdaStdError, want, 1e-9) {
			t.Errorf("the error of λ = %g is %g, want %g", lambda, e.LambdaStdError, want)
		}
	}
}

func TestLookUpIsMonotoneAndInvertible(t *testing.T) {
	if f := flag.Lookup("rapid.seed"); f.Value.String() == f.DefValue {
		f.Value.Set("1")
	}
	rapid.Check(t, func(t *rapid.T) {
		table, lambda, alpha := tableOf(1), 0.0, 1.0
		for range rapid.IntRange(2, 9).Draw(t, "points") {
			table.Points = append(table.Points, point(lambda, alpha, 0))
			lambda += rapid.Float64Range(0.01, 3).Draw(t, "step")
			alpha *= rapid.Float64Range(1e-4, 0.99).Draw(t, "fall")
		}
		last, above := table.Points[len(table.Points)-1], 2.0
		for i := range 200 {
			e, err := table.Alpha(last.Lambda * float64(i) / 200)
			if err != nil || e.Alpha >= above {
				t.Fatalf("α(%g) = %g, %v after %g", e.Lambda, e.Alpha, err, above)
			}
			above = e.Alpha
			if back, err := table.Lambda(e.Alpha); err != nil || math.Abs(back.Lambda-e.Lambda) > 1e-6 {
				t.Fatalf("λ(α(%g)) = %g, %v", e.Lambda, back.Lambda, err)
			}
		}
		for _, p := range table.Points {
			e, _ := table.Alpha(p.Lambda)
			if _, err := table.Lambda(e.Alpha); err != nil || !near(e.Alpha, p.Alpha, 1e-12) {
				t.Fatalf("the curve misses its point %v: %g, %v", p, e.Alpha, err)
			}
		}
	})
}

func TestNothingIsExtrapolated(t *testing.T) {
	table := tableOf(1, point(1, 0.1, 0), point(2, 0.01, 0))
	for _, lambda := range []float64{0.999, 2.001, math.NaN()} {
		if _, err := table.Alpha(lambda); !errors.As(err, new(*tables.RangeError)) {
			t.Errorf("λ = %g gave %v", lambda, err)
		}
	}
	for _, alpha := range []float64{0.101, 0.0099, 0, math.NaN()} {
		if _, err := table.Lambda(alpha); !errors.As(err, new(*tables.RangeError)) {
			t.Errorf("α = %g gave %v", alpha, err)
		}
	}
}

func TestAtFrameWeighsTheEdges(t *testing.T) {
	p := point(1, 0.1, 0.01)
	p.Interior, p.Edge = tables.Level{Alpha: 0.1, RelativeStdError: 0.01}, tables.Level{Alpha: 0.2, RelativeStdError: 0.02}
	table := tableOf(2, point(0, 1, 0), p)
	table.Noise, table.EdgeBins = noise.STFT(512), 16
	// Of 64 bins, 32 lie at the two ends.
	half, ok := table.AtFrame(128)
	if !ok || !near(half.Points[1].Alpha, math.Sqrt(0.025), 1e-12) || !near(half.Points[1].RelativeStdError, math.Hypot(0.2*0.01, 0.8*0.02), 1e-12) {
		t.Errorf("got %+v, %v", half, ok)
	}
	for _, frame := range []int{0, 62, 129} {
		if _, ok := table.AtFrame(frame); ok {
			t.Errorf("frame %d was accepted", frame)
		}
	}
}

// The fixture was written by the first release. It must never be regenerated.
func TestVersion1FileOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	file, err := tables.Read(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		noise noise.Model
		want  float64
	}{
		{noise.Model{}, 0.988702},
		{noise.Model{Kind: noise.StudentT, DOF: 5}, 2.94174},
		{noise.STFT(512), 0.858903},
		{noise.STFT(128), 0.864233},
	} {
		table, ok := file.Find(tables.Spec{Penalty: penalty.Log, Beta: new(0.5), K: ogs.Shape{3}, Noise: c.noise})
		if !ok {
			t.Fatalf("no table for %v noise", c.noise)
		}
		if e, err := table.Lambda(0.05); err != nil || !near(e.Lambda, c.want, 1e-5) {
			t.Errorf("%v noise: λ = %.6g, %v; want %g", c.noise, e.Lambda, err, c.want)
		}
	}
	if r := file.Tables[3].Noise.Recording; r == nil || len(r.SHA256) != 64 || r.RMS == 0 {
		t.Errorf("the recording came back as %+v", r)
	}
	var again bytes.Buffer
	if err := file.Write(&again); err != nil {
		t.Fatal(err)
	}
	if reread, err := tables.Read(&again); err != nil || !reflect.DeepEqual(reread, file) {
		t.Errorf("the file changed on its way through Write: %v", err)
	}
}

func TestReadNamesWhatIsWrong(t *testing.T) {
	var good bytes.Buffer
	if err := (&tables.File{Tables: []tables.Table{tableOf(3, point(0, 1, 0), point(1, 0.5, 0.01))}}).Write(&good); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, new, want string }{
		{`"version":1,"tables":[`, `"version":99,"shard":7,"tables":[`, "version 99"},
		{`"version":1,`, ``, "no version"},
		{`ogstune-tables`, `other`, "not a table file"},
		{`"alpha":0.5`, `"alpha":"half"`, "line 4"},
		{`"alpha":0.5`, `"alpha":1.5`, "table 1: point 2: λ must rise"},
		{`"alpha":0.5`, `"alpha":0`, "α > 0"},
		{`"k":[3]`, `"k":[0]`, "table 1"},
		{`"gaussian"`, `"pink"`, "pink"},
		{`"gaussian"`, `"recording"`, "recording"},
		{`"version":1,`, `"version":1,"shard":{"index":3,"count":2},`, "3/2"},
	} {
		_, err := tables.Read(strings.NewReader(strings.Replace(good.String(), c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.new, err, c.want)
		}
	}
	for n := range good.Len() - 1 {
		if _, err := tables.Read(bytes.NewReader(good.Bytes()[:n])); err == nil {
			t.Fatalf("a file cut off at byte %d was read", n)
		}
	}
}

func TestMerge(t *testing.T) {
	points := []tables.Point{point(0, 1, 0), point(1, 0.1, 0.01), point(2, 0.01, 0.01)}
	shard := func(name string, index, count int, table tables.Table) tables.NamedFile {
		return tables.NamedFile{Name: name, File: &tables.File{Shard: tables.Shard{Index: index, Count: count}, Tables: []tables.Table{table}}}
	}
	a, b, c := shard("a", 1, 3, tableOf(3, points[0])), shard("b", 2, 3, tableOf(3, points[1])), shard("c", 3, 3, tableOf(3, points[2]))
	merged, err := tables.Merge(c, a, b, a)
	if err != nil || merged.Shard != (tables.Shard{}) || !slices.Equal(merged.Tables[0].Points, points) {
		t.Errorf("got %+v, %v", merged, err)
	}
	three, four := shard("three", 0, 0, tableOf(3, points...)), shard("four", 0, 0, tableOf(4, points...))
	if merged, err := tables.Merge(three, four, three); err != nil || len(merged.Tables) != 2 {
		t.Errorf("got %+v, %v", merged, err)
	}

	reseeded := tableOf(3, points[1])
	reseeded.Seed = 9
	for want, files := range map[string][]tables.NamedFile{
		"missing shard 2/3":                          {a, c},
		"missing shards 1/3, 3/3":                    {b},
		"x conflicts with b: both are shard 2/3":     {a, b, c, shard("x", 2, 3, tableOf(3, points[2]))},
		"x (shard 2/3) conflicts with a (shard 1/3)": {a, c, shard("x", 2, 3, tableOf(4, points[1]))},
		"seed 9":                                      {a, c, shard("x", 2, 3, reseeded)},
		"x (shard 2/4) conflicts with a":              {a, shard("x", 2, 4, tableOf(3))},
		"three (a whole file) conflicts with a":       {a, three},
		"x conflicts with three: they hold different": {three, shard("x", 0, 0, tableOf(3, points[:2]...))},
	} {
		if _, err := tables.Merge(files...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExports(t *testing.T) {
	file := tables.File{Tables: []tables.Table{tableOf(3, point(0, 1, 0), point(1.25, 1.5e-5, 0.0125))}}
	var out bytes.Buffer
	if err := file.WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&out).ReadAll()
	if want := []string{"atan", "1", "3", "25", "gaussian", "0", "1.25", "1.5e-05", "0.0125"}; err != nil || len(rows) != 3 || !slices.Equal(rows[2], want) {
		t.Errorf("got %q, %v", rows, err)
	}
	if err := file.WriteMarkdown(&out); err != nil || !strings.HasSuffix(out.String(), "| 1.25 | 1.500e-05 | 1.25 % |\n") {
		t.Errorf("got %q, %v", out.String(), err)
	}
}
