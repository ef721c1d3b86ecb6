//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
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
