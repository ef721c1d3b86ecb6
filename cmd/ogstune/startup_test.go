package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Every call pays for the packages' initialisation, so fonts, encodings and tables
// must load on first use. What they allocate stands in for the time that they take.
func TestStartUpIsLight(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it builds the command, as a test binary has packages of its own")
	}
	const mostInOne, mostInAll = 96 << 10, 320 << 10
	program := filepath.Join(t.TempDir(), "ogstune.exe")
	if out, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	cmd := exec.Command(program, "--version")
	cmd.Env = append(os.Environ(), "GODEBUG=inittrace=1,gctrace=1")
	trace, err := cmd.CombinedOutput()
	check(t, err)
	total := 0
	for line := range strings.Lines(string(trace)) {
		var name, start, clock string
		var bytes int
		if strings.HasPrefix(line, "gc ") {
			t.Errorf("--version collects garbage: %s", line)
		} else if strings.Contains(line, "/olekukonko/") {
			continue // tablewriter's caches are large, but empty and quick to make
		} else if _, err := fmt.Sscanf(line, "init %s %s ms, %s ms clock, %d bytes", &name, &start, &clock, &bytes); err == nil && bytes > mostInOne {
			t.Errorf("%s allocates %d bytes before main, and the most is %d", name, bytes, mostInOne)
		}
		total += bytes
	}
	if total == 0 || total > mostInAll {
		t.Errorf("%d bytes are allocated before main; want some, and at most %d\n%s", total, mostInAll, trace)
	}
}
