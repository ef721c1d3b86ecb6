package numeric

import "github.com/ogstune/ogstune/internal/heap"

// Reuse returns n elements of s, or new ones if s has no room.
func Reuse[T any](s []T, n int) []T {
	if cap(s) < n {
		return heap.Make[T](n)
	}
	return s[:n]
}
