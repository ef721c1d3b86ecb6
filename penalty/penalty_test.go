package penalty

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)
}

// logUniform returns a value from 1/spread to spread.
func logUniform(random *rand.Rand, spread float64) float64 {
	return math.Pow(spread, 2*random.Float64()-1)
}

func TestValueIsThePapersFormula(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		u, a := logUniform(random, 30), logUniform(random, 30)
		for p, want := range map[Penalty]float64{
			Abs:  u,
			Log:  math.Log(1+a*u) / a,
			Atan: 2 / (a * math.Sqrt(3)) * (math.Atan((1+2*a*u)/math.Sqrt(3)) - math.Pi/6),
			Rat:  u / (1 + a*u/2),
		} {
			if got := p.Value(-u, a); !near(got, want, 1e-12) {
				t.Fatalf("%v.Value(%g, %g) = %g, want %g", p, -u, a, got, want)
			}
		}
	}
}

func TestWeightIsTheDerivativeOverU(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		u, a := logUniform(random, 10), logUniform(random, 10)
		for _, p := range All() {
			h := 1e-5 * u
			want := (p.Value(u+h, a) - p.Value(u-h, a)) / (2 * h)
			c1, c2 := p.Slope(a)
			for name, got := range map[string]float64{
				"Derivative":       p.Derivative(u, a),
				"Derivative at −u": -p.Derivative(-u, a),
				"Weight":           u * p.Weight(u, a),
				"Slope":            1 / (1 + c1*u + c2*u*u),
			} {
				if !near(got, want, 1e-7) {
					t.Fatalf("%v at u = %g, a = %g: %s gives φ′ = %g, want %g", p, u, a, name, got, want)
				}
			}
		}
	}
}

func TestExtremes(t *testing.T) {
	for _, p := range All() {
		for _, a := range []float64{0, 1e-300, 1e-17} {
			if v, d := p.Value(2, a), p.Derivative(2, a); !near(v, 2, 1e-15) || !near(d, 1, 1e-15) {
				t.Errorf("%v at a = %g: φ(2) = %g, φ′(2) = %g; want those of abs", p, a, v, d)
			}
		}
		for _, scale := range []float64{1e-200, 1e200} {
			if got, want := p.Threshold(3*scale, scale, 0.9/scale), scale*p.Threshold(3, 1, 0.9); !near(got, want, 1e-14) {
				t.Errorf("%v: the threshold at scale %g is %g, want %g", p, scale, got, want)
			}
		}
		if v, d := p.Value(1e300, 1e300), p.Derivative(1e300, 1e300); !(v > 0 && v <= 1e300 && d >= 0 && d <= 1) {
			t.Errorf("%v where au overflows: φ = %g, φ′ = %g", p, v, d)
		}
		if p.Value(0, 1) != 0 || !math.IsInf(p.Weight(0, 1), 1) {
			t.Errorf("%v at zero: φ = %g, weight = %g", p, p.Value(0, 1), p.Weight(0, 1))
		}
	}
}

func TestThresholdMinimisesItsCost(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 400 {
		y, lambda := 3*random.NormFloat64(), logUniform(random, 3)
		a := MaxA(lambda, 1) * []float64{0, random.Float64(), 1, 1 + 9*random.Float64()}[random.IntN(4)]
		for _, p := range All() {
			cost := func(x float64) float64 { return (y-x)*(y-x)/2 + lambda*p.Value(x, a) }
			x := p.Threshold(y, lambda, a)
			for i := range 501 {
				if other := y * float64(i) / 500; !(cost(x) <= cost(other)+1e-13) {
					t.Fatalf("%v.Threshold(%g, %g, %g) = %g, but %g costs less", p, y, lambda, a, x, other)
				}
			}
			if x != 0 && !near(x+lambda*p.Derivative(x, a), y, 1e-14) {
				t.Fatalf("%v.Threshold(%g, %g, %g) = %g is not stationary", p, y, lambda, a, x)
			}
		}
	}
}

// At MaxA a group of equal cells has zero curvature at the origin; past it, negative.
func TestMaxAIsWhereConvexityEnds(t *testing.T) {
	const lambda, cells, h = 0.7, 5, 1e-4
	for _, p := range []Penalty{Log, Atan, Rat} {
		for _, beta := range []float64{0.99, 1.01} {
			// A lone cell lies in that many groups.
			cost := func(x float64) float64 { return x*x/2 + lambda*cells*p.Value(x, beta*MaxA(lambda, cells)) }
			if convex := cost(0)-2*cost(h)+cost(2*h) > 0; convex != (beta < 1) {
				t.Errorf("%v at β = %g: convex is %v", p, beta, convex)
			}
		}
	}
}

func TestHardAndSoft(t *testing.T) {
	for _, c := range [][3]float64{{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {1.5, 1.5, 0.5}, {-4, -4, -3}} {
		if hard, soft := Hard(c[0], 1), Soft(c[0], 1); hard != c[1] || soft != c[2] {
			t.Errorf("at %g: hard %g, soft %g; want %v", c[0], hard, soft, c[1:])
		}
	}
}

func TestNames(t *testing.T) {
	text, err := json.Marshal(All())
	if err != nil || string(text) != `["abs","log","atan","rat"]` {
		t.Fatalf("got %s, %v", text, err)
	}
	var back []Penalty
	if err := json.Unmarshal([]byte(strings.ToUpper(string(text))), &back); err != nil || !slices.Equal(back, All()) {
		t.Errorf("read back %v, %v", back, err)
	}
	if _, err := Parse("tan"); err == nil || !strings.Contains(err.Error(), `"tan"`) {
		t.Errorf("Parse(tan) gave %v", err)
	}
	if _, err := Penalty(4).MarshalText(); err == nil || !math.IsNaN(Penalty(4).Value(1, 1)) {
		t.Error("a fifth penalty passed for a real one")
	}
}
