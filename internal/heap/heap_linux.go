package heap

import (
	"os"
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// Prepare asks for huge pages under the first part of the heap. A short run
// otherwise spends a fifth of its time on faults of small pages. Call it before any work: once
// the heap has memory to reuse, the runtime may have to clear the block, which touches it all.
func Prepare() {
	const size = 96 << 20
	for resource := range addressLimits {
		if _, limited := limitOn(resource); limited {
			collectWithin(systemRoom(0))
			return // the block might not fit, or crowd the data out
		}
	}
	// The block is never touched, and the heap reuses its addresses once it is collected.
	_ = unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) // only a hint
	go runtime.GC()
}

// collectWithin has garbage collected before it uses up the room, as it may when the heap doubles.
func collectWithin(room int64) {
	if room > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(room / 4 * 3)
	}
}
