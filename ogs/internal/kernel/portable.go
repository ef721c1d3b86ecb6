package kernel

import (
	"math"
	"math/bits"
)

const maxFloat = math.MaxFloat64

// Clamp returns zero for a power below MinPower, and caps it at MaxPower.
func Clamp(power float64) float64 {
	if power < MinPower {
		return 0
	}
	if power > MaxPower {
		return MaxPower
	}
	return power
}

// Ladder sums k cells that lie stride apart, from each position of src, and
// returns the len(src) − (k−1)·stride sums. They are in dst, unless k is 1.
//
// It follows the binary digits of k, from sums of m cells to sums of 2m or m+1.
// That takes about log k additions a cell, in an order that is the same at every
// position; a running sum would let one loud cell spoil the quiet ones after it.
func (s Set) Ladder(dst, src []float64, k, stride int) []float64 {
	l := newLadder(dst, src, k, stride)
	for l.more() {
		var a, b []float64
		l, a, b = l.climb()
		s.Add(l.sums, a, b)
	}
	return l.sums
}

// portableLadder is Ladder without its indirect call, which would move the
// caller's arrays to the heap.
func portableLadder(dst, src []float64, k int) []float64 {
	l := newLadder(dst, src, k, 1)
	for l.more() {
		var a, b []float64
		l, a, b = l.climb()
		add(l.sums, a, b)
	}
	return l.sums
}

// A ladder has sums of m cells, on its way to k.
type ladder struct {
	dst, src, sums []float64
	m, k, stride   int
}

func newLadder(dst, src []float64, k, stride int) ladder { return ladder{dst, src, src, 1, k, stride} }

func (l ladder) more() bool { return l.m < l.k }

// climb returns the next rung, whose sums are to be set to a + b.
func (l ladder) climb() (next ladder, a, b []float64) {
	a, added := l.sums, l.m
	if leading := l.k >> (bits.Len(uint(l.k)) - bits.Len(uint(l.m))); leading > l.m {
		b, added = l.src[l.m*l.stride:], 1
	} else {
		b = l.sums[l.m*l.stride:]
	}
	l.sums, l.m = l.dst[:len(a)-added*l.stride], l.m+added
	return l, a, b
}

func add(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for len(dst) >= 4 && len(a) >= 4 && len(b) >= 4 {
		dst[0], dst[1], dst[2], dst[3] = a[0]+b[0], a[1]+b[1], a[2]+b[2], a[3]+b[3]
		dst, a, b = dst[4:], a[4:], b[4:]
	}
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

// step is Step in plain Go.
func step(op Op, dst, src, power []float64, w *Window, c *Coefficients) {
	const batch = 128
	var tapSums, windowSums [batch + MaxWidth]float64
	for at := 0; at < len(dst); at += batch {
		out := dst[at:min(at+batch, len(dst))]
		cells := src[Lead+at-(w.Width-1):]
		sums := cells[:len(out)+w.Width-1]
		for _, tap := range w.Taps[1:] {
			add(tapSums[:len(sums)], sums, cells[tap:])
			sums = tapSums[:len(sums)]
		}
		sums = portableLadder(windowSums[:], sums, w.Width)[:len(out)]

		// The conversions forbid fused multiply-adds, which only some CPUs would use.
		switch op {
		case Weight:
			lambda, c1, c2 := c.Lambda, c.C1, c.C2
			for i, sum := range sums {
				u := math.Sqrt(sum + Floor)
				out[i] = lambda / (u * (1 + float64(u*(c1+float64(c2*u)))))
			}
		case Energy:
			power := power[at:][:len(sums)]
			for i, sum := range sums {
				gain := 1 / (1 + sum)
				out[i] = gain * gain * power[i]
			}
		case Gain:
			for i, sum := range sums {
				out[i] = 1 / (1 + sum)
			}
		}
	}
}
