//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// copyAccess gives f the owner, group, ACL and mode of the old file at path, or as much of them
// as is allowed. Owners and modes may fail where they mean nothing, as on a memory card.
func copyAccess(f *os.File, path string, old fs.FileInfo) error {
	perm, st := old.Mode().Perm(), old.Sys().(*syscall.Stat_t)
	if f.Chown(int(st.Uid), int(st.Gid)) != nil && f.Chown(-1, int(st.Gid)) != nil {
		// The file is now another group's, which gets no more than everybody does.
		perm &^= 0o070 &^ (perm << 3)
	}
	if err := copyAttributes(f, path); err != nil {
		return err
	}
	_ = f.Chmod(perm)
	return nil
}

// checkReplaceable foresees a rename that the folder's sticky bit would forbid.
func checkReplaceable(path string, old fs.FileInfo) error {
	dir, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return err
	}
	user := os.Geteuid()
	owns := func(info fs.FileInfo) bool { return int(info.Sys().(*syscall.Stat_t).Uid) == user }
	if dir.Mode()&fs.ModeSticky != 0 && user != 0 && !owns(old) && !owns(dir) {
		return errors.New("it is another user's file in a sticky folder, where only its owner may replace it; choose another name")
	}
	return nil
}
