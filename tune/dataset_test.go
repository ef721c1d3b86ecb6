package tune_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

// loggerTable returns a CSV of two noisy channels around a column of labels, and those three columns.
func loggerTable() (text string, columns [3][]float64) {
	const n = 600
	for _, c := range []int{0, 2} {
		columns[c] = synth.Bursts(n, uint64(c))
		for i, w := range synth.White(n, uint64(10+c)) {
			columns[c][i] += 0.3 * w
		}
	}
	text = "left,label,right\n"
	for i := range n {
		columns[1] = append(columns[1], float64(i/100%2))
		text += fmt.Sprintf("%v,%v,%v\n", columns[0][i], columns[1][i], columns[2][i])
	}
	return text, columns
}

func inFolderWithTable(t *testing.T) [3][]float64 {
	t.Chdir(t.TempDir())
	text, columns := loggerTable()
	if err := os.WriteFile("in.csv", []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return columns
}

func quickSearch() *tune.Settings { return &tune.Settings{K: []ogs.Shape{{5}}, Probes: 2} }

func ExampleFile() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	noisy, denoised := filepath.Join(folder, "noisy.csv"), filepath.Join(folder, "denoised.csv")
	text, _ := loggerTable()
	if err := os.WriteFile(noisy, []byte(text), 0o666); err != nil {
		log.Fatal(err)
	}

	found, err := tune.File(context.Background(), noisy, denoised, &tune.Settings{K: []ogs.Shape{{5}}})
	if err != nil {
		log.Fatal(err)
	}
	for _, channel := range found.Files[0].Channels {
		fmt.Printf("%s: σ = %.1f\n", channel.Name, channel.Value.Sigma)
	}
	// Output:
	// left: σ = 0.3
	// right: σ = 0.3
}

func TestAFileIsWrittenAsItsChannelsAreTunedAlone(t *testing.T) {
	columns := inFolderWithTable(t)
	found, err := tune.File(t.Context(), "in.csv", "out.npy", quickSearch())
	if err != nil || found.Pooled == nil {
		t.Fatal(found, err)
	}
	written, err := dataio.Read(t.Context(), "out.npy", dataio.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for c, got := range written.Split(1) {
		want := tune.Data{Real: columns[c]}
		if c != 1 {
			alone, err := tune.Tune(t.Context(), want, quickSearch())
			if err != nil {
				t.Fatal(err)
			} else if want, err = alone.Output().Data(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got.Real, want.Real) {
			t.Errorf("column %d differs", c+1)
		}
	}
}

func TestADataSetOutlivesABadFile(t *testing.T) {
	columns := inFolderWithTable(t)
	b := tune.Batch{Paths: []string{"missing.csv", "in.csv"}}
	defer b.Close()
	found, err := b.Tune(t.Context(), quickSearch())
	if err != nil || found.Files[0].Err == nil || len(found.Files[1].Channels) != 2 || found.Pooled == nil {
		t.Fatal(found, err)
	}
	if again, err := b.Load(t.Context(), 1, 1); err != nil || !slices.Equal(again.Real, columns[2]) {
		t.Errorf("the second channel is not read again: %v", err)
	}
	for _, place := range [][2]int{{2, 0}, {-1, 0}, {1, -1}, {1, 2}} {
		if _, err := b.Load(t.Context(), place[0], place[1]); err == nil {
			t.Errorf("there is a channel at %v", place)
		}
	}
}

func TestSettingsReplaceOnlyWhatTheyPinInASavedRecipe(t *testing.T) {
	inFolderWithTable(t)
	saved, err := tune.ReadSaved([]byte(`{"k": [4], "lambda_over_sigma": 0.5, "iterations": 7, "sigma": 9}`))
	if err != nil {
		t.Fatal(err)
	}
	b := tune.Batch{Paths: []string{"in.csv"}}
	defer b.Close()
	found, err := b.Apply(t.Context(), saved, &tune.Settings{Sigma: 2, MaxReduction: 20})
	if err != nil {
		t.Fatal(err)
	}
	if r := found.Files[0].Channels[1].Value; r.Lambda != 1 || r.MaxReduction != 20 || r.Iterations != 7 || r.K.String() != "4" {
		t.Errorf("got %+v", r)
	}
}

func TestAWrongBatchIsRefused(t *testing.T) {
	inFolderWithTable(t)
	one := []string{"in.csv"}
	stretch := func(from, to int) func(int, float64) (int, int, error) {
		return func(int, float64) (int, int, error) { return from, to, nil }
	}
	for phrase, b := range map[string]*tune.Batch{
		"has 0 and 0":                      {},
		"has 1 and 2":                      {Paths: one, Outputs: []string{"a.csv", "b.csv"}},
		"0 to 601 are not a stretch":       {Paths: one, NoiseRange: stretch(0, 601)},
		"700 to 600 are not a stretch of ": {Paths: one, NoiseRange: stretch(700, 600)},
	} {
		if _, err := b.Tune(t.Context(), nil); !errors.Is(err, tune.ErrSettings) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
		b.Close()
	}
}
