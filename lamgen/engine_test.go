package lamgen_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

var (
	smallJob      = lamgen.Job{Specs: []tables.Spec{specOf("gaussian", "1"), specOf("complex", "3"), specOf("laplace", "2"), specOf("stft:16", "2x1")}}
	smallSettings = lamgen.Settings{Precision: 0.05, MinAlpha: 0.03}
	notEmbedded   = tables.Spec{K: ogs.Shape{3}, Beta: new(0.5)}
)

func bytesOf(file *tables.File) []byte {
	var out bytes.Buffer
	must(0, file.Write(&out))
	return out.Bytes()
}

func TestSameBytesAtAnyWorkerCountAndInShards(t *testing.T) {
	settings := smallSettings
	settings.Workers = 1
	want := bytesOf(must(lamgen.Generate(t.Context(), smallJob, settings)))
	for _, count := range []int{1, 3, 7} {
		settings.Workers = count + 1
		var shards []tables.NamedFile
		for index := count; index > 0; index-- {
			job := smallJob
			job.Shard = tables.Shard{Index: index, Count: count}
			stored := bytesOf(must(lamgen.Generate(t.Context(), job, settings)))
			shards = append(shards, tables.NamedFile{File: must(tables.Read(bytes.NewReader(stored)))})
		}
		if !bytes.Equal(bytesOf(must(tables.Merge(shards...))), want) {
			t.Errorf("%d shards on %d workers give other bytes", count, settings.Workers)
		}
	}
	settings.Seed = 1
	reseeded := must(lamgen.Generate(t.Context(), smallJob, settings))
	if slices.Equal(reseeded.Tables[1].Points, must(tables.Read(bytes.NewReader(want))).Tables[1].Points) {
		t.Error("the seed has no effect")
	}
}

func TestStoppedJobResumes(t *testing.T) {
	want := bytesOf(must(lamgen.Generate(t.Context(), smallJob, smallSettings)))
	job, settings := smallJob, smallSettings
	job.ResumeDir = t.TempDir()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	settings.Workers, settings.Progress = 1, func(done, total int) {
		if 8*done > 3*total {
			stop()
		}
	}
	if _, err := lamgen.Generate(ctx, job, settings); !errors.Is(err, context.Canceled) {
		t.Fatalf("the job was not stopped: %v", err)
	}
	kept := must(filepath.Glob(filepath.Join(job.ResumeDir, "*")))
	if len(kept) != 2 {
		t.Fatalf("kept %v, want one whole curve and part of another", kept)
	}
	var before []os.FileInfo
	for _, path := range kept {
		before = append(before, must(os.Stat(path)))
	}
	var last [2]int
	settings.Progress = func(done, total int) { last = [2]int{done, total} }
	if !bytes.Equal(bytesOf(must(lamgen.Generate(t.Context(), job, settings))), want) {
		t.Error("the resumed job gives other bytes")
	}
	untouched := 0
	for i, path := range kept {
		if now := must(os.Stat(path)); now.Size() == before[i].Size() && now.ModTime().Equal(before[i].ModTime()) {
			untouched++
		}
	}
	if untouched != 1 || last[0] != last[1] {
		t.Errorf("%d curves were left as they were, and progress ended at %v", untouched, last)
	}
}

func TestAnswersDoNotDependOnTheCache(t *testing.T) {
	whole := must(lamgen.Generate(t.Context(), lamgen.Job{Specs: []tables.Spec{notEmbedded}}, lamgen.Settings{})).Tables[0]
	finder := lamgen.Finder{CacheDir: filepath.Join(t.TempDir(), "new", "folder")}
	for _, alpha := range []float64{1e-3, 0.999, 1e-5, 0.2, 1} {
		want := must(whole.Lambda(alpha))
		got, again := must(finder.Lambda(t.Context(), notEmbedded, alpha)), must(finder.Lambda(t.Context(), notEmbedded, alpha))
		if got.Estimate != want || again.Estimate != want || again.Source != lamgen.Cached || alpha < 1 && got.Source != lamgen.Computed {
			t.Errorf("α = %g: got %+v, then %+v; want %+v", alpha, got, again, want)
		}
		if back := must(finder.Alpha(t.Context(), notEmbedded, got.Lambda)); math.Abs(back.Alpha/alpha-1) > 1e-9 {
			t.Errorf("α = %g comes back as %g", alpha, back.Alpha)
		}
	}
}

func TestDamagedEntryIsRecomputed(t *testing.T) {
	finder := lamgen.Finder{CacheDir: t.TempDir()}
	want := must(finder.Lambda(t.Context(), notEmbedded, 0.05))
	path := must(filepath.Glob(filepath.Join(finder.CacheDir, "*")))[0]
	good := must(os.ReadFile(path))
	for name, damaged := range map[string][]byte{
		"empty":         nil,
		"cut off":       good[:len(good)/2],
		"changed digit": bytes.Replace(good, []byte(`"alpha":0.0`), []byte(`"alpha":0.1`), 1),
		"later version": bytes.Replace(good, []byte(`"version":1`), []byte(`"version":2`), 1),
	} {
		must(0, os.WriteFile(path, damaged, 0o666))
		if got := must(finder.Lambda(t.Context(), notEmbedded, 0.05)); got != want || !bytes.Equal(must(os.ReadFile(path)), good) {
			t.Errorf("%s: got %+v, want %+v and a mended entry", name, got, want)
		}
	}
	// A folder cannot be made under a file.
	finder.CacheDir = filepath.Join(path, "cache")
	if got := must(finder.Lambda(t.Context(), notEmbedded, 0.05)); got != want {
		t.Errorf("with an unwritable cache: got %+v, want %+v", got, want)
	}
}

// The fixture was written by the first release. It must never be regenerated.
func TestVersion1CacheEntryOpens(t *testing.T) {
	finder := lamgen.Finder{CacheDir: t.TempDir()}
	must(0, os.CopyFS(finder.CacheDir, os.DirFS("testdata/cache1")))
	if got := must(finder.Lambda(t.Context(), notEmbedded, 0.05)); got.Source != lamgen.Cached || math.Abs(got.Lambda-1.0098017) > 1e-7 {
		t.Errorf("got %+v", got)
	}
}

// If this fails, the sampling has changed: raise method, and run go generate.
func TestEmbeddedTableIsWhatTheEngineGives(t *testing.T) {
	skipIfShort(t)
	want, _ := tables.Embedded(specOf("complex", "2"))
	got := must(lamgen.Generate(t.Context(), lamgen.Job{Specs: []tables.Spec{want.Spec}},
		lamgen.Settings{Seed: want.Seed, Precision: want.Precision, MaxSamples: want.MaxSamples, MinAlpha: 1e-3})).Tables[0]
	if got.Method != want.Method || !slices.Equal(got.Points, want.Points[:len(got.Points)]) {
		t.Errorf("got %v, want the start of %v", got.Points, want.Points)
	}
}

func TestFinderGoesBeyondTheEmbeddedTables(t *testing.T) {
	spec := specOf("gaussian", "3")
	if got := must(lamgen.Finder{}.Lambda(t.Context(), spec, 1e-3)); got.Source != lamgen.Embedded {
		t.Errorf("got %+v", got)
	}
	deep := must(lamgen.Finder{}.Lambda(t.Context(), spec, 1e-11))
	if deep.Source != lamgen.Computed {
		t.Errorf("got %+v", deep)
	}
	agree(t, must(lamgen.Finder{}.Alpha(t.Context(), spec, deep.Lambda)), tables.Level{Alpha: 1e-11, RelativeStdError: deep.RelativeStdError})
	precise := lamgen.Finder{Settings: lamgen.Settings{Precision: 1e-4}}
	if got := must(precise.Lambda(t.Context(), spec, 0.8)); got.Source != lamgen.Computed || got.RelativeStdError > 1e-4 {
		t.Errorf("got %+v", got)
	}
}

func TestShortfallIsReported(t *testing.T) {
	starved := lamgen.Settings{Precision: 0.001, MaxSamples: 50000, MinAlpha: 1e-3}
	got := must(lamgen.Lambda(t.Context(), notEmbedded, 1e-3, starved))
	if got.RelativeStdError < 0.002 || !strings.Contains(got.Warning, "budget ran out") {
		t.Errorf("got %+v", got)
	}
	recorded := tables.Spec{K: ogs.Shape{5}, Noise: must(noise.NewRecording(noise.AddGaussian(nil, make([]float64, 20000), 1, 1), nil))}
	got = must(lamgen.Lambda(t.Context(), recorded, 1e-4, lamgen.Settings{}))
	if got.RelativeStdError < 0.2 || !strings.Contains(got.Warning, "may be much larger") {
		t.Errorf("got %+v", got)
	}
	// This tail is so heavy that α falls by a tenth for each tenfold λ.
	heavy := specOf("student-t:2.1", "1")
	if _, err := lamgen.Lambda(t.Context(), heavy, 1e-4, lamgen.Settings{}); !errors.As(err, new(*tables.RangeError)) {
		t.Errorf("got %v", err)
	}
	file := must(lamgen.Generate(t.Context(), lamgen.Job{Specs: []tables.Spec{notEmbedded, heavy}}, starved))
	for i, want := range []string{"budget ran out", "short of the 0.001 asked for"} {
		if warnings := lamgen.TableWarnings(&file.Tables[i]); len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("got %q, want %q", warnings, want)
		}
	}
}

func TestBadRequests(t *testing.T) {
	short := must(noise.NewRecording([]float64{1, -1, 2}, nil))
	alphaOf := func(spec tables.Spec, lambda float64) error {
		_, err := lamgen.Finder{}.Alpha(t.Context(), spec, lambda)
		return err
	}
	lambdaOf := func(alpha float64, settings lamgen.Settings) error {
		_, err := lamgen.Lambda(t.Context(), notEmbedded, alpha, settings)
		return err
	}
	for _, c := range []struct {
		err  error
		want string
	}{
		{alphaOf(notEmbedded, -1), "not negative"},
		{alphaOf(notEmbedded, math.NaN()), "finite"},
		{alphaOf(notEmbedded, 1e300), "below 1e-30"},
		{alphaOf(specOf("stft", "2x2x2"), 1), "frequency × time"},
		{alphaOf(specOf("gaussian", "64x64x64"), 1), "too large"},
		{alphaOf(specOf("stft", "100000x1"), 1), "too large"},
		{alphaOf(tables.Spec{K: ogs.Shape{5}, Noise: short}, 1), "needs at least 210"},
		{alphaOf(tables.Spec{K: ogs.Shape{5, 2}, Noise: short}, 1), "rank 2"},
		{lambdaOf(0, lamgen.Settings{}), "α must be"},
		{lambdaOf(1.5, lamgen.Settings{}), "α must be"},
		{lambdaOf(0.1, lamgen.Settings{Precision: 2}), "precision"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %q", c.err, c.want)
		}
	}
}

func ExampleFinder() {
	// Set CacheDir to lamgen.DefaultCacheDir() to keep what is computed.
	var finder lamgen.Finder
	speech := tables.Spec{K: ogs.Shape{8, 2}, Noise: noise.STFT(512)}
	r, err := finder.Lambda(context.Background(), speech, 1e-3)
	if err != nil {
		panic(err)
	}
	fmt.Printf("λ = %.2fσ, %s\n", r.Lambda, r.Source)
	// Output: λ = 0.36σ, embedded
}

func ExampleAlpha() {
	r, err := lamgen.Alpha(context.Background(), tables.Spec{K: ogs.Shape{5}}, 1.2, lamgen.Settings{Precision: 0.005})
	if err != nil {
		panic(err)
	}
	fmt.Printf("α = %.1e\n", r.Alpha)
	// Output: α = 2.4e-04
}

func ExampleGenerate() {
	job := lamgen.Job{Specs: []tables.Spec{{K: ogs.Shape{3}, Noise: noise.Model{Kind: noise.Laplace}}}}
	file, err := lamgen.Generate(context.Background(), job, lamgen.Settings{MinAlpha: 1e-3})
	if err != nil {
		panic(err)
	}
	e, err := file.Tables[0].Lambda(1e-2)
	if err != nil {
		panic(err)
	}
	fmt.Printf("λ = %.1fσ\n", e.Lambda)
	// Output: λ = 2.9σ
}
