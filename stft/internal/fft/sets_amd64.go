//go:build !purego

package fft

import "golang.org/x/sys/cpu"

func vectorSets() []Set {
	moves := &vectorMoves{putSamplesAVX2, getBinsAVX2, putScaledBinsAVX2, overlapAddAVX2}
	return []Set{
		// Asking for AVX2 too lets GODEBUG=cpu.avx2=off alone select plain Go.
		{"avx512", cpu.X86.HasAVX512F && cpu.X86.HasAVX2, &vectorAVX512, moves},
		{"avx2", cpu.X86.HasAVX2, &vectorAVX2, moves},
	}
}
