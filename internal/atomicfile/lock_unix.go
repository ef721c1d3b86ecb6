//go:build unix && !aix

package atomicfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// isHeldByAnother takes the lock if it is not.
func isHeldByAnother(file *os.File) bool {
	for {
		if err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != unix.EINTR {
			return err == unix.EWOULDBLOCK
		}
	}
}
