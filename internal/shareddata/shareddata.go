// Package shareddata finds what tests need from outside the project: the reference
// values and recordings in ../shared, beside the checkout, and a Python with oracles.
package shareddata

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of name under ../shared, and skips the test if it is absent.
func Path(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("skipped: ../shared/%s is absent", name)
	}
	return path
}

// packageDir is taken at start-up because tests may change directory.
var packageDir, _ = os.Getwd()

// Root returns the top folder of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	for dir := packageDir; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatalf("no go.mod above %s", packageDir)
		}
	}
}
