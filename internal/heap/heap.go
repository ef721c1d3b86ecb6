// Package heap serves a process that holds large arrays: it fits the garbage
// collector to them, and asks the system whether there is room for more.
package heap

import (
	"os"
	"runtime/debug"
)

// CollectEarlyFor keeps the process near the size of what it holds, once that is
// large. By default Go lets the heap double between collections. Ours is mostly
// arrays without pointers, so that collecting often costs next to nothing.
func CollectEarlyFor(samples int) {
	const large, headroomPercent = 1 << 19, 10
	if samples >= large && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(headroomPercent)
	}
}
