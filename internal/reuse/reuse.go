// Package reuse lets a call write into memory that an earlier one left.
package reuse

// Slice returns n elements of s, or new ones if s has no room.
func Slice[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
