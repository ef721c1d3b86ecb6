package role

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

const rows = 3000

func column(value func(i int) float64) []float64 {
	x := make([]float64, rows)
	for i := range x {
		x[i] = value(i)
	}
	return x
}

func whole(value func(i int) int) []float64 {
	return column(func(i int) float64 { return float64(value(i)) })
}

// every returns zeros, with code(k) at each period-th row.
func every(period int, code func(k int) int) []float64 {
	return whole(func(i int) int {
		if i%period != period/2 {
			return 0
		}
		return code(i / period)
	})
}

func TestAnnotations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for what, c := range map[string]struct {
		heading string
		x       []float64
		want    Role
	}{
		"a gain":          {"", column(func(int) float64 { return 2.5 }), Constant},
		"a byte":          {"", whole(func(i int) int { return i % 256 }), Counter},
		"two bits":        {"", whole(func(i int) int { return i % 4 }), Counter},
		"a countdown":     {"", whole(func(i int) int { return 99 - i%100 }), Counter},
		"packets of five": {"", whole(func(i int) int { return 7000 + i/5 }), Counter},
		"dropped packets": {"", whole(func(i int) int { return (i + 3*(i/40)) % 1024 }), Counter},
		"a clock":         {"", whole(func(i int) int { return 4 * i % 4096 }), Counter},
		"uneven numbers":  {"PacketCounter", whole(func(i int) int { return 9*i + r.IntN(8) }), Counter},
		"classes":         {"", whole(func(i int) int { return []int{0, 1, 2, 0, 3, 1}[i/500] }), Labels},
		"codes":           {"", whole(func(i int) int { return []int{769, 772, 770}[i/1000] }), Labels},
		"a flag":          {"", whole(func(i int) int { return i / 70 % 2 }), Labels},
		"signs":           {"", whole(func(i int) int { return i/700%2*2 - 1 }), Labels},
		"shuffled":        {"class_label", whole(func(int) int { return r.IntN(5) }), Labels},
		"coded events":    {"", every(400, func(k int) int { return 1 + k%3 }), Markers},
		"paced events":    {"", every(100, func(int) int { return 1 }), Markers},
		"one named event": {"Trigger", every(rows, func(int) int { return 1 }), Markers},
	} {
		if got := Of(c.heading, c.x); got != c.want {
			t.Errorf("%s: taken as %v, want %v", what, got, c.want)
		}
	}
}

func TestWholeMeasurementsAreNotAnnotations(t *testing.T) {
	shapes := map[string]func(i int) float64{
		"flat":   func(int) float64 { return 0.2 },
		"sine":   func(i int) float64 { return 3 + 3*math.Sin(float64(i)/200) },
		"ramp":   func(i int) float64 { return float64(i) },
		"saw":    func(i int) float64 { return float64(i % 256) },
		"blocks": func(i int) float64 { return float64(i / 500 % 3 * 4) },
	}
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 2))
		for name, shape := range shapes {
			for _, level := range []float64{0.3, 1, 20} {
				for _, offset := range []float64{0, 2048} {
					x := column(func(i int) float64 { return math.Round(offset + shape(i) + level*r.NormFloat64()) })
					if got := Of("ch1", x); got != Measurement {
						t.Errorf("%s at %g from a converter, σ = %g: taken as %v", name, offset, level, got)
					}
				}
			}
			for _, rate := range []float64{0.005, 0.05, 0.5, 50} {
				x := column(func(i int) float64 { return distuv.Poisson{Lambda: rate * (0.2 + shape(i)), Src: r}.Rand() })
				if got := Of("counts", x); got != Measurement {
					t.Errorf("%s in photons, at a rate of %g: taken as %v", name, rate, got)
				}
			}
		}
	}
}

func TestANameAloneMakesNoAnnotation(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	counts := column(func(int) float64 { return distuv.Poisson{Lambda: 3, Src: r}.Rand() })
	for _, heading := range []string{"Geiger counter", "trigger", "stage", "fluid", "Id (mA)", "events"} {
		if got := Of(heading, counts); got != Measurement {
			t.Errorf("counts under %q are taken as %v", heading, got)
		}
	}
	if got := Of("marker 1", column(func(int) float64 { return r.NormFloat64() })); got != Measurement {
		t.Errorf("the position of a marker is taken as %v", got)
	}
	if got := Of("", column(func(i int) float64 { return math.Round(2048 + 3*math.Sin(float64(i)/200)) })); got != Measurement {
		t.Errorf("a slow, quiet reading is taken as %v", got)
	}
}
