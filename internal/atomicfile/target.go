package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A target is where the data for a path really go.
type target struct {
	path     string      // with symbolic links followed
	direct   bool        // a device, a pipe or an open descriptor
	existing fs.FileInfo // the regular file to be replaced, if any
}

// resolve follows links by hand, since the last one may point to a file yet to be made.
func resolve(path string) (target, error) {
	if path == "" {
		return target{}, errors.New("the name is empty")
	}
	const maxLinks = 40
	for range maxLinks {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return target{}, errors.New("it is a folder")
		} else if err == nil && !info.Mode().IsRegular() {
			return target{path: path, direct: true}, nil
		}
		folder, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(folder + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return target{}, fmt.Errorf("the folder %s does not exist", filepath.Clean(folder))
		} else if err != nil {
			return target{}, err
		}
		path = filepath.Join(dir, name)
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return target{path: path}, nil
		case err != nil:
			return target{}, err
		case holdsDescriptors(dir):
			return target{path: path, direct: true}, nil
		case info.Mode()&fs.ModeSymlink == 0:
			return target{path: path, existing: info}, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return target{}, err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return target{}, errors.New("too many levels of symbolic links")
}

// holdsDescriptors reports whether dir lists a process's open files. /dev/stdout
// leads there, and must not be replaced even when the shell sent it to a file.
func holdsDescriptors(dir string) bool {
	return dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") && strings.HasSuffix(dir, "/fd")
}
