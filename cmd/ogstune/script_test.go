package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/synth"
)

var update = flag.Bool("update", false, "rewrite the golden files in the scripts")

const exampleData = "../../examples/data"

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"ogstune": main})
}

// TestScripts runs testdata/script/*.txtar, each in a folder of its own that
// holds the example data.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		UpdateScripts:       *update,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
				env.Setenv(variable, filepath.Join(env.WorkDir, ".home"))
			}
			return os.CopyFS(env.WorkDir, os.DirFS(exampleData))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": scriptStatus,
			"json":   scriptJSON,
			"snr":    scriptSNR,
			"repeat": scriptRepeat,
		},
	})
}

// scriptStatus is "status N PROGRAM ARG...": exec that requires exit status N.
func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARG...")
	}
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// scriptJSON is "json FILE PATH TEXT" or "json FILE PATH LO HI". FILE may be
// stdout. PATH is like curve.0.mse, or curve.length.
func scriptJSON(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 3 && len(args) != 4 {
		ts.Fatalf("usage: json FILE PATH (TEXT | LO HI)")
	}
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &value))
	for step := range strings.SplitSeq(args[1], ".") {
		found := false
		switch parent := value.(type) {
		case map[string]any:
			value, found = parent[step]
		case []any:
			if i, err := strconv.Atoi(step); err == nil && i < len(parent) {
				value, found = parent[i], true
			} else if step == "length" {
				value, found = float64(len(parent)), true
			}
		}
		if !found {
			ts.Fatalf("there is no %s in %s", step, args[1])
		}
	}
	matches := fmt.Sprint(value) == args[2]
	if len(args) == 4 {
		number, isNumber := value.(float64)
		matches = isNumber && within(ts, number, args[2], args[3])
	}
	if matches == negated {
		ts.Fatalf("%s is %v", args[1], value)
	}
}

func within(ts *testscript.TestScript, v float64, lo, hi string) bool {
	low, lowErr := strconv.ParseFloat(lo, 64)
	high, highErr := strconv.ParseFloat(hi, 64)
	ts.Check(errors.Join(lowErr, highErr))
	return low <= v && v <= high
}

// scriptSNR is "snr CLEAN OTHER LO HI", in dB. Equal values give inf.
func scriptSNR(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 4 {
		ts.Fatalf("usage: snr CLEAN OTHER LO HI")
	}
	clean, cleanErr := dataio.Read(context.Background(), ts.MkAbs(args[0]), dataio.Options{})
	other, otherErr := dataio.Read(context.Background(), ts.MkAbs(args[1]), dataio.Options{})
	ts.Check(errors.Join(cleanErr, otherErr))
	if !slices.Equal(clean.Shape, other.Shape) {
		ts.Fatalf("the shapes are %v and %v", clean.Shape, other.Shape)
	}
	snr := math.Inf(1)
	if !slices.Equal(clean.Floats(), other.Floats()) {
		snr = synth.SNR(clean.Floats(), other.Floats())
	}
	if !within(ts, snr, args[2], args[3]) {
		ts.Fatalf("the SNR is %.2f dB", snr)
	}
}

// scriptRepeat is "repeat OUT": the command that ends the last report must make OUT again, byte for byte.
func scriptRepeat(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 1 {
		ts.Fatalf("usage: repeat OUT")
	}
	command, first := printedCommand(ts.ReadFile("stdout")), ts.ReadFile(args[0])
	ts.Check(os.Remove(ts.MkAbs(args[0])))
	ts.Check(ts.Exec("bash", "-c", command))
	if ts.ReadFile(args[0]) != first {
		ts.Fatalf("another output comes from %s", command)
	}
}

func printedCommand(report string) string {
	return report[strings.LastIndex(report, "\n  ogstune de")+1:]
}
