package main

import (
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/noise"
)

// tableProcess runs the command that TestMain puts on the PATH.
func tableProcess(t *testing.T, dir, line string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "ogstune", strings.Fields(line)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "OGSTUNE_CACHE_DIR="+filepath.Join(dir, "cache"))
	return cmd
}

func tableRun(t *testing.T, dir, line string) string {
	t.Helper()
	out, err := tableProcess(t, dir, line).CombinedOutput()
	if err != nil {
		t.Fatalf("ogstune %s: %v\n%s", line, err, out)
	}
	return string(out)
}

func TestTableGenResumesAfterAKill(t *testing.T) {
	const gen = "table gen --k 2-7 --min-alpha 1e-4 --workers 1 -o "
	dir := t.TempDir()
	victim := tableProcess(t, dir, gen+"resumed.json")
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	deadline := time.Now().Add(time.Minute)
	for time.Now().Before(deadline) {
		if kept, _ := os.ReadDir(filepath.Join(dir, "resumed.json.resume")); len(kept) >= 3 {
			break
		}
		time.Sleep(time.Millisecond)
	}
	victim.Process.Kill()
	if victim.Wait() == nil {
		t.Fatal("the run ended before it could be killed")
	}
	if out := tableRun(t, dir, gen+"resumed.json"); !strings.Contains(out, "resuming from resumed.json.resume") {
		t.Errorf("the second run printed %s", out)
	}
	tableRun(t, dir, gen+"whole.json")
	resumed, _ := os.ReadFile(filepath.Join(dir, "resumed.json"))
	whole, _ := os.ReadFile(filepath.Join(dir, "whole.json"))
	if len(whole) == 0 || !bytes.Equal(resumed, whole) {
		t.Error("the resumed run wrote other bytes")
	}
	if left, _ := os.ReadDir(dir); len(left) != 2 {
		t.Errorf("left behind: %v", left)
	}
}

// At α = 3e-3 about one sample in 10⁵ survives, so it takes millions to measure.
func TestDenoiseLeavesTheTablesAlpha(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: denoises millions of samples")
	}
	const sigma = 0.02
	dir := t.TempDir()
	pure := dataio.Array{Shape: []int{1 << 22}, Real: noise.AddGaussian(nil, make([]float64, 1<<22), sigma, 1)}
	out, err := dataio.NewOutput(filepath.Join(dir, "noise.npy"), dataio.FromArray(pure), nil)
	if err == nil {
		_, err = out.Write(t.Context(), pure)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, flags := range []string{
		"--domain signal --k 5",
		"--domain signal --k 20 --penalty log --beta 0.5",
		"--domain stft --frame 512 --k 8x2",
		"--domain stft --frame 256 --k 7x2 --penalty abs",
	} {
		tableRun(t, dir, "denoise noise.npy -o left.npy --sigma 0.02 --alpha 3e-3 "+flags)
		left, err := dataio.Read(t.Context(), filepath.Join(dir, "left.npy"), dataio.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var energy float64
		for _, v := range left.Real {
			energy += v * v
		}
		alpha := math.Sqrt(energy/float64(len(left.Real))) / sigma
		if math.Abs(alpha/3e-3-1) > 0.2 {
			t.Errorf("%s leaves α = %.3g", flags, alpha)
		}
		t.Logf("%s leaves α = %.3g", flags, alpha)
	}
}
