package shareddata

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// pythonVariable names the interpreter that has the packages of .ci/requirements.txt.
const pythonVariable = "OGSTUNE_TEST_PYTHON"

// findModules looks modules up without importing them, which takes seconds for some.
const findModules = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"

// Python returns an interpreter that has the modules, given by their import names.
// If $OGSTUNE_TEST_PYTHON names one, it must have them, so that CI cannot skip an
// oracle unseen. Otherwise the test is skipped where python3 lacks them.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	args := append([]string{"-c", findModules}, modules...)
	needed := strings.Join(modules, ", ")
	if named := os.Getenv(pythonVariable); named != "" {
		if err := exec.Command(named, args...).Run(); err != nil {
			t.Fatalf("%s=%s lacks one of %s: %v", pythonVariable, named, needed, err)
		}
		return named
	}
	for _, name := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(name, args...).Run() == nil {
			return name
		}
	}
	t.Skipf("skipped: no python3 with %s; %s can name one", needed, pythonVariable)
	return ""
}
