package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// maxRepeats bounds the repeats of a quick figure.
const maxRepeats = 30

// usage is what a process took.
type usage struct {
	seconds float64 // of wall time
	cpu     float64 // seconds of user and system time
	memory  float64 // peak resident bytes; NaN where the system doesn't tell
	output  string
}

// once runs a program in the scratch folder.
func (b *bench) once(k kernel, program string, args ...string) (usage, error) {
	cmd := exec.CommandContext(b.ctx, program, args...)
	var stdout, stderr bytes.Buffer
	cmd.Dir, cmd.Stdout, cmd.Stderr = b.dir, &stdout, &stderr
	// A cache of its own, emptied each time, keeps a repeat from reusing tables.
	cache := filepath.Join(b.dir, "cache")
	if err := os.RemoveAll(cache); err != nil {
		return usage{}, err
	}
	cmd.Env = append(os.Environ(), "GODEBUG="+k.godebug, "OGSTUNE_CACHE_DIR="+cache)
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return usage{}, fmt.Errorf("%s %s: %w\n%s", filepath.Base(program), strings.Join(args, " "), err, &stderr)
	}
	state := cmd.ProcessState
	return usage{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), peakMemory(state), stdout.String()}, nil
}

// best repeats a run until the budget is spent. It returns the least time, which
// other programs disturbed least, and the most memory.
func (b *bench) best(run func() (usage, error)) (usage, error) {
	best := usage{seconds: math.Inf(1), cpu: math.Inf(1)}
	start := time.Now()
	for i := 0; i == 0 || i < maxRepeats && time.Since(start) < b.budget; i++ {
		u, err := run()
		if err != nil {
			return usage{}, err
		}
		best = usage{min(best.seconds, u.seconds), min(best.cpu, u.cpu), max(best.memory, u.memory), u.output}
	}
	return best, nil
}

// time returns the best usage of ogstune with the given arguments, separated by spaces.
func (b *bench) time(k kernel, args string) (usage, error) {
	return b.best(func() (usage, error) { return b.once(k, b.ogstune, strings.Fields(args)...) })
}
