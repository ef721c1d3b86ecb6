// Package kernel holds the inner loops of the solver, once for each instruction set.
//
// Every set gives the same bits. They add in one order, use only the correctly
// rounded +, ×, ÷ and √, and never fuse a multiply with an add. portable.go
// defines that arithmetic, and the generator in ../asm follows it.
package kernel

//go:generate go run -C ../../../tools/asm . solver

const (
	// Block is the number of cells that the length of a Step is a multiple of.
	Block = 8
	// MaxWidth is the most adjacent cells that a Step can sum.
	MaxWidth = 16
	// Lead is the number of cells of a Step's source that come before its first output.
	Lead = 16
)

// The bounds that keep every intermediate value finite and normal, for λ near 1
// and groups of up to 2²⁰ cells. None moves a result by more than 10⁻⁶⁰ λ.
const (
	// Floor is added to each group's energy, so that no weight is infinite.
	Floor = 0x1p-440
	// MinPower is the power below which a cell counts as zero.
	MinPower = 0x1p-500
	// MaxPower is the power at which a cell is capped; its groups weigh nothing either way.
	MaxPower = 0x1p500
)

// Op is what a Step makes of each window sum s.
type Op int

const (
	Weight Op = iota // λ·φ′(u)/u at u = √(s + Floor)
	Energy           // gain²·power
	Gain             // 1/(1 + s)
)

// Window describes a sum over a flat array. It adds the cells at the offsets
// Taps, in order, and then Width adjacent such sums in the order of Ladder.
type Window struct {
	Taps  []int // ascending, from zero
	Width int
}

// Coefficients give the weight λ/(u·(1 + u·(C1 + C2·u))).
type Coefficients struct{ Lambda, C1, C2 float64 }

// Set is the kernels of one instruction set.
type Set struct {
	Name string
	// Supported says whether this CPU can run the set.
	Supported bool
	vector    *vectorSet // nil for plain Go
}

type stepFunc func(op Op, dst, src, power *float64, n int, taps *int, tapCount int, c *Coefficients)

// vectorSet is the assembly behind a Set. Each n is a positive multiple of Block.
type vectorSet struct {
	step     [MaxWidth]stepFunc
	add      func(dst, a, b *float64, n int)
	multiply func(dst, a, b *float64, n int)
	square   func(dst, src *float64, n int, scale float64)
	rescale  func(dst, src *float64, n int, scale float64)
	within   func(src *float64, n int, low float64) bool
}

// All returns this build's sets, fastest first. The last is plain Go.
func All() []Set { return append(vectorSets(), Set{Name: "go", Supported: true}) }

// Best returns the fastest set that this CPU can run.
func Best() Set {
	sets := All()
	for !sets[0].Supported {
		sets = sets[1:]
	}
	return sets[0]
}

// Step sets dst[i] to op of the sum of src[Lead+i+tap−j], over the window's taps
// and 0 ≤ j < Width. Only Energy reads power, and only Weight reads c.
// dst must not overlap src.
func (s Set) Step(op Op, dst, src, power []float64, w *Window, c *Coefficients) {
	n := len(dst)
	if n%Block != 0 {
		panic("kernel: length is not a whole number of blocks")
	}
	if n == 0 {
		return
	}
	_ = src[Lead+n-1+w.Taps[len(w.Taps)-1]]
	var firstPower *float64
	if op == Energy {
		_, firstPower = power[n-1], &power[0]
	}
	if s.vector == nil {
		step(op, dst, src, power, w, c)
		return
	}
	s.vector.step[w.Width-1](op, &dst[0], &src[Lead], firstPower, n, &w.Taps[0], len(w.Taps), c)
}

// body returns how many of n cells the assembly takes; plain Go takes the rest.
func (s Set) body(n int) int {
	if s.vector == nil {
		return 0
	}
	return n &^ (Block - 1)
}

// Add sets dst[i] = a[i] + b[i]. dst may overlap an operand that starts no earlier.
func (s Set) Add(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := s.body(len(dst))
	if n > 0 {
		s.vector.add(&dst[0], &a[0], &b[0], n)
	}
	add(dst[n:], a[n:], b[n:])
}

// Multiply sets dst[i] = a[i]·b[i].
func (s Set) Multiply(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := s.body(len(dst))
	if n > 0 {
		s.vector.multiply(&dst[0], &a[0], &b[0], n)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

// Square sets dst[i] = Clamp((scale·src[i])²).
func (s Set) Square(dst, src []float64, scale float64) {
	src = src[:len(dst)]
	n := s.body(len(dst))
	if n > 0 {
		s.vector.square(&dst[0], &src[0], n, scale)
	}
	for i := n; i < len(dst); i++ {
		v := src[i] * scale
		dst[i] = Clamp(v * v)
	}
}

// Rescale sets dst[i] = Clamp(scale²·src[i]).
func (s Set) Rescale(dst, src []float64, scale float64) {
	src = src[:len(dst)]
	n := s.body(len(dst))
	if n > 0 {
		s.vector.rescale(&dst[0], &src[0], n, scale)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = Clamp(src[i] * scale * scale)
	}
}

// FirstInvalid returns the index of the first value that is NaN, +Inf or below low, or −1.
func (s Set) FirstInvalid(src []float64, low float64) int {
	n := s.body(len(src))
	if n > 0 && !s.vector.within(&src[0], n, low) {
		n = 0
	}
	for i := n; i < len(src); i++ {
		if v := src[i]; !(v >= low && v <= maxFloat) {
			return i
		}
	}
	return -1
}
