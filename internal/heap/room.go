package heap

import (
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
)

// unlimited stands for room that nothing is known to limit.
const unlimited = math.MaxInt64

// CheckRoom returns an error if the process cannot get so many more bytes. Go cannot
// recover from running out of memory, so large tasks ask first.
func CheckRoom(bytes int64) error {
	const notWorthAsking = 16 << 20
	if bytes < notWorthAsking || bytes <= available() {
		return nil
	}
	debug.FreeOSMemory()
	if room := available(); bytes > room {
		return fmt.Errorf("not enough memory: about %s more is needed, and %s is available", size(bytes), size(room))
	}
	return nil
}

// available returns the bytes that the system has for this process. Addresses that
// the heap holds idle count toward a limit on addresses, but can be used again.
func available() int64 {
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	return max(0, systemRoom(int64(idle[0].Value.Uint64()+idle[1].Value.Uint64())))
}

func size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%d MiB", bytes>>20)
	}
	return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
}
