package risk

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/model"
)

// A BlackBox is an estimator for denoisers that know nothing of σ, baselines or changes of
// variable. They take the values as recorded, in the data's units, and give back the like.
type BlackBox struct {
	*Estimator
	// Recorded holds the data, and then the data with each probe.
	Recorded [][]float64
	sigma    float64
	posed    []float64 // the data as SURE has them, before any weights
}

// NewBlackBox takes the data that r was made from. If their values lie a quantum apart, so do
// the probed ones, or a denoiser that reads whole numbers would never see a probe.
func NewBlackBox(r *Estimator, nd *model.Data, quantum float64, seed uint64) (*BlackBox, error) {
	y, err := r.Tiles.Gather(nil, nd.Read)
	if err != nil {
		return nil, err
	}
	const stream = 0x726f756e64
	random := rand.New(rand.NewPCG(seed, stream))
	b := &BlackBox{Estimator: r, Recorded: [][]float64{y}, sigma: nd.Noise.Sigma, posed: r.probing.scale(slices.Clone(r.problem.Y), -1)}
	for _, probed := range r.Inputs()[1:] {
		moved := r.probing.scale(slices.Clone(probed), -1)
		floats.Sub(moved, b.posed)
		if r.Gaps != nil {
			floats.Add(moved, r.Y)
			floats.SubTo(moved, r.followProbe(moved), r.Y)
		}
		for i, v := range moved {
			v *= b.sigma
			if quantum > 0 && r.problem.Counts == nil {
				v = quantum * math.Floor(v/quantum+random.Float64()) // its mean is v
			}
			moved[i] = y[i] + v
		}
		b.Recorded = append(b.Recorded, moved)
	}
	return b, nil
}

// Pose fills dst with what SURE is to see of a denoiser's output.
func (b *BlackBox) Pose(dst, output []float64) {
	for i, v := range output {
		dst[i] = b.posed[i]
		if b.Gaps == nil || !b.Gaps[i] {
			dst[i] += (v - b.Recorded[0][i]) / b.sigma
		}
	}
	b.probing.scale(dst, 1)
}

// Posed returns the denoiser that gives these outputs, one for each input.
func (b *BlackBox) Posed(outputs [][]float64) sure.ByInput {
	return func(dst []float64, input int, _ float64) error {
		b.Pose(dst, outputs[input])
		return nil
	}
}

// NoiseSample returns a draw of noise with the data's colour, in their units.
func (b *BlackBox) NoiseSample(seed uint64) []float64 {
	const stream = 0x73616d706c65
	random := rand.New(rand.NewPCG(seed, stream))
	noise := make([]float64, len(b.posed))
	for i := range noise {
		noise[i] = b.sigma * random.NormFloat64() / math.Sqrt(float64(b.Tiles.Parts))
	}
	inTurn(b.problem.Color)(noise)
	return noise
}

// HasStep reports whether the probes have the step of the estimator's settings, as all but those of counts do.
func (b *BlackBox) HasStep() bool { return b.problem.Counts == nil }
