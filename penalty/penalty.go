package penalty

import (
	"fmt"
	"math"
	"strings"
)

// Penalty is one of the four penalty functions. The zero value is Atan.
type Penalty int

// The penalties. Atan shrinks large values least and Abs, the convex one, most.
const (
	Atan Penalty = iota
	Abs
	Log
	Rat
)

var names = [...]string{Atan: "atan", Abs: "abs", Log: "log", Rat: "rat"}

// All returns the penalties in the paper's order: abs, log, atan, rat.
func All() []Penalty { return []Penalty{Abs, Log, Atan, Rat} }

// Parse returns the penalty with the given name, in any case.
func Parse(name string) (Penalty, error) {
	for _, p := range All() {
		if strings.EqualFold(strings.TrimSpace(name), names[p]) {
			return p, nil
		}
	}
	return 0, fmt.Errorf("unknown penalty %q: use abs, log, atan or rat", name)
}

// Valid reports whether p is one of the four penalties.
// The functions of any other value are NaN.
func (p Penalty) Valid() bool { return p >= 0 && int(p) < len(names) }

// String returns the name that Parse reads.
func (p Penalty) String() string {
	if !p.Valid() {
		return fmt.Sprintf("Penalty(%d)", int(p))
	}
	return names[p]
}

// MarshalText returns the penalty's name.
func (p Penalty) MarshalText() ([]byte, error) {
	if !p.Valid() {
		return nil, fmt.Errorf("unknown penalty %d", int(p))
	}
	return []byte(names[p]), nil
}

// UnmarshalText sets p to the penalty that text names.
func (p *Penalty) UnmarshalText(text []byte) error {
	parsed, err := Parse(string(text))
	if err == nil {
		*p = parsed
	}
	return err
}

// Value returns φ(|u|; a).
func (p Penalty) Value(u, a float64) float64 {
	if !p.Valid() {
		return math.NaN()
	}
	u = math.Abs(u)
	z := a * u
	// Below this bound φ(u) rounds to u, and the forms below would give 0/0 at a = 0.
	if p == Abs || u == 0 || a == 0 || z < 0x1p-54 {
		return u
	}
	switch p {
	case Log:
		if math.IsInf(z, 1) {
			return (math.Log(a) + math.Log(u)) / a
		}
		return math.Log1p(z) / a
	case Rat:
		return 2 / (1 + 2/z) / a
	}
	// The difference of two arctangents, written as one so that nothing cancels.
	sqrt3 := math.Sqrt(3)
	return 2 / sqrt3 * math.Atan(sqrt3/(1+2/z)) / a
}

// Slope returns the coefficients of φ′(u) = 1/(1 + c1·u + c2·u²), for u ≥ 0.
// All four derivatives have this form, so one solver kernel serves them all.
func (p Penalty) Slope(a float64) (c1, c2 float64) {
	switch p {
	case Abs:
		return 0, 0
	case Log:
		return a, 0
	case Atan:
		return a, a * a
	case Rat:
		return a, a * a / 4
	}
	return math.NaN(), math.NaN()
}

// Derivative returns φ′(u; a), which is odd in u. At zero it is 1, the limit from above.
func (p Penalty) Derivative(u, a float64) float64 {
	if u < 0 {
		return -p.Derivative(-u, a)
	}
	// Working in au keeps a² from overflowing.
	c1, c2 := p.Slope(1)
	z := min(a*u, math.MaxFloat64)
	// The conversions forbid fused multiply-adds, which only some CPUs would use.
	return 1 / (1 + float64(z*(c1+float64(c2*z))))
}

// Weight returns φ′(u; a)/u, the weight of a group of norm u. At zero it is +Inf.
func (p Penalty) Weight(u, a float64) float64 {
	u = math.Abs(u)
	return p.Derivative(u, a) / u
}

// MaxA returns 1/(cells·λ), the largest a at which the cost is convex for groups
// of that many cells. The solver's β is a as a fraction of this bound.
func MaxA(lambda float64, cells int) float64 { return 1 / (float64(cells) * lambda) }
