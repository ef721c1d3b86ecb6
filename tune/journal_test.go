package tune_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// take returns two columns of bursts in noise.
func take(seed uint64, sigma float64) string {
	const n = 300
	var text strings.Builder
	clean, noise := synth.Bursts(n, seed), synth.White(2*n, seed+100)
	for i, v := range clean {
		fmt.Fprintf(&text, "%.5f,%.5f\n", v+sigma*noise[i], v+2*sigma*noise[n+i])
	}
	return text.String()
}

// A dataSet is five takes with their twins, and a record of the files that its last run opened.
type dataSet struct {
	tune.Batch
	settings *tune.Settings
	opened   []string
}

func newDataSet(t *testing.T) *dataSet {
	t.Chdir(t.TempDir())
	d := &dataSet{Batch: tune.Batch{Truth: "twins", NoiseFrom: "noise.csv", Journal: tune.Journal{Dir: "work"}}, settings: quickSearch()}
	d.settings.Iterations, d.settings.Probes, d.settings.Baseline = 5, 1, tune.NoBaseline
	t.Cleanup(d.Close)
	os.Mkdir("twins", 0o777)
	os.Mkdir("out", 0o777)
	put(t, "noise.csv", strings.Trim(fmt.Sprint(synth.White(400, 1)), "[]"))
	for i := range uint64(5) {
		name := fmt.Sprint(i, ".csv")
		put(t, name, take(i, 1))
		put(t, "twins/"+name, take(i, 0))
		d.Paths, d.Outputs = append(d.Paths, name), append(d.Outputs, "out/"+name)
	}
	d.Opened = func(in *dataio.Channels) { d.opened = append(d.opened, in.File.Path) }
	return d
}

// tune returns the whole result as JSON.
func (d *dataSet) tune(ctx context.Context, j tune.Journal) (string, error) {
	d.Close()
	d.Journal, d.opened = j, nil
	found, err := d.Tune(ctx, d.settings)
	if err != nil {
		return "", err
	}
	found.Resumed = 0
	text := string(must(json.Marshal(found)))
	for _, file := range found.Files {
		text += fmt.Sprintln(file.Err)
	}
	return text, nil
}

func TestFilesSideBySideGiveWhatPoolGives(t *testing.T) {
	d := newDataSet(t)
	d.Truth, d.NoiseFrom = "", ""
	var data []tune.Data
	var results []*tune.Result
	for _, path := range d.Paths {
		for _, column := range must(dataio.Read(t.Context(), path, dataio.Options{})).Split(1) {
			data = append(data, tune.Data{Real: column.Real})
			results = append(results, mustTune(t, data[len(data)-1], *d.settings))
		}
	}
	want := must(json.Marshal(must(tune.Pool(t.Context(), results, func(i int) (tune.Data, *tune.Settings, error) { return data[i], d.settings, nil }, d.settings))))
	for _, d.settings.Workers = range []int{0, 1, 7} {
		if got := must(d.tune(t.Context(), tune.Journal{})); !strings.Contains(got, `"Pooled":`+string(want)) || !slices.Equal(d.opened, d.Paths) {
			t.Errorf("%d workers opened %v, or pooled otherwise", d.settings.Workers, d.opened)
		}
	}
}

func TestALongFileTakesItsTurnAmongShortOnes(t *testing.T) {
	d := newDataSet(t)
	d.Truth, d.NoiseFrom = "", ""
	put(t, "1.csv", strings.Repeat("1.5\n-2\n0.3\n4\n", 1<<16))                             // many samples
	put(t, "2.csv", strings.Repeat("# "+strings.Repeat("-", 1<<10)+"\n", 1<<12)+take(2, 1)) // many bytes
	os.Remove("3.csv")
	d.Failed = func(error) { d.opened = append(d.opened, "3.csv") }
	for _, workers := range []int{0, 1, 3} {
		d.opened, d.Journal = nil, tune.Journal{}
		last := 0.0
		found := must(d.Apply(t.Context(), &tune.Saved{Recipe: tune.Recipe{Filter: tune.Filter{Lambda: 0.3}}},
			&tune.Settings{Workers: workers, Progress: func(_ string, done float64) { last = done }}))
		if found.Failures() != 1 || !slices.Equal(d.opened, d.Paths) || last < 0.999 {
			t.Errorf("%d workers: %d failures, announced %v, progress ends at %g", workers, found.Failures(), d.opened, last)
		}
	}
}

func TestOnlyWhatChangedIsDoneAgain(t *testing.T) {
	d := newDataSet(t)
	journal := d.Journal
	must(d.tune(t.Context(), journal))
	eachRecord := func(change func(string) string) func() {
		return func() {
			for _, path := range must(filepath.Glob("work/*")) {
				put(t, path, change(string(must(os.ReadFile(path)))))
			}
		}
	}
	for _, c := range []struct {
		name   string
		change func()
		redone []string
	}{
		{"the workers", func() { d.settings.Workers = 3 }, nil},
		{"an input, but not its size or time", func() {
			before := must(os.Stat("1.csv"))
			put(t, "1.csv", strings.ReplaceAll(take(1, 1), "7", "2"))
			os.Chtimes("1.csv", before.ModTime(), before.ModTime())
		}, []string{"1.csv"}},
		{"a twin", func() { put(t, "twins/2.csv", take(9, 0)) }, []string{"2.csv"}},
		{"outputs", func() { put(t, "out/0.csv", "1"); os.Remove("out/4.csv") }, []string{"0.csv", "4.csv"}},
		{"the list", func() { d.Paths, d.Outputs = d.Paths[2:], d.Outputs[2:] }, nil},
		{"the seed", func() { d.settings.Seed++ }, d.Paths[2:]},
		{"an option", func() { d.Options.Rate = 100 }, d.Paths[2:]},
		{"the tag", func() { journal.Tag = "other" }, d.Paths[2:]},
		{"the noise", func() { put(t, "noise.csv", take(7, 1)) }, d.Paths[2:]},
		{"torn records", eachRecord(func(s string) string { return s[:len(s)/2] }), d.Paths[2:]},
		{"altered records", eachRecord(func(s string) string { return strings.Replace(s, `"tried":1`, `"tried":2`, 1) }), d.Paths[2:]},
		{"later records", eachRecord(func(s string) string { return strings.Replace(s, `"version":1`, `"version":2`, 1) }), d.Paths[2:]},
	} {
		c.change()
		got := must(d.tune(t.Context(), journal))
		if !slices.Equal(d.opened, c.redone) {
			t.Errorf("%s: did %v again, want %v", c.name, d.opened, c.redone)
		}
		if got != must(d.tune(t.Context(), tune.Journal{})) {
			t.Errorf("%s: the result is not that of a fresh run", c.name)
		}
	}
}

func TestShardsMergeIntoOneRun(t *testing.T) {
	d := newDataSet(t)
	put(t, "3.csv", "1\nInf\n")
	want := must(d.tune(t.Context(), tune.Journal{}))
	shard := func(i, n int, merge bool) {
		must(d.tune(t.Context(), tune.Journal{Dir: "work", Shard: tables.Shard{Index: i, Count: n}, Merge: merge}))
	}
	merge := func() (string, error) { return d.tune(t.Context(), tune.Journal{Dir: "work", Merge: true}) }
	refused := func(phrase string) {
		t.Helper()
		if _, err := merge(); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
	}
	shard(2, 2, false)
	refused("shard 1/2 is missing")
	shard(1, 2, false)
	shard(1, 2, true)
	// The settings are fitted to a rate once for the pool, and once for each file that is read again.
	fitted := 0
	d.AtRate = func(*tune.Settings, float64) error { fitted++; return nil }
	if got := must(merge()); got != want || fitted != 2 {
		t.Errorf("the same result: %v; %d files were read again, want the one good file of shard 2", got == want, fitted-1)
	}

	put(t, "work/copy.shard", string(must(os.ReadFile("work/1-of-2.shard"))))
	refused("are both shard 1/2")
	put(t, "work/copy.shard", "{}")
	refused("copy.shard: it is damaged")
	os.Remove("work/copy.shard")
	shard(1, 3, false)
	refused("(shard 1/3) conflicts with")
	os.Remove("work/1-of-3.shard")
	d.settings.Seed++
	refused("differs from this run in Seed")
	d.settings.Seed--
	put(t, "3.csv", take(3, 1))
	refused("3.csv: it has changed; run shard 2/2 again")
	if shard(2, 2, false); !slices.Equal(d.opened, []string{"3.csv"}) {
		t.Errorf("the shard did %v again", d.opened)
	}
	if must(merge()) != must(d.tune(t.Context(), tune.Journal{})) {
		t.Error("the mended data set differs from one run")
	}
}

func TestAReplacedInputIsNotDenoisedTwice(t *testing.T) {
	d := newDataSet(t)
	saved := &tune.Saved{Recipe: tune.Recipe{Filter: tune.Filter{Lambda: 0.3}}}
	d.Truth, d.NoiseFrom, d.Journal.Dir = "", "", ""
	must(d.Apply(t.Context(), saved, nil))

	d.Outputs, d.Options.Overwrite, d.Journal.Dir = d.Paths, true, "work"
	ctx, stop := context.WithCancel(t.Context())
	d.Opened = func(in *dataio.Channels) {
		if in.File.Path == "4.csv" {
			stop()
		}
	}
	if _, err := d.Apply(ctx, saved, &tune.Settings{Workers: 1}); err == nil {
		t.Fatal("the run was not stopped")
	}
	// As if it had been killed between replacing the file and recording that.
	put(t, "4.csv", string(must(os.ReadFile("out/4.csv"))))
	for _, lambda := range []float64{0.3, 0.3, 0.5} {
		saved.Recipe.Lambda = lambda
		found := must(d.Apply(t.Context(), saved, nil))
		if err := found.Files[4].Err; err == nil || !strings.Contains(err.Error(), "may have replaced it") || (found.Failures() == 1) != (lambda == 0.3) {
			t.Errorf("λ = %g: %d failures, the last %v", lambda, found.Failures(), err)
		}
		for _, path := range d.Paths {
			if !bytes.Equal(must(os.ReadFile(path)), must(os.ReadFile("out/"+path))) {
				t.Errorf("λ = %g: %s is not denoised once", lambda, path)
			}
		}
	}
}

func TestTwoRunsAtOnceNeverShareAFile(t *testing.T) {
	d := newDataSet(t)
	d.Truth, d.NoiseFrom, d.Outputs, d.Options.Overwrite = "", "", d.Paths[:3], true
	d.Paths, d.settings.Workers = d.Outputs, 1
	beside := func(paths ...string) error {
		other := &tune.Batch{Paths: paths, Outputs: paths, Options: d.Options, Journal: d.Journal}
		defer other.Close()
		_, err := other.Denoise(t.Context(), d.settings)
		if err != nil {
			other.RemoveJournal()
		}
		return err
	}
	d.Opened = func(in *dataio.Channels) {
		if in.File.Path != "1.csv" {
			return
		}
		if err := beside("0.csv", "./2.csv"); err == nil || !strings.Contains(err.Error(), "another run") {
			t.Errorf("a second run on the same files gave %v", err)
		}
		if err := beside("3.csv", "4.csv"); err != nil {
			t.Errorf("a run on other files gave %v", err)
		}
	}
	os.Mkdir("work", 0o777)
	put(t, "work/killed.claim", "")
	must(d.Denoise(t.Context(), d.settings))
	once := must(os.ReadFile("0.csv"))
	if err := beside(d.Paths...); err != nil || !bytes.Equal(once, must(os.ReadFile("0.csv"))) {
		t.Errorf("after the first run, a second gave %v, or denoised a file again", err)
	}
	if left := must(filepath.Glob("work/*.[cl]*")); left != nil {
		t.Errorf("%v are left", left)
	}
}
