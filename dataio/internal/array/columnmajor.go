package array

import "io"

// A Part selects the numbers of each value that a stream holds.
type Part int

// MATLAB stores all the real parts, and then all the imaginary parts.
const (
	Whole Part = iota
	RealPart
	ImaginaryPart
)

// A Cursor walks a row-major array in column-major order.
type Cursor struct {
	shape, stride, index []int
	offset               int
}

// NewCursor returns a cursor at the first value of an array of this shape.
func NewCursor(shape []int) *Cursor {
	c := &Cursor{shape: shape, stride: make([]int, len(shape)), index: make([]int, len(shape))}
	for axis := range shape {
		c.stride[axis] = Product(shape[axis+1:])
	}
	return c
}

// Next returns the row-major offset of the current value, and moves on.
func (c *Cursor) Next() int {
	offset := c.offset
	for axis, n := range c.shape {
		c.offset += c.stride[axis]
		if c.index[axis]++; c.index[axis] < n {
			break
		}
		c.index[axis] = 0
		c.offset -= n * c.stride[axis]
	}
	return offset
}

// ReadColumnMajor fills one part of a from elements in column-major order, with no second copy.
func (e Element) ReadColumnMajor(r io.Reader, a Array, part Part) error {
	dst, shape := a.Floats(), a.Squeeze().Shape
	stored, held := 1, 1 // numbers per value, in r and in dst
	if a.IsComplex() {
		held = 2
		if part == Whole {
			stored = 2
		} else if part == ImaginaryPart {
			dst = dst[1:]
		}
	}
	if len(shape) == 1 && stored == held {
		return e.Read(r, dst)
	}
	cursor := NewCursor(shape)
	buf := make([]float64, min(a.Size()*stored, blockValues))
	for left := a.Size() * stored; left > 0; left -= len(buf) {
		buf = buf[:min(left, len(buf))]
		if err := e.Read(r, buf); err != nil {
			return err
		}
		for i := 0; i < len(buf); i += stored {
			at := held * cursor.Next()
			dst[at] = buf[i]
			if stored == 2 {
				dst[at+1] = buf[i+1]
			}
		}
	}
	return nil
}
