package lamgen

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tables"
)

// A tilt by Eⁿ has mean(E) = moment(n+1)/moment(n), and mean(1/E) = moment(n−1)/moment(n).
func TestTiltsHaveTheirMoments(t *testing.T) {
	const frames, first, order, draws = 8, 3, 9, 3000
	for _, frame := range []int{16, 18} {
		s, err := newSpectrum(tables.Spec{K: ogs.Shape{2, 2}, Noise: noise.STFT(frame)})
		if err != nil {
			t.Fatal(err)
		}
		transform, bins := s.transform, s.transform.Bins()
		for _, p := range []patch{{s, 1, 4, 5}, {s, 2, 0, 3}, {s, 3, bins - 2, bins}, {s, 3, 1, bins - 1}} {
			var planter tilt = basisTilt{p}
			if p.low != 1 {
				planter = newPowerTilt(p, s.responses())
			}
			rng := rand.New(rand.NewPCG(1, 2))
			var energies, inverses, excesses []float64
			for i := range uint64(draws) {
				x := noise.AddGaussian(nil, make([]float64, (frames-1)*transform.Hop()), 1, i)
				changes := make([]complex128, frames*bins)
				excesses = append(excesses, planter.plant(changes, transform.Forward(nil, x), rng, first, order))
				floats.Add(x, transform.Inverse(nil, changes, len(x)))
				c, cells := transform.Forward(nil, x), make([]float64, frames*bins)
				if s.products(cells, c, c, grid{frames, bins}, 0); p.low == 1 {
					s.basisEnergies(cells, c, grid{frames, bins}, 0)
				}
				var energy float64
				for _, at := range (grid{frames, bins}).box([]int{first, p.low}, []int{p.frames, p.high - p.low}) {
					energy += cells[at]
				}
				energies, inverses = append(energies, energy), append(inverses, 1/energy)
			}
			for want, values := range map[float64][]float64{
				math.Exp(planter.logMoment(order+1) - planter.logMoment(order)): energies,
				math.Exp(planter.logMoment(order-1) - planter.logMoment(order)): inverses,
				0: excesses,
			} {
				if mean, spread := stat.MeanStdDev(values, nil); math.Abs(mean-want) > 4*spread/math.Sqrt(draws) {
					t.Errorf("frame %d, bins %d to %d: got a mean of %g, want %g", frame, p.low, p.high, mean, want)
				}
			}
		}
	}
}

// BenchmarkSampleEfficiency reports the samples that each method needs for an
// error of 1 % at K = 5, λ = 1.2σ. Those of importance sampling include its pilots.
// Plain sampling meets one survivor in about ten million samples, so it takes half a minute.
func BenchmarkSampleEfficiency(b *testing.B) {
	ctx := context.Background()
	for b.Loop() {
		m, err := checkedEstimator(tables.Spec{K: ogs.Shape{5}}, Settings{})
		if err != nil {
			b.Fatal(err)
		}
		pilot, err := m.settle(ctx, 1.2)
		if err != nil {
			b.Fatal(err)
		}
		tilted, err := m.refine(ctx, pilot)
		if err != nil {
			b.Fatal(err)
		}
		spent := float64(m.spent)
		plain, err := m.measure(ctx, 1.2, nil, stoppingRule{leastReplicates: 2, maxSamples: 1e9})
		if err != nil {
			b.Fatal(err)
		}
		plainNeed := float64(plain.Samples) * math.Pow(plain.RelativeStdError/tilted.RelativeStdError, 2)
		b.ReportMetric(spent, "samples")
		b.ReportMetric(plainNeed, "plain-samples")
		b.ReportMetric(plainNeed/spent, "times-fewer")
		b.Logf("importance sampling %+v; plain %+v", tilted.Level, plain.Level)
	}
}

// BenchmarkPaperTable computes the paper's 16 shapes to 2 %, down to α = 1e-4.
func BenchmarkPaperTable(b *testing.B) {
	job := Job{Specs: []tables.Spec{{K: ogs.Shape{2, 8}}}}
	for rows := 1; rows <= 5; rows++ {
		for columns := rows; columns <= 5; columns++ {
			job.Specs = append(job.Specs, tables.Spec{K: ogs.Shape{rows, columns}})
		}
	}
	for b.Loop() {
		if _, err := Generate(context.Background(), job, Settings{Precision: 0.02, MinAlpha: 1e-4}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkQuick(b *testing.B) {
	for _, spec := range []tables.Spec{
		{K: ogs.Shape{8, 2}, Noise: noise.STFT(512)},
		{K: ogs.Shape{4, 8}, Noise: noise.STFT(512)},
		{K: ogs.Shape{24}},
		{K: ogs.Shape{3, 3, 3}},
	} {
		b.Run(spec.K.String(), func(b *testing.B) {
			for b.Loop() {
				if _, err := Quick(spec, 1.2/math.Sqrt(float64(spec.K.Size()))); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
