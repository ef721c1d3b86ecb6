// Package atomicfile writes files all or nothing. Data go to a temporary file
// in the target's folder, which takes the target's name only once it is whole,
// so a failure, a full disk or an interrupt leaves any earlier file as it was.
//
// A symbolic link is followed and stays a link. Devices and pipes, such as
// /dev/null and /dev/stdout, cannot be replaced and are written directly.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is an output under way. It must end with Commit or Abort.
type File struct {
	file     *os.File // nil once ended
	path     string   // as the caller gave it, for messages
	target   target
	tempName string // empty while the temporary file has no name
}

// syncFile is a variable so that a test can watch it.
var syncFile = (*os.File).Sync

// Create starts a file that will appear at path on Commit.
func Create(path string) (*File, error) {
	t, err := resolve(path)
	if err != nil {
		return nil, writeError(path, err)
	}
	f := &File{path: path, target: t}
	if err := f.open(); err != nil {
		f.Abort()
		return nil, writeError(path, err)
	}
	return f, nil
}

func (f *File) open() (err error) {
	if f.target.direct {
		// Appending respects a shell's ">>" behind /dev/stdout.
		f.file, err = os.OpenFile(f.target.path, os.O_WRONLY|os.O_APPEND, 0)
		return err
	}
	perm := fs.FileMode(0o666)
	old := f.target.existing
	if old != nil {
		// Renaming would get round the old file's write protection.
		probe, err := os.OpenFile(f.target.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		probe.Close()
		if err := checkReplaceable(f.target.path, old); err != nil {
			return err
		}
		perm = 0o600 // until it has the old file's access rights
	}
	if f.file = openUnnamed(filepath.Dir(f.target.path), perm); f.file == nil {
		name := f.newTempName()
		if f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm); err != nil {
			return err
		}
		f.tempName = name
	}
	if old != nil {
		return copyAccess(f.file, f.target.path, old)
	}
	return nil
}

func (f *File) newTempName() string {
	return filepath.Join(filepath.Dir(f.target.path), ".ogstune-"+rand.Text()[:12]+".tmp")
}

// Write implements io.Writer. It is not buffered.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, writeError(f.path, err)
}

// Commit puts the file in place. If it fails, nothing has changed.
func (f *File) Commit() error {
	defer f.Abort()
	return writeError(f.path, f.commit())
}

func (f *File) commit() error {
	if f.file == nil {
		return fs.ErrClosed
	}
	if f.target.direct {
		return f.file.Close()
	}
	// Without this, a power cut could leave the name on a file that is not whole.
	if err := syncFile(f.file); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if f.tempName == "" {
		name := f.newTempName()
		if err := link(f.file, name); err != nil {
			return err
		}
		f.tempName = name
	}
	if err := f.file.Close(); err != nil {
		return err
	}
	if err := os.Rename(f.tempName, f.target.path); err != nil {
		return err
	}
	f.tempName = ""
	return nil
}

// Abort discards the file. It does nothing after Commit, so it can be deferred.
func (f *File) Abort() {
	if f.file != nil {
		f.file.Close()
		f.file = nil
	}
	if f.tempName != "" {
		os.Remove(f.tempName)
		f.tempName = ""
	}
}

// Write calls fill with a buffered writer, and commits what it wrote to path if it returns nil.
func Write(path string, fill func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Abort()
	w := bufio.NewWriterSize(f, 64<<10)
	if err := fill(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	return f.Commit()
}

// WriteFile writes data to path, all or nothing.
func WriteFile(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Check reports why path cannot be written, if so. It leaves nothing behind.
func Check(path string) error {
	// Opening a named pipe would wait for its reader, and closing it would end it.
	if t, err := resolve(path); err == nil && t.direct {
		return nil
	}
	f, err := Create(path)
	if err == nil {
		f.Abort()
	}
	return err
}

// writeError names the caller's path in place of the temporary one.
func writeError(path string, err error) error {
	switch e := err.(type) {
	case nil:
		return nil
	case *fs.PathError:
		err = e.Err
	case *os.LinkError:
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
