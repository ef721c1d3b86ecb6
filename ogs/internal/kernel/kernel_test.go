package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func onEachSet(t *testing.T, test func(t *testing.T, set Set, random *rand.Rand)) {
	for _, set := range All() {
		t.Run(set.Name, func(t *testing.T) {
			if !set.Supported {
				t.Skipf("skipped: %s is absent or switched off", set.Name)
			}
			test(t, set, rand.New(rand.NewPCG(1, 1)))
		})
	}
}

// guarded is a slice at a chosen alignment between NaNs. A read outside it
// spoils the result, and a write is found by intact.
type guarded struct {
	values []float64
	memory []float64
	offset int
}

func guard(values []float64, alignment int) guarded {
	offset := 2*Block + alignment
	memory := slices.Repeat([]float64{math.NaN()}, offset+len(values)+2*Block)
	copy(memory[offset:], values)
	return guarded{memory[offset:][:len(values):len(values)], memory, offset}
}

func (g guarded) intact() bool {
	outside := slices.Concat(g.memory[:g.offset], g.memory[g.offset+len(g.values):])
	return !slices.ContainsFunc(outside, func(v float64) bool { return !math.IsNaN(v) })
}

// positive returns values from 2^-spread to 2^spread, and some zeros.
func positive(random *rand.Rand, n, spread int) []float64 {
	values := make([]float64, n)
	for i := range values {
		if random.IntN(8) > 0 {
			values[i] = math.Ldexp(1+random.Float64(), random.IntN(2*spread)-spread)
		}
	}
	return values
}

func TestStep(t *testing.T) {
	c := Coefficients{0.7, 0.3, 0.09}
	onEachSet(t, func(t *testing.T, set Set, random *rand.Rand) {
		for width := 1; width <= MaxWidth; width++ {
			for n := 0; n <= 18*Block; n += Block {
				for alignment := range Block {
					w := Window{[]int{0, 17, 40, 41, 99}[:1+random.IntN(5)], width}
					src := guard(positive(random, Lead+n+w.Taps[len(w.Taps)-1], 4), random.IntN(Block)).values
					if alignment == 0 {
						clear(src[Lead:]) // only the floor is left
					}
					power := guard(positive(random, n, 4), random.IntN(Block)).values
					for _, op := range []Op{Weight, Energy, Gain} {
						got, portable := guard(make([]float64, n), alignment), make([]float64, n)
						set.Step(op, got.values, src, power, &w, &c)
						Set{}.Step(op, portable, src, power, &w, &c)
						if !got.intact() || !slices.Equal(got.values, portable) {
							t.Fatalf("op %d, %+v, %d cells at alignment %d: got %v, want %v", op, w, n, alignment, got.memory, portable)
						}
						for i, v := range got.values {
							if want := definition(op, src, power, i, w, c); !(math.Abs(v-want) <= 1e-14*want) {
								t.Fatalf("op %d, %+v: cell %d is %g, want %g", op, w, i, v, want)
							}
						}
					}
				}
			}
		}
	})
}

func definition(op Op, src, power []float64, i int, w Window, c Coefficients) float64 {
	sum := 0.0
	for _, tap := range w.Taps {
		for j := range w.Width {
			sum += src[Lead+i+tap-j]
		}
	}
	switch op {
	case Weight:
		u := math.Sqrt(sum + Floor)
		return c.Lambda / (u + c.C1*u*u + c.C2*u*u*u)
	case Energy:
		return power[i] / (1 + sum) / (1 + sum)
	}
	return 1 / (1 + sum)
}

func TestElementwise(t *testing.T) {
	const scale = 0x1p-7
	onEachSet(t, func(t *testing.T, set Set, random *rand.Rand) {
		for n := range 5 * Block {
			for alignment := range Block {
				a := guard(positive(random, n, 700), random.IntN(Block)).values
				b := guard(positive(random, n, 4), random.IntN(Block)).values
				check := func(name string, run func(dst []float64), want func(a, b float64) float64) {
					got := guard(make([]float64, n), alignment)
					run(got.values)
					for i, v := range got.values {
						if v != want(a[i], b[i]) {
							t.Fatalf("%s of %d cells: cell %d is %g, want %g", name, n, i, v, want(a[i], b[i]))
						}
					}
					if !got.intact() {
						t.Fatalf("%s wrote outside its %d cells", name, n)
					}
				}
				check("Add", func(dst []float64) { set.Add(dst, a, b) }, func(a, b float64) float64 { return a + b })
				check("Multiply", func(dst []float64) { set.Multiply(dst, a, b) }, func(a, b float64) float64 { return a * b })
				check("Square", func(dst []float64) { set.Square(dst, a, scale) }, func(a, _ float64) float64 { return Clamp(a * scale * (a * scale)) })
				check("Rescale", func(dst []float64) { set.Rescale(dst, a, scale) }, func(a, _ float64) float64 { return Clamp(a * scale * scale) })
			}
		}
	})
}

func TestFirstInvalid(t *testing.T) {
	onEachSet(t, func(t *testing.T, set Set, random *rand.Rand) {
		for n := range 4 * Block {
			values := guard(positive(random, n, 1000), n%Block).values
			if got := set.FirstInvalid(values, 0); got != -1 {
				t.Fatalf("found index %d in %v", got, values)
			}
			for i := n - 1; i >= 0; i-- {
				for _, values[i] = range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1e-300} {
					if got := set.FirstInvalid(values, 0); got != i {
						t.Fatalf("found index %d in %v", got, values)
					}
				}
				values[i] = math.MaxFloat64
			}
		}
	})
}

func TestLadder(t *testing.T) {
	onEachSet(t, func(t *testing.T, set Set, random *rand.Rand) {
		src := make([]float64, 700)
		for i := range src {
			src[i] = float64(random.IntN(1000)) // so that sums are exact
		}
		for k := 1; k <= 70; k++ {
			for _, stride := range []int{1, 3, 9} {
				want := make([]float64, len(src)-(k-1)*stride)
				for i := range want {
					for j := range k {
						want[i] += src[i+j*stride]
					}
				}
				if !slices.Equal(set.Ladder(make([]float64, len(src)), src, k, stride), want) {
					t.Fatalf("wrong sums of %d cells %d apart", k, stride)
				}
			}
		}
	})
}
