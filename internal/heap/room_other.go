//go:build !linux && !windows

package heap

// macOS grows its swap on demand, so no figure says what is left.
func systemRoom(int64) int64 { return unlimited }
