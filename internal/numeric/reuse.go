package numeric

// Reuse returns n elements of s, or new ones if s has no room.
func Reuse[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
