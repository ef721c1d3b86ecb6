// Package heap serves a process that holds large arrays: it fits the garbage
// collector to them, and asks the system whether there is room for more.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

// CollectEarlyFor keeps the process near the size of what it holds, once that is
// large. By default Go lets the heap double between collections. Ours is mostly
// arrays without pointers, so that collecting often costs next to nothing.
func CollectEarlyFor(samples int) {
	const large, headroomPercent = 1 << 18, 10
	if samples >= large && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(headroomPercent)
		frugal.Store(true)
	}
}

var frugal atomic.Bool

// Tidy returns unused memory to the system, if [CollectEarlyFor] has found the data large.
// It suits the start of a stage whose arrays will not fit the holes that the last one left.
func Tidy() {
	if frugal.Load() {
		runtime.GC() // a pool keeps its contents through one collection
		debug.FreeOSMemory()
	}
}

const ballastSize = 24 << 20

// ballast counts as alive, and so spaces the collections out.
var ballast atomic.Pointer[[ballastSize]byte]

// CollectSeldom serves a long run over small data. With so little alive, Go would
// stop every core to collect after each few megabytes.
func CollectSeldom() {
	if ballast.Load() == nil && os.Getenv("GOGC") == "" && CheckRoom(4*ballastSize) == nil {
		ballast.Store(new([ballastSize]byte))
	}
}
