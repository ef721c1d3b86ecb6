package array

import (
	"errors"
	"fmt"
	"io"
)

// The limits that docs/formats.md states. A complex value counts as two.
const (
	MaxValues       = 1 << 30 // held in memory: 8 GiB
	MaxDecompressed = 1 << 28 // from one compressed array or image: 2 GiB
	MaxAxes         = 32
)

// ErrCutOff is wrapped by the errors for files that hold less than they claim.
var ErrCutOff = errors.New("the file is cut off")

// CutOff turns an early end of input into ErrCutOff, and leaves other errors alone.
func CutOff(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrCutOff
	}
	return err
}

// Count returns how many real numbers an array of this shape holds.
// It fails if that is none, or more than limit.
func Count(shape []int, isComplex bool, limit int) (int, error) {
	if len(shape) > MaxAxes {
		return 0, fmt.Errorf("the array has %d axes; the limit is %d", len(shape), MaxAxes)
	}
	n := 1.0
	if isComplex {
		n = 2
	}
	for _, length := range shape {
		if length <= 0 {
			return 0, fmt.Errorf("the array is empty (its shape is %s)", FormatShape(shape))
		}
		n *= float64(length)
	}
	if n > float64(limit) {
		memory := fmt.Sprintf("%d GiB", limit>>27)
		if limit < 1<<27 {
			memory = fmt.Sprintf("%d MiB", limit>>17)
		}
		return 0, fmt.Errorf("the array is too large: its shape is %s, and the limit is %d values (%s in memory)", FormatShape(shape), limit, memory)
	}
	return int(n), nil
}

// TrustedValues is the most that a reader allocates on the word of a compressed
// file's header. For more, it first checks that the data are really there.
const TrustedValues = 1 << 22
