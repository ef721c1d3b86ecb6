//go:build purego || !(amd64 || arm64)

package fft

func vectorSets() []Set { return nil }
