package ogs

import (
	"fmt"

	"github.com/ogstune/ogstune/ogs/internal/kernel"
)

const (
	// maxTaps is the most rows that a kernel adds one by one; a ladder is quicker for more.
	maxTaps = 16
	// minTransposed is the least side of a group that repays turning its axis into the rows.
	minTransposed = 6
)

// layout places an array in one flat run of positions, with at least K−1 zeros
// after each row and K−1 rows of zeros after each plane. A window is then the
// same set of offsets everywhere, and the kernels meet no edges. A group has the
// position of its last cell.
type layout struct {
	size, k, stride [MaxRank]int // leading axes are 1 at lower ranks
	source          [MaxRank]int // each axis's stride in the caller's array

	cells  int // positions up to the last cell, in whole blocks
	groups int // positions up to the last group, in whole blocks
	reach  int // from a window's first position to its last, in whole blocks

	// A window sum takes the laddered axes first, and then the kernel's window.
	// The split depends on K alone, and so the order of the additions does too.
	laddered  [MaxRank]bool
	hasLadder bool
	window    kernel.Window
	taps      [maxTaps]int
	behind    int // how far a kernel's first tap lies before the group's position
}

func wholeBlocks(n int) int { return (n + kernel.Block - 1) &^ (kernel.Block - 1) }

func (l *layout) init(shape, k Shape) error {
	l.size, l.k = [MaxRank]int{1, 1, 1}, [MaxRank]int{1, 1, 1}
	copy(l.size[MaxRank-len(shape):], shape)
	copy(l.k[MaxRank-len(k):], k)

	l.source = [MaxRank]int{l.size[1] * l.size[2], l.size[2], 1}
	// Sums along a row cost nothing, while each further row must be loaded.
	for axis := range 2 {
		if l.k[axis] >= minTransposed && l.k[axis] > l.k[2] {
			for _, values := range [...]*[MaxRank]int{&l.size, &l.k, &l.source} {
				values[axis], values[2] = values[2], values[axis]
			}
		}
	}

	groups, cells := 1.0, 1.0
	for axis, n := range l.size {
		groups *= float64(n + l.k[axis] - 1)
		cells *= float64(n)
	}
	if groups > max(maxGroupsAlways, maxGroupsPerCell*cells) {
		return fmt.Errorf("the group shape %s is too large for data of shape %s: it makes %.3g groups, and the limit is %d or %d for each cell",
			k.String(), shape.String(), groups, maxGroupsAlways, maxGroupsPerCell)
	}

	pitch := l.size[2] + l.k[2] - 1
	// Aligned rows load faster, which repays a little more padding.
	if aligned := wholeBlocks(pitch); l.k[0]*l.k[1] > 1 && (aligned-pitch)*32 <= pitch {
		pitch = aligned
	}
	l.stride = [MaxRank]int{(l.size[1] + l.k[1] - 1) * pitch, pitch, 1}
	last, reach := 0, 0
	for axis, stride := range l.stride {
		last += (l.size[axis] - 1) * stride
		reach += (l.k[axis] - 1) * stride
	}
	l.cells, l.groups, l.reach = wholeBlocks(last+1), wholeBlocks(last+1+reach), wholeBlocks(reach)
	l.splitWindow()
	l.behind = reach - (l.window.Width - 1)
	return nil
}

// splitWindow gives the kernel as many axes of the window as it can take.
func (l *layout) splitWindow() {
	direct := l.k
	if direct[1] > maxTaps {
		direct[1] = 1
	}
	if direct[0]*direct[1] > maxTaps {
		direct[0] = 1
	}
	// A row too long for the kernel is cut into equal pieces, each a tap.
	width := min(direct[2], kernel.MaxWidth)
	for direct[2]%width != 0 {
		width--
	}
	if direct[0]*direct[1]*(direct[2]/width) > maxTaps {
		direct[2], width = 1, 1
	}
	for axis := range direct {
		l.laddered[axis] = direct[axis] != l.k[axis]
	}
	l.hasLadder = direct != l.k
	l.window = kernel.Window{Taps: l.taps[:0], Width: width}
	for plane := range direct[0] {
		for row := range direct[1] {
			for piece := 0; piece < direct[2]; piece += width {
				l.window.Taps = append(l.window.Taps, plane*l.stride[0]+row*l.stride[1]+piece)
			}
		}
	}
}

// rows yields each part of values that stands for data, not padding, with the index
// of its first cell in the caller's array. values starts at the position from.
func (l *layout) rows(values []float64, from int, yield func(row []float64, start int)) {
	plane, row, to := 0, 0, from+len(values)
	if from > 0 {
		plane, row = from/l.stride[0], from%l.stride[0]/l.stride[1]
	}
	for ; plane < l.size[0]; plane, row = plane+1, 0 {
		for ; row < l.size[1]; row++ {
			position := plane*l.stride[0] + row*l.stride[1]
			if position >= to {
				return
			}
			index := plane*l.source[0] + row*l.source[1]
			if lo, hi := max(position, from), min(position+l.size[2], to); lo < hi {
				yield(values[lo-from:hi-from], index+(lo-position)*l.source[2])
			}
		}
	}
}
