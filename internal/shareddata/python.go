package shareddata

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// pythonVariable names the interpreter that has the packages of .ci/requirements.txt.
const pythonVariable = "OGSTUNE_TEST_PYTHON"

// findModules looks modules up without importing them, which takes seconds for some.
const findModules = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"

// findVersions takes pairs of a distribution and its version.
const findVersions = "import importlib.metadata as m, sys; sys.exit(any(m.version(d) != v for d, v in zip(sys.argv[1::2], sys.argv[2::2])))"

// distributions are those whose name is not their module's.
var distributions = map[string]string{"PIL": "pillow", "pywt": "pywavelets"}

// Python returns an interpreter that has the modules, given by their import names.
// If $OGSTUNE_TEST_PYTHON names one, it must have them, so that CI cannot skip an oracle
// unseen. Otherwise the test is skipped unless python3 has them at the versions that CI
// pins: an oracle of another age has other faults, and the tests are not known to suit it.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	if named := os.Getenv(pythonVariable); named != "" {
		if err := exec.Command(named, append([]string{"-c", findModules}, modules...)...).Run(); err != nil {
			t.Fatalf("%s=%s lacks one of %s: %v", pythonVariable, named, strings.Join(modules, ", "), err)
		}
		return named
	}
	pins := pinned(t, append([]string{"numpy"}, modules...))
	for _, name := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(name, append([]string{"-c", findVersions}, pins...)...).Run() == nil {
			return name
		}
	}
	t.Skipf("skipped: no python3 with %s; %s can name one", strings.Join(pins, " "), pythonVariable)
	return ""
}

// pinned returns, for each module, its distribution and the version in .ci/requirements.txt.
func pinned(t testing.TB, modules []string) (pins []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(Root(t), ".ci", "requirements.txt"))
	if err != nil {
		t.Skip("skipped:", err)
	}
	for _, module := range modules {
		name := cmp.Or(distributions[module], module)
		_, rest, found := strings.Cut(strings.ToLower(string(text)), "\n"+strings.ToLower(name)+"==")
		if !found {
			t.Fatalf(".ci/requirements.txt does not pin %s", name)
		}
		pins = append(pins, name, strings.Fields(rest)[0])
	}
	return pins
}
