//go:build !unix && !windows

package atomicfile

import (
	"io/fs"
	"os"
)

func copyAccess(f *os.File, _ string, old fs.FileInfo) error {
	_ = f.Chmod(old.Mode().Perm()) // modes may mean nothing here
	return nil
}

func checkReplaceable(string, fs.FileInfo) error { return nil }
