//go:build !purego

package fft

// Every arm64 CPU has NEON.
func vectorSets() []Set { return []Set{{"neon", true, &vectorNEON, nil}} }
