// Raced runs the short tests that have concurrency under the race detector.
//
//	raced [-list] MODULE
//
// Nearly every test reaches a worker pool, and the detector makes each many times slower. So it
// gets the tests that are about concurrency, as told by their source: see [isConcurrent]. That
// nothing escapes is then checked by coverage: the chosen tests must reach every line of the
// product that starts goroutines, or raced fails and names it.
//
// With -list it prints the chosen tests, and runs nothing.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/cover"
)

func main() {
	list := flag.Bool("list", false, "print the chosen tests, and run nothing")
	if flag.Parse(); flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: raced [-list] MODULE")
		os.Exit(2)
	}
	m := module{dir: flag.Arg(0), out: os.Stdout}
	err := m.read()
	if err == nil && !*list {
		err = errors.Join(m.checkReach(), m.test("-race"))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "raced:", err)
		os.Exit(1)
	}
}

type module struct {
	dir      string
	out      io.Writer
	packages []string // that have a chosen test
	tests    []string
	starts   []start
}

// read chooses the tests, and finds the lines that start goroutines.
func (m *module) read() error {
	list := m.command("list", "-json=ImportPath,Dir,GoFiles,TestGoFiles,XTestGoFiles", "./...")
	var listing bytes.Buffer
	list.Stdout = &listing
	if err := list.Run(); err != nil {
		return fmt.Errorf("go list: %w", err)
	}
	for decoder := json.NewDecoder(&listing); decoder.More(); {
		var p struct {
			ImportPath, Dir                    string
			GoFiles, TestGoFiles, XTestGoFiles []string
		}
		if err := decoder.Decode(&p); err != nil {
			return err
		}
		starts, err := findStarts(p.ImportPath, p.Dir, p.GoFiles)
		if err != nil {
			return err
		}
		tests, err := chooseTests(p.Dir, slices.Concat(p.TestGoFiles, p.XTestGoFiles))
		if err != nil {
			return err
		}
		if !strings.Contains(p.ImportPath, "/tools/") { // the studies and generators are too long for a test to run
			m.starts = append(m.starts, starts...)
		}
		m.tests = append(m.tests, tests...)
		if len(tests) > 0 {
			m.packages = append(m.packages, p.ImportPath)
			fmt.Fprintf(m.out, "%s: %s\n", p.ImportPath, strings.Join(tests, " "))
		}
	}
	if len(m.tests) == 0 {
		return errors.New("no test has concurrency")
	}
	return nil
}

// checkReach is a run of its own, because the counters of coverage would slow the detector and hide races from it.
func (m *module) checkReach() error {
	scratch, err := os.MkdirTemp("", "raced")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	var covered []string
	for _, s := range m.starts {
		covered = append(covered, s.pkg)
	}
	path := filepath.Join(scratch, "cover")
	var log bytes.Buffer
	quiet := *m
	quiet.out = &log
	if err := quiet.test("-coverprofile="+path, "-coverpkg="+strings.Join(slices.Compact(covered), ",")); err != nil {
		return fmt.Errorf("%w\n%s", err, &log)
	}
	profiles, err := cover.ParseProfiles(path)
	if err != nil {
		return err
	}
	var missed []string
	for _, s := range m.starts {
		if !s.isReached(profiles) {
			missed = append(missed, fmt.Sprintf("%s/%s:%d", s.pkg, s.file, s.line))
		}
	}
	if len(missed) > 0 {
		return fmt.Errorf("these lines start goroutines, and no test under the race detector reaches them:\n\t%s\n"+
			"add a short test that sets the number of workers and does", strings.Join(missed, "\n\t"))
	}
	return nil
}

func (m *module) test(flags ...string) error {
	args := []string{"test", "-short", "-vet=off", "-timeout=30m", "-run=^(" + strings.Join(m.tests, "|") + ")$"}
	if err := m.command(slices.Concat(args, flags, m.packages)...).Run(); err != nil {
		return fmt.Errorf("go test %s: %w", flags[0], err)
	}
	return nil
}

func (m *module) command(args ...string) *exec.Cmd {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = m.dir, m.out, m.out
	if slices.Contains(args, "-race") {
		cmd.Env = append(os.Environ(), "CGO_ENABLED=1", "GORACE=atexit_sleep_ms=0")
	}
	return cmd
}
