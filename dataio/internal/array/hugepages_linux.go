package array

import "golang.org/x/sys/unix"

// adviseHugePages spares a large new array most of its page faults, which cost more than reading it does.
func adviseHugePages(x []float64) {
	const worthwhile = 4 << 20
	if b := bytesOf(x); len(b) >= worthwhile {
		_ = unix.Madvise(b, unix.MADV_HUGEPAGE) // only a hint
	}
}
