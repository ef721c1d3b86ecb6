package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/tune"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func needProgram(t *testing.T, name string) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skipf("%s is not installed", name)
	}
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

// inScratchFolder moves the test into an empty folder, with a cache of its own.
func inScratchFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(variable, t.TempDir())
	}
}

type outcome struct {
	status         int
	stdout, stderr string
}

func runCommand(t testing.TB, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := run(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func mustRun(t testing.TB, args ...string) outcome {
	t.Helper()
	got := runCommand(t, args...)
	if got.status != 0 {
		t.Fatalf("ogstune %s: exit status %d\n%s", strings.Join(args, " "), got.status, got.stderr)
	}
	return got
}

// printed is the JSON that the commands print.
type printed struct {
	tune.Result
	Name     string
	Shape    []int
	Channels []printed
	Files    []printed
}

func runJSON(t testing.TB, args ...string) (doc printed) {
	t.Helper()
	check(t, json.Unmarshal([]byte(mustRun(t, append(args, "--format", "json")...).stdout), &doc))
	return doc
}

// writeArray stores a in the format of path's extension. Audio is float32 at 16 kHz, unless a depth is given.
func writeArray(t testing.TB, path string, a dataio.Array, depth ...string) {
	t.Helper()
	if a.Shape == nil {
		a.Shape = []int{a.Size()}
	}
	if len(depth) > 0 {
		exact := filepath.Join(t.TempDir(), "exact.npy")
		writeArray(t, exact, a)
		mustRun(t, "noise", "add", exact, "-o", path, "--sigma", "0", "--rate", "16000", "--depth", depth[0])
		return
	}
	like := dataio.FromArray(a)
	if filepath.Ext(path) == ".wav" {
		like.Rate = 16000
	}
	out, err := dataio.NewOutput(path, like, nil)
	check(t, err)
	_, err = out.Write(t.Context(), a)
	check(t, err)
}

func readArray(t testing.TB, path string) dataio.Array {
	t.Helper()
	a, err := dataio.Read(t.Context(), path, dataio.Options{})
	check(t, err)
	return a
}

// noisyBursts returns bursts of level 0.1 in white noise of level sigma.
func noisyBursts(n int, sigma float64, seed uint64) dataio.Array {
	y, noise := synth.Bursts(n, seed), synth.White(n, seed+1000)
	for i := range y {
		y[i] = 0.1*y[i] + sigma*noise[i]
	}
	return dataio.Array{Shape: []int{n}, Real: y}
}

func checkWidth(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		if render.Columns(line) > render.Width {
			t.Errorf("this line is %d columns wide: %s", render.Columns(line), line)
		}
	}
}

// noisySyllables returns speech-like sound in white noise of level sigma.
func noisySyllables(n int, sigma float64) []float64 {
	y, noise := synth.Syllables(n, 1), synth.White(n, 2)
	scale := 0.05 / synth.RMS(y)
	for i := range y {
		y[i] = scale*y[i] + sigma*noise[i]
	}
	return y
}
