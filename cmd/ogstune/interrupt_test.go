//go:build unix

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/ogstune/ogstune/internal/paths"
)

func TestCtrlCLeavesTheEarlierOutput(t *testing.T) {
	inScratchFolder(t)
	writeArray(t, "y.wav", noisyBursts(400_000, 0.01, 1), "16")
	check(t, os.WriteFile("x.wav", []byte("earlier"), 0o666))
	// Each would run for many seconds: the first while searching, the second with its output open.
	for _, command := range []string{"tune --iters 3000 --save s.json", "denoise --lambda 0.01 --k 5 --iters 100000"} {
		// The note on --var shows that the command is under way, and so catches signals.
		cmd := exec.Command("ogstune", append(strings.Fields(command), "y.wav", "-o", "x.wav", "--var", "unused")...)
		pipe, err := cmd.StderrPipe()
		check(t, err)
		check(t, cmd.Start())
		stderr := bufio.NewReader(pipe)
		_, err = stderr.ReadString('\n')
		check(t, err)
		time.Sleep(100 * time.Millisecond)
		check(t, cmd.Process.Signal(os.Interrupt))
		rest, _ := io.ReadAll(stderr)
		cmd.Wait()
		if status := cmd.ProcessState.ExitCode(); status != exitInterrupted || string(rest) != "ogstune: interrupted\n" {
			t.Errorf("%s: status %d, stderr %q", command, status, rest)
		}
		if files := listing(t); files != "x.wav y.wav" || string(readFile(t, "x.wav")) != "earlier" {
			t.Errorf("%s leaves %s", command, files)
		}
	}
}

func TestAKilledDataSetResumes(t *testing.T) {
	inScratchFolder(t)
	check(t, os.Mkdir("takes", 0o777))
	for i := range uint64(4) {
		writeArray(t, fmt.Sprintf("takes/%d.npy", i), noisyBursts(1000, 0.1, i))
	}
	// The run cannot end while it waits for the last file, on standard input.
	args := strings.Fields("tune takes - --k 3,5 --probes 2 --format json -o")
	last := func() io.Reader { return bytes.NewReader(readFile(t, "takes/0.npy")) }
	cmd := exec.Command("ogstune", append(args, "killed")...)
	_, err := cmd.StdinPipe()
	check(t, err)
	check(t, cmd.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if records, _ := filepath.Glob("killed/.ogstune-resume/*"); len(records) >= 3 {
			break
		}
	}
	check(t, cmd.Process.Kill())
	cmd.Wait()

	var resumed, whole, said bytes.Buffer
	if run(t.Context(), append(args, "killed"), last(), &resumed, &said)+run(t.Context(), append(args, "whole"), last(), &whole, io.Discard) != 0 {
		t.Fatal(said.String())
	}
	if !regexp.MustCompile("which had [1-4] of 5 files").Match(said.Bytes()) || resumed.String() != whole.String() || paths.Exists("killed/.ogstune-resume") {
		t.Errorf("said %q; the same result: %v", &said, resumed.String() == whole.String())
	}
}

func TestAFailedWriteLeavesTheEarlierOutput(t *testing.T) {
	inScratchFolder(t)
	writeArray(t, "y.wav", noisyBursts(50_000, 0.01, 1), "16")
	for _, out := range []string{"x.csv", "x.npy", "x.wav"} {
		check(t, os.WriteFile(out, []byte("earlier"), 0o666))
		// A limit on the size of files stands in for a full disk.
		cmd := exec.Command("sh", "-c", "ulimit -f 16; exec ogstune denoise y.wav --lambda 0.001 -o "+out)
		output, _ := cmd.CombinedOutput()
		if status := cmd.ProcessState.ExitCode(); status != exitFailure || !strings.Contains(string(output), out) {
			t.Errorf("%s: status %d, output %q", out, status, output)
		}
		if files := listing(t); files != out+" y.wav" || string(readFile(t, out)) != "earlier" {
			t.Errorf("%s: %s are left", out, files)
		}
		check(t, os.Remove(out))
	}
}

func listing(t *testing.T) string {
	entries, err := os.ReadDir(".")
	check(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}
