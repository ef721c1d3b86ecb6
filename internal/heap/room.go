package heap

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"unsafe"
)

const (
	// unlimited stands for room that nothing is known to limit.
	unlimited = math.MaxInt64
	// unasked is the size below which memory is taken without asking, and reserve what is kept for that.
	unasked   = 16 << 20
	reserve   = 2 * unasked
	mostSpare = 32 << 20
)

// A Shortage says that the process cannot get the memory that a task needs.
type Shortage struct{ needed, available int64 }

func (s Shortage) Error() string {
	return fmt.Sprintf("not enough memory: at least %s more is needed, and %s is available; close other programs, or work on the data in parts",
		size(s.needed), size(s.available))
}

// CheckRoom returns a [Shortage] if the process cannot get so many more bytes. Go cannot
// recover from running out of memory, so large tasks ask first.
func CheckRoom(bytes int64) error {
	if bytes < unasked && takenUnasked.Add(bytes) < unasked {
		return nil
	}
	takenUnasked.Store(0)
	// Beside an array that is asked for, a stage often takes smaller ones that are not.
	spare := min(bytes, mostSpare)
	if os.Getenv("OGSTUNE_MEMORY_CHECK") == "off" || bytes <= available(bytes)-spare {
		return nil
	}
	debug.FreeOSMemory()
	if room := max(available(bytes)-spare, 0); bytes > room {
		return Shortage{max(bytes, 1<<20), room}
	}
	return nil
}

// takenUnasked counts the small requests since the system was last asked, as many channels add up.
var takenUnasked atomic.Int64

// Make is make for arrays as large as the data. Where make would end the process,
// it panics with a [Shortage], which [Catch] turns into an error.
func Make[T any](n int) []T {
	var element T
	if err := CheckRoom(int64(n) * int64(unsafe.Sizeof(element))); err != nil {
		panic(err)
	}
	return make([]T, n)
}

// Clone is [slices.Clone] through [Make].
func Clone[T any](s []T) []T {
	if s == nil {
		return nil
	}
	return append(Make[T](len(s))[:0], s...)
}

// Grow is [slices.Grow] through [Make], for a list that may grow as large as the data.
func Grow[T any](s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	return append(Make[T](len(s) + max(n, len(s)/2, 8))[:0], s...)
}

// Catch, when deferred, stores in err the Shortage of a call to [Make]. Other panics go on.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case Shortage:
		*err = cause
	default:
		panic(cause)
	}
}

// available returns the bytes that the system has for this process. Addresses that
// the heap holds idle count toward a limit on addresses, but can be used again;
// though not for a large request, since they may lie in small pieces.
func available(request int64) int64 {
	if request >= unasked {
		return max(0, systemRoom(0)-reserve)
	}
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	return max(0, systemRoom(int64(idle[0].Value.Uint64()+idle[1].Value.Uint64()))-reserve)
}

func size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%d MiB", bytes>>20)
	}
	return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
}
