package atomicfile

import (
	"errors"
	"os"
)

// ErrLocked says that another holds the lock on a file.
var ErrLocked = errors.New("the file is locked")

// A Lock is held on a file until it is released, or its process ends in any way.
// Others can still read the file. Where the file system has no locks, every attempt succeeds.
type Lock struct{ file *os.File }

// TryLock locks the file at path, which it makes if need be, or returns [ErrLocked].
func TryLock(path string) (*Lock, error) {
	for {
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
		if err != nil {
			return nil, err
		} else if isHeldByAnother(file) {
			file.Close()
			return nil, ErrLocked
		}
		opened, err := file.Stat()
		if err != nil {
			file.Close()
			return nil, err
		} else if named, err := os.Stat(path); err == nil && os.SameFile(opened, named) {
			return &Lock{file}, nil
		}
		file.Close() // the last holder removed it meanwhile
	}
}

// Write adds to the locked file.
func (l *Lock) Write(p []byte) (int, error) { return l.file.Write(p) }

// Release removes the file, and gives up the lock.
func (l *Lock) Release() {
	err := os.Remove(l.file.Name())
	if l.file.Close(); err != nil { // Windows removes no file that is open
		os.Remove(l.file.Name())
	}
}
