package atomicfile

import (
	"os"

	"golang.org/x/sys/windows"
)

// isHeldByAnother takes the lock if it is not. It locks a byte far past the end, since locked bytes cannot be read.
func isHeldByAnother(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	return windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30}) == windows.ERROR_LOCK_VIOLATION
}
