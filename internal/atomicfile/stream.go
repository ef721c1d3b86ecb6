package atomicfile

import (
	"os"
	"strings"
)

// IsStream reports whether path is "-", standard output, a pipe or a device.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || strings.HasPrefix(path, "/dev/fd/") || path == "/dev/stdout" || err == nil && !info.Mode().IsRegular()
}
