package noise_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/noise"
)

func mapOf(t *testing.T, y []float64, shape ...int) *noise.LevelMap {
	t.Helper()
	m, err := noise.Uneven{Values: y, Shape: shape}.Map()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// misfit is the median of the factor by which a map misses the levels.
func misfit(m *noise.LevelMap, levels []float64) float64 {
	gaps := make([]float64, len(levels))
	for i, level := range levels {
		gaps[i] = math.Abs(math.Log(m.Sigma * math.Sqrt(m.VarianceAt(i)) / level))
	}
	return math.Exp(numeric.Quantile(gaps, 0.5))
}

func TestMapFindsLevelsUnderAnySignal(t *testing.T) {
	const n = 6000
	for i, shape := range synth.Shapes {
		if shape.Family == synth.RandomFamily {
			continue
		}
		kind, x := []synth.Unevenness{synth.Ramp, synth.Step, synth.Patches}[i%3], shape.Draw(n, 1)
		y, levels := kind.Add(x, synth.RMS(x)/3, uint64(i))
		if m := mapOf(t, y, n); !m.Evident || misfit(m, levels) > 1.15 {
			t.Errorf("%s in %s: evident is %v, and the level is off by %.2f", shape.Name, kind.Name, m.Evident, misfit(m, levels))
		}
	}
}

func TestSignalsInSteadyNoiseAreNoRiseInIt(t *testing.T) {
	for i, c := range synth.Cases(4) {
		if i%5 != 0 || c.Samples > 2500 {
			continue
		}
		if y, _, _ := c.Data(); mapOf(t, y, len(y)).Evident {
			t.Error(c)
		}
	}
}

func TestAWhiteEventThatDiesAwayIsNoRiseInTheNoise(t *testing.T) {
	y := synth.Modulated(synth.White(4000, 1), func(along float64) float64 {
		if along < 0.3 {
			return 1
		}
		return 1 + 15*math.Exp((0.3-along)/0.12)
	})
	if mapOf(t, y, len(y)).Evident {
		t.Error("it is taken for noise")
	}
}

func TestMapOfAnImageTellsNoiseFromTexture(t *testing.T) {
	const rows, columns = 160, 200
	white, levels := synth.White(rows*columns, 1), make([]float64, rows*columns)
	noisy, textured := make([]float64, len(white)), synth.White(len(white), 2)
	for i := range white {
		levels[i] = 1
		if row, column := i/columns, i%columns; math.Hypot(float64(row-80), float64(column-120)) < 55 {
			levels[i] = 4
			textured[i] += 2 * (white[i] + 0.5*(white[i-1]+white[i-columns]) + 0.25*white[i-columns-1]) * 3
		}
		noisy[i] = 30*math.Sin(float64(i%columns)/9) + levels[i]*white[i]
	}
	if m := mapOf(t, noisy, rows, columns); !m.Evident || misfit(m, levels) > 1.06 {
		t.Errorf("evident is %v, and the level is off by %.2f", m.Evident, misfit(m, levels))
	}
	if mapOf(t, textured, rows, columns).Evident {
		t.Error("a patch of texture is taken for noise")
	}
}

func TestScatterMeasuresTheFactorOfErrorBarsInTrueTime(t *testing.T) {
	times := synth.Nights(2000, 1)
	y, errors := synth.Ragged.Add(synth.LightCurve(times, 0, 1), 1e-4, 1)
	floats.Scale(1.0/3, errors)
	s, err := noise.Uneven{Values: y, Shape: []int{len(y)}, Times: times}.Scatter(errors)
	if err != nil || math.Abs(s.Sigma-3) > 0.3 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestMapTakesDataOfAnySize(t *testing.T) {
	for _, shape := range [][]int{{1}, {7}, {8}, {9}, {17}, {128}, {1, 9}, {9, 2}, {3, 3}, {8, 8, 3}, {9, 1, 10}} {
		size := 1
		for _, n := range shape {
			size *= n
		}
		for _, y := range [][]float64{synth.White(size, 1), make([]float64, size)} {
			m := mapOf(t, y, shape...)
			if v := m.CeilingAt(size - 1); m.Evident || !(v > 0) || !(m.Sigma >= 0 && m.Sigma < 3) {
				t.Errorf("%v: got %+v, and the variance %g", shape, m.Level, v)
			}
		}
	}
}
