package lamgen

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

func TestCacheCanBeTurnedOff(t *testing.T) {
	for value, want := range map[string]string{"off": "", "mine": "mine"} {
		t.Setenv("OGSTUNE_CACHE_DIR", value)
		if got := DefaultCacheDir(); got != want {
			t.Errorf("%s gives the folder %q", value, got)
		}
	}
}

func TestJobLeavesAFileToReadAndTheUsersOwn(t *testing.T) {
	spec := tables.Spec{K: ogs.Shape{1}}
	job := Job{Specs: []tables.Spec{spec}, ResumeDir: t.TempDir()}
	notes := filepath.Join(job.ResumeDir, "notes.json")
	if err := os.WriteFile(notes, nil, 0o666); err != nil || job.Started() {
		t.Fatalf("started before it ran, or %v", err)
	}
	file, err := Generate(t.Context(), job, Settings{MinAlpha: 0.01})
	if err != nil || !job.Started() {
		t.Fatalf("not started after it ran, or %v", err)
	}
	job.RemoveResumeDir()
	if _, err := os.Stat(notes); err != nil || job.Started() {
		t.Errorf("points were left, or %v", err)
	}

	finder := Finder{File: file}
	if all, err := finder.Tables(t.Context(), job.Specs); err != nil || len(all.Tables[0].Points) != len(file.Tables[0].Points) {
		t.Errorf("got another table than the file's, or %v", err)
	}
	there, err := finder.Lambda(t.Context(), spec, 0.05)
	if err != nil {
		t.Fatal(err)
	}
	if back, err := finder.Alpha(t.Context(), spec, there.Lambda); err != nil || math.Abs(back.Alpha-0.05) > 1e-9 || back.Source != FromFile {
		t.Errorf("got %+v, %v", back, err)
	}
	if _, err := finder.Lambda(t.Context(), tables.Spec{K: ogs.Shape{2}}, 0.05); err == nil {
		t.Error("a table that the file lacks was read")
	}
}
