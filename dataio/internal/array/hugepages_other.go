//go:build !linux

package array

func adviseHugePages([]float64) {}
