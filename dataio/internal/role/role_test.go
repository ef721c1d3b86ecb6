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

func noise(seed uint64) []float64 {
	r := rand.New(rand.NewPCG(seed, 9))
	return column(func(int) float64 { return r.NormFloat64() })
}

func named(heading string, x []float64) Column {
	return Column{Headings: []string{heading}, Values: func() []float64 { return x }}
}

// roleOf judges a column that stands after a signal.
func roleOf(heading string, x []float64) Role {
	return Judge(Table{Columns: []Column{named("", noise(1)), named(heading, x)}})[1].Role
}

// printed rounds to so many decimals.
func printed(v float64, decimals int) float64 {
	return math.Round(v*math.Pow10(decimals)) / math.Pow10(decimals)
}

func triangle(i int) float64 { return math.Abs(float64(i%818) - 409) }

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
		"a gain":             {"", column(func(int) float64 { return 2.5 }), Constant},
		"a byte":             {"", whole(func(i int) int { return i % 256 }), Counter},
		"two bits":           {"", whole(func(i int) int { return i % 4 }), Counter},
		"a countdown":        {"", whole(func(i int) int { return 99 - i%100 }), Counter},
		"packets of five":    {"", whole(func(i int) int { return 7000 + i/5 }), Counter},
		"dropped packets":    {"", whole(func(i int) int { return (i + 3*(i/40)) % 1024 }), Counter},
		"a clock":            {"", whole(func(i int) int { return 4 * i % 4096 }), Counter},
		"uneven numbers":     {"PacketCounter", whole(func(i int) int { return 9*i + r.IntN(8) }), Counter},
		"classes":            {"", whole(func(i int) int { return []int{0, 1, 2, 0, 3, 1}[i/500] }), Code},
		"codes":              {"", whole(func(i int) int { return []int{769, 772, 770}[i/1000] }), Code},
		"a flag":             {"", whole(func(i int) int { return i / 70 % 2 }), Code},
		"signs":              {"", whole(func(i int) int { return i/700%2*2 - 1 }), Code},
		"shuffled":           {"class_label", whole(func(int) int { return r.IntN(5) }), Code},
		"coded events":       {"", every(400, func(k int) int { return 1 + k%3 }), Trigger},
		"paced events":       {"", every(100, func(int) int { return 1 }), Trigger},
		"a range":            {"I Range", whole(func(i int) int { return 41 + int(1.9*math.Sin(float64(i)/3)) }), Code},
		"a range in amperes": {"current range", column(func(i int) float64 { return math.Pow10(-i / 90 % 4) }), Code},
		"pulses in volts":    {"TTL (V)", column(func(i int) float64 { return 3.3 * float64(i%200/195) }), Trigger},
		"a set point":        {"T set (°C)", whole(func(i int) int { return 20 + 20*(i/600) }), Code},
		"a second axis":      {"", column(func(i int) float64 { return printed(402+0.61*float64(i)-1e-5*float64(i*i), 2) }), Axis},
		"a falling axis":     {"", column(func(i int) float64 { return 1e7 / (500 + 0.1*float64(i)) }), Axis},
		"uneven masses":      {"m/z", column(func(i int) float64 { return float64(i) + 0.9*r.Float64() }), Axis},
		"a sweep":            {"", column(func(i int) float64 { return printed(0.00244*triangle(i), 3) }), Axis},
		"repeated scans":     {"", column(func(i int) float64 { return 0.25 * float64(i%500) }), Axis},
		"a measured sweep":   {"Ewe/V", column(func(i int) float64 { return 0.002*triangle(i) + 1e-4*r.NormFloat64() }), Axis},
		"one named event":    {"Trigger", every(rows, func(int) int { return 1 }), Trigger},
	} {
		if got := roleOf(c.heading, c.x); got != c.want {
			t.Errorf("%s: taken as %v, want %v", what, got, c.want)
		}
	}
}

func TestWholeSignalsAreNotAnnotations(t *testing.T) {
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
					if got := roleOf("ch1", x); got != Signal {
						t.Errorf("%s at %g from a converter, σ = %g: taken as %v", name, offset, level, got)
					}
				}
			}
			for _, rate := range []float64{0.005, 0.05, 0.5, 50} {
				x := column(func(i int) float64 { return distuv.Poisson{Lambda: rate * (0.2 + shape(i)), Src: r}.Rand() })
				if got := roleOf("counts", x); got != Signal {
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
		if got := roleOf(heading, counts); got != Signal {
			t.Errorf("counts under %q are taken as %v", heading, got)
		}
	}
	if got := roleOf("marker 1", column(func(int) float64 { return r.NormFloat64() })); got != Signal {
		t.Errorf("the position of a marker is taken as %v", got)
	}
	if got := roleOf("", column(func(i int) float64 { return math.Round(2048 + 3*math.Sin(float64(i)/200)) })); got != Signal {
		t.Errorf("a slow, quiet reading is taken as %v", got)
	}
}

func TestQuietAndCoarseSignalsAreNotSetAside(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	wave := func(i int) float64 { return math.Sin(float64(i)/300) + 0.3*math.Sin(float64(i)/77) }
	for heading, x := range map[string][]float64{
		"a quiet wave":     column(func(i int) float64 { return math.Sin(float64(i)/40) + 1e-4*r.NormFloat64() }),
		"field":            column(func(i int) float64 { return math.Sin(float64(i)/40) + 1e-4*r.NormFloat64() }),
		"a quiet ramp":     column(func(i int) float64 { return float64(i) + 0.1*r.NormFloat64() }),
		"a quiet triangle": column(func(i int) float64 { return triangle(i) + 0.1*r.NormFloat64() }),
		"steps of ten":     column(func(i int) float64 { return 10 * math.Round(100+3*wave(i)) }),
		"about zero":       column(func(i int) float64 { return math.Round(1.2 * wave(i)) }),
		"from zero":        column(func(i int) float64 { return math.Round(6 + 5*wave(i)) }),
		"T (°C)":           column(func(i int) float64 { return math.Round(1.3 + wave(i)) }),
		"heart rate":       column(func(i int) float64 { return math.Round(70 + 9*wave(i/10*10)) }),
		"range (m)":        column(func(i int) float64 { return math.Round(50 + 3*wave(i) + 0.2*r.NormFloat64()) }),
		"a last bit":       column(func(int) float64 { return 2048 + 16*math.Round(0.3+0.1*r.NormFloat64()) }),
	} {
		if got := roleOf(heading, x); got != Signal {
			t.Errorf("%s is taken as %v", heading, got)
		}
	}
	rising := column(func(i int) float64 { return float64(i) + 0.1*r.NormFloat64() })
	if axes := Timebase([]Column{named("t", column(func(i int) float64 { return float64(i) / 50 })), named("travel", rising), named("force", noise(2))}); len(axes) != 1 {
		t.Errorf("beside a time, a rising reading is taken as an axis: %v", axes)
	}
}

func TestStoredValuesAreJudged(t *testing.T) {
	const step = 5.0 / 65534
	events := every(400, func(k int) int { return 13107 * (1 + k%3) })
	scaled := named("DC3", column(func(i int) float64 { return step * (events[i] + 0.5) }))
	scaled.Step = step
	declared := named("", noise(3))
	declared.Declared = Auxiliary
	got := Judge(Table{Columns: []Column{named("Cz", noise(2)), scaled, declared}})
	if got[0].Role != Signal || got[1].Role != Trigger || got[2].Role != Auxiliary {
		t.Errorf("got %v", got)
	}
}

func TestAGuessGivesWayIfNoSignalIsLeft(t *testing.T) {
	blocks := whole(func(i int) int { return i / 500 % 2 })
	if got := Judge(Table{Columns: []Column{named("", blocks), named("label", blocks)}}); got[0].Role != Signal || got[1].Role != Code {
		t.Errorf("got %v", got)
	}
}
