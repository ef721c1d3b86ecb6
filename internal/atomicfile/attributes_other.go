//go:build unix && !linux

package atomicfile

import "os"

// Elsewhere ACLs are out of reach without cgo.
func copyAttributes(*os.File, string) error { return nil }
