package mend

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ogstune/ogstune/internal/synth"
)

func noisy(x []float64, sigma float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, sigma, synth.White(len(x), 9))
}

// The oracle is the conditional mean from the dense covariance, which is summed from the impulse response.
func TestInterpolationIsTheConditionalMean(t *testing.T) {
	x := synth.Colored(40, 1, synth.Pink)
	m, at := fit(x, 3), []int{0, 1, 7, 8, 9, 11, 30, 37, 38, 39}
	response := make([]float64, 2000)
	for i := range response {
		for k := 1; k <= min(i, m.order()); k++ {
			response[i] -= m.filter[k] * response[i-k]
		}
		response[0] = 1
	}
	covariance := func(i, j int) float64 {
		lag := max(i-j, j-i)
		return floats.Dot(response[lag:], response[:len(response)-lag])
	}
	known := slices.DeleteFunc(span(0, len(x)), func(i int) bool { return slices.Contains(at, i) })
	among, values := mat.NewDense(len(known), len(known), nil), mat.NewVecDense(len(known), nil)
	for a, i := range known {
		values.SetVec(a, x[i])
		for b, j := range known {
			among.Set(a, b, covariance(i, j))
		}
	}
	if err := values.SolveVec(among, values); err != nil {
		t.Fatal(err)
	}
	m.interpolate(x, at, nil)
	for _, i := range at {
		want := 0.0
		for a, j := range known {
			want += covariance(i, j) * values.AtVec(a)
		}
		if math.Abs(x[i]-want) > 1e-8 {
			t.Errorf("sample %d is %g, want %g", i, x[i], want)
		}
	}
}

func TestBridgesFollowTonesAndLayers(t *testing.T) {
	tones := synth.WithHum(make([]float64, 3000), 0.043, 0, 1, 0.5)
	layers := make([]float64, 3000) // rough along the rows, and the same in each
	for i := range layers {
		layers[i] = math.Sin(2.1 * float64(i%50))
	}
	for _, c := range []struct {
		x     []float64
		shape []int
	}{{tones, []int{3000}}, {layers, []int{60, 50}}} {
		given := noisy(c.x, 0.01)
		y := synth.WithGaps(given, 0.1, 10, 2)
		missing := Missing(y, 1)
		Bridge(y, missing, c.shape, 1)
		if snr := synth.SNR(c.x, y); !(snr > 30) {
			t.Errorf("shape %v: %.1f dB", c.shape, snr)
		}
		for i := range y {
			if !missing[i] && y[i] != given[i] {
				t.Fatalf("observed sample %d changed", i)
			}
		}
	}
}

func TestImitationsHaveTheLevelOfTheNoise(t *testing.T) {
	x := synth.WithHum(make([]float64, 8000), 0.01, 0, 20)
	y := synth.WithGaps(noisy(x, 1), 0.2, 1, 3)
	Imitate(y, Missing(y, 1), 1)
	if floats.Sub(y, x); math.Abs(synth.RMS(y)-1) > 0.05 {
		t.Errorf("noise of 1 became %.3f", synth.RMS(y))
	}
}

func TestClicksGoAndEventsStay(t *testing.T) {
	for name, c := range map[string]struct {
		x              []float64
		width, longest int
	}{
		"heart":        {synth.Heartbeats(6000, 500, 1), 1, 3},
		"coarse heart": {synth.Heartbeats(6000, 100, 1), 1, 3},
		"knocks":       {synth.Knocks(6000, 400, 0.01, 1), 1, 14},
		"tones":        {synth.WithHum(make([]float64, 6000), 0.03, 0.1, 1, 0.5), 8, 18},
	} {
		sound := noisy(c.x, synth.RMS(c.x)/10)
		if replaced := Declick(slices.Clone(sound), c.longest); replaced != nil {
			t.Errorf("%s: sample %d of sound data was replaced", name, slices.Index(replaced, true))
		}
		y := synth.WithClicks(sound, 12, c.width, 2*slices.Max(c.x), 4)
		for i := range y {
			// A click that a model sees together with a knock may be taken for part of it.
			if name == "knocks" && slices.Max(c.x[max(0, i-mostOrder):min(len(y), i+mostOrder)]) > 0.5 {
				y[i] = sound[i]
			}
		}
		before := floats.Distance(y, sound, 2)
		if Declick(y, c.longest); floats.Distance(y, sound, 2) > before/10 {
			t.Errorf("%s: %.2f of the clicks is left", name, floats.Distance(y, sound, 2)/before)
		}
	}
}

// One click in each of many equal stretches is no rhythm, though more of its intervals are alike than by chance.
func TestClicksThatAreSpreadEvenlyGo(t *testing.T) {
	sound := noisy(synth.WithHum(make([]float64, 6000), 0.01, 0, 1), 0.01)
	for seed := range uint64(6) {
		y := synth.WithClicks(sound, 12, 2, 2, seed)
		if Declick(y, 3); floats.Distance(y, sound, math.Inf(1)) > 0.1 {
			t.Errorf("seed %d: clicks are left", seed)
		}
	}
}

func TestClicksAtTheEdgeOfAGapGo(t *testing.T) {
	for name, x := range map[string][]float64{
		"tone": synth.WithHum(make([]float64, 6000), 0.08, 0, 1), "heartbeats": synth.Heartbeats(6000, 500, 1), "syllables": synth.Syllables(6000, 1),
	} {
		sound, _ := synth.Mix(x, synth.White(len(x), 1), 20)
		y, top := slices.Clone(sound), slices.Max(sound)
		for i := 1; i <= 6; i++ {
			y[1000+i], y[2500-i], y[4000-i], y[4000+i] = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		}
		clicks := []int{1000, 2500, 4000} // before a gap, after one, and between two
		for _, at := range clicks {
			y[at] = 4 * top
		}
		Declick(y, 3)
		for _, at := range clicks {
			if !(math.Abs(y[at]-sound[at]) < top/2) {
				t.Errorf("%s: sample %d is %g, want about %g", name, at, y[at], sound[at])
			}
		}
	}
}

func TestClicksBesideAResonance(t *testing.T) {
	quake := make([]float64, 6000)
	for i := range 1500 {
		quake[1500+i] = 1000 * math.Exp(-float64(i)/60) * (math.Sin(2*float64(i)) + math.Sin(1.3*float64(i))/2)
	}
	sound := noisy(quake, 1)
	for _, at := range []int{290, 910, 1100, 1300, 2300, 2450} {
		y := slices.Clone(sound)
		y[at], y[at+1] = 3000, 3000
		if Declick(y, 3); floats.Distance(y, sound, math.Inf(1)) > 10 {
			t.Errorf("at %d an error of %.0f is left", at, floats.Distance(y, sound, math.Inf(1)))
		}
	}
	// The model spreads a click's surprise over the samples beside it.
	y := slices.Clone(sound)
	y[900], y[901] = 3000, 3000
	for _, i := range []int{897, 904} {
		if e := newClickSearch(fit(sound, mostOrder), y, sound, 3).takeOut(i); e.lo != 900 || e.hi != 902 {
			t.Errorf("the surprise at %d is put down to samples %d up to %d", i, e.lo, e.hi)
		}
	}
}

func TestHotPixelsGoAndLinesStay(t *testing.T) {
	y := synth.White(40*50, 1)
	for i := range 50 {
		y[20*50+i] += 30
	}
	hot := []int{0, 333, 1507}
	for _, i := range hot {
		y[i] -= 25
	}
	var found []int
	for lo := range Runs(Despeckle(y, []int{40, 50}, 1)) {
		found = append(found, lo)
	}
	if !slices.Equal(found, hot) || slices.Min(y) < -5 {
		t.Errorf("found %v, and left %g", found, slices.Min(y))
	}
}

func TestAnyLengthStaysFinite(t *testing.T) {
	for n := 1; n < 200; n += 7 {
		for _, scale := range []float64{0, 1e-200, 1, 1e200} {
			y := synth.WithGaps(synth.White(n, 1), 0.5, 1+n%3, uint64(n))
			floats.Scale(scale, y)
			missing := Missing(y, 1)
			Imitate(y, missing, 1)
			Bridge(y, missing, []int{n}, 1)
			y[0], y[n-1] = 50*scale, -50*scale
			Declick(y, 50)
			if sum := floats.Sum(y); sum-sum != 0 {
				t.Errorf("%d samples of size %g sum to %g", n, scale, sum)
			}
		}
	}
}

func TestNoiseAmongGapsIsNoClick(t *testing.T) {
	for _, every := range []int{4, 10, 30, 700} {
		y, marks := synth.White(6000, 2), synth.White(6000, 3)
		for i := range y {
			if int(1e6*math.Abs(marks[i]))%every != 0 && i != 3000 {
				y[i] = math.NaN()
			}
		}
		if replaced := Declick(slices.Clone(y), 3); slices.Contains(replaced, true) {
			t.Errorf("with one sample in %d observed, sample %d is replaced", every, slices.Index(replaced, true))
		}
		y[3000] = 1e4
		if Declick(y, 3); every < 700 && math.Abs(y[3000]) > 10 {
			t.Errorf("with one sample in %d observed, a wild one stays", every)
		}
	}
}
