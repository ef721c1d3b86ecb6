package trace

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A Coding is how samples are stored: a value is Gain × (the stored number + Shift).
type Coding struct {
	array.Element
	Gain, Shift float64
	Min, Max    float64 // of the stored numbers
	ibm         bool
}

// Plain returns the coding of numbers that are stored as they are.
func Plain(class array.Class, size int, bigEndian bool) Coding {
	c := Coding{Element: array.Element{Class: class, Size: size, BigEndian: bigEndian}, Gain: 1}
	switch {
	case class == array.Int:
		c.Min = -math.Ldexp(1, 8*size-1)
		c.Max = math.Floor(math.Nextafter(-c.Min, 0))
	case class == array.Uint:
		c.Max = math.Floor(math.Nextafter(math.Ldexp(1, 8*size), 0))
	case size == 4:
		c.Min, c.Max = -math.MaxFloat32, math.MaxFloat32
	default:
		c.Min, c.Max = -math.MaxFloat64, math.MaxFloat64
	}
	return c
}

// IBM returns the coding of IBM's floats: a sign, a power of 16, and a fraction of 24 bits.
func IBM(bigEndian bool) Coding {
	c := Plain(array.Uint, 4, bigEndian)
	c.ibm, c.Min, c.Max = true, fromIBM(0xffffffff), fromIBM(0x7fffffff)
	return c
}

func fromIBM(bits uint32) float64 {
	v := math.Ldexp(float64(bits&0xffffff), 4*(int(bits>>24&0x7f)-64)-24)
	if bits>>31 != 0 {
		return -v
	}
	return v
}

func toIBM(v float64) uint32 {
	_, binary := math.Frexp(v)
	power := max((binary+3)>>2, -64)
	fraction := uint32(math.Round(math.Ldexp(math.Abs(v), 24-4*power)))
	if fraction == 0 {
		return 0
	} else if fraction == 1<<24 {
		fraction, power = fraction>>4, power+1
	}
	return uint32(math.Float64bits(v)>>63)<<31 | uint32(power+64)<<24 | fraction
}

// Step returns the spacing of the values that can be stored, or 0 for floating point.
func (c Coding) Step() float64 {
	if c.ibm || c.Class == array.Float {
		return 0
	}
	return math.Abs(c.Gain)
}

// Decode fills dst from src, which must hold as many samples.
func (c Coding) Decode(dst []float64, src []byte) error {
	if err := c.Read(bytes.NewReader(src), dst); err != nil {
		return err
	}
	for i, v := range dst {
		if c.ibm {
			v = fromIBM(uint32(v))
		}
		dst[i] = c.Gain * (v + c.Shift)
	}
	return nil
}

// A Rounder fits values to what a file can store, and counts those that do not fit.
type Rounder struct{ taken, clipped, missing int }

// Take returns a value of the result for which the file has a place.
func (r *Rounder) Take(a array.Array, row, column int) float64 {
	v := *At(a, row, column)
	if !math.IsNaN(v) {
		r.taken++
	}
	return v
}

// Round returns the number to store for v.
func (r *Rounder) Round(c Coding, v float64) float64 {
	if v = v/c.Gain - c.Shift; c.Step() > 0 {
		v = math.Round(v)
	}
	if math.IsNaN(v) && c.Class != array.Float {
		r.missing++
		return 0
	} else if v < c.Min || v > c.Max {
		r.clipped++
	}
	return min(max(v, c.Min), c.Max)
}

// Put stores v at the start of dst.
func (r *Rounder) Put(dst []byte, c Coding, v float64) {
	var bits uint64
	switch v = r.Round(c, v); {
	case c.ibm:
		bits = uint64(toIBM(v))
	case c.Class == array.Int:
		bits = uint64(int64(v))
	case c.Class == array.Uint:
		bits = uint64(v)
	case c.Size == 4:
		bits = uint64(math.Float32bits(float32(v)))
	default:
		bits = math.Float64bits(v)
	}
	for i := range c.Size {
		dst[i] = byte(bits >> (8 * i))
	}
	if c.BigEndian {
		slices.Reverse(dst[:c.Size])
	}
}

// Report says what of a did not fit.
func (r *Rounder) Report(a array.Array) (warnings []string, err error) {
	if r.missing > 0 {
		return nil, fmt.Errorf("the result has NaN for %s, which this file cannot hold", codec.CountOf(r.missing, "recorded sample", "recorded samples"))
	} else if r.clipped > 0 {
		warnings = []string{codec.CountOf(r.clipped, "sample was", "samples were") + " clipped to the range that the file can hold; .npy keeps the values exactly"}
	}
	left := -r.taken
	for _, v := range a.Real {
		if !math.IsNaN(v) {
			left++
		}
	}
	if left > 0 {
		warnings = append(warnings, "the file has no place for "+codec.CountOf(left, "sample", "samples")+" filled in where nothing was recorded; .npy keeps them")
	}
	return warnings, nil
}
