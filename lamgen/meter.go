package lamgen

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/ogstune/ogstune/internal/parallel"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tables"
)

// sampler is one way to estimate α².
type sampler interface {
	// batchSize returns the noise samples that a batch takes and the units that it gives.
	batchSize() (cells, units int)
	sample(w *scratch, rng *rand.Rand, lambda float64, mix mixture) (batch, error)
}

// plainMargin is how far, in group extents, the zeros outside the data lower α.
const plainMargin = 5.0

// maxField is the largest field simulated, which takes about 1 GB.
const maxField = 1 << 24

var errTooLarge = errors.New("too large for a table")

// meter measures α for one spec.
type meter struct {
	spec     tables.Spec // canonical
	settings Settings
	// direct is the sampler for large α, and for any α where tail is nil.
	direct sampler
	// tail returns the importance sampler for a mixture of the first windows of set.
	tail func(windows int) planted
	set  *windowSet
	// fixed says that direct has one batch and no more: a quadrature or a recording.
	fixed     bool
	edgeShare float64
	// tailBelow is the α under which importance sampling pays.
	tailBelow float64
	scratch   []scratch
	// spent counts all the noise samples so far.
	spent int64
}

// newMeter takes settings with their defaults filled in.
func newMeter(spec tables.Spec, settings Settings) (*meter, error) {
	cells := 1 << 14
	if rank := len(spreadOf(spec.Canonical()).group); rank > 1 {
		cells = min(max(2500*spreadOf(spec).group.Size(), cells), 1<<(15+rank))
	}
	return newMeterWithFields(spec, settings, cells, plainMargin)
}

func newMeterWithFields(spec tables.Spec, settings Settings, cells int, margin float64) (*meter, error) {
	if err := spec.Validate(); err != nil {
		return nil, err
	}
	spec = spec.Canonical()
	m := &meter{spec: spec, settings: settings, scratch: make([]scratch, settings.Workers)}
	if !isSimulated(spec) {
		direct, err := newRecorded(spec, settings.MaxSamples)
		m.direct, m.fixed = direct, spec.Noise.Kind == noise.Recorded
		return m, err
	}
	source := &medium{spec: spec, spread: spreadOf(spec), marginal: marginalOf(spec.Noise)}
	if source.spread.group.Size() == 1 {
		m.direct, m.fixed = newQuadrature(spec, source.marginal), true
		return m, nil
	}
	smallest := 1.0
	for axis := range source.spread.group {
		smallest *= float64(max(source.spread.cells(axis, 4+2*plainMargin), 1))
	}
	if spec.Noise.Frame != 0 {
		// The spectrum is simulated at up to 32 times the group's width.
		smallest *= 2
	}
	if smallest > maxField {
		return nil, fmt.Errorf("a K of %v is %w: one field of noise around it would have %.2g samples", spec.K, errTooLarge, smallest)
	}
	if spec.Noise.Frame != 0 {
		var err error
		if source.spectrum, err = newSpectrum(spec); err != nil {
			return nil, err
		}
		m.edgeShare = float64(4*source.spectrum.edgeBins) / float64(spec.Noise.Frame)
	}
	m.direct = newPlain(source, cells, margin)
	m.set = newWindowSet(source)
	layouts := make([]*layout, len(m.set.windows)+1)
	m.tail = func(windows int) planted {
		if layouts[windows] == nil {
			layouts[windows] = newLayout(source, m.set, windows, cells)
		}
		return planted{source, m.set, layouts[windows]}
	}
	switch {
	case spec.Noise.Kind == noise.Laplace || spec.Noise.Kind == noise.StudentT:
		m.tailBelow = 0.6
	case len(source.spread.group) == 1:
		m.tailBelow = 0.25
	default:
		m.tailBelow = 0.1
	}
	return m, nil
}

// goal says when a measurement may stop.
type goal struct {
	// stream names the random numbers, so that measurements are independent.
	stream    string
	precision float64
	// leastUnits must be seen before their spread is believed.
	leastUnits int
	maxSamples int64
}

// reading is a measured point, and the mixture that it ended with.
type reading struct {
	tables.Point
	mix mixture
}

// measure samples in rounds until the goal is met or its budget is spent. Each
// batch has its own random stream and the rounds depend only on the results, so
// the worker count has no effect.
func (m *meter) measure(ctx context.Context, lambda float64, mix mixture, g goal) (reading, error) {
	s := m.direct
	if mix != nil {
		s = m.tail(len(mix))
	}
	cells, unitsPerBatch := s.batchSize()
	// Two units are the fewest that have a spread.
	most := max(int(min(g.maxSamples/int64(max(cells, 1)), math.MaxInt32)), ceilDiv(2, unitsPerBatch))
	if m.fixed {
		most = 1
	}
	stream := fmt.Appendf(nil, "%d %s %s %x ", m.settings.Seed, m.spec.Key(), g.stream, lambda)
	var units []unit
	var result tables.Level
	done, round := 0, min(ceilDiv(g.leastUnits, unitsPerBatch), most)
	for round > 0 {
		batches := make([]batch, round)
		err := parallel.For(ctx, len(m.scratch), round, func(_ context.Context, worker, i int) (err error) {
			if turns := m.settings.turns; turns != nil {
				turns <- struct{}{}
				defer func() { <-turns }()
			}
			batches[i], err = s.sample(&m.scratch[worker], newRand(stream, done+i), lambda, mix)
			return err
		})
		if err != nil {
			return reading{}, err
		}
		yields := make([]yield, len(mix)+1)
		for _, b := range batches {
			units = append(units, b.units...)
			for i, y := range b.yields {
				yields[i].add(y)
			}
		}
		if mix != nil {
			mix = mix.adapt(m.set.windows, yields)
		}
		done += round
		if result = level(units, m.edgeShare); result.RelativeStdError <= g.precision {
			break
		}
		// Aim a little past the estimated need, but never more than double.
		need := 1.03 * float64(done) * math.Pow(result.RelativeStdError/g.precision, 2)
		round = min(int(math.Ceil(min(need-float64(done), float64(done)))), most-done, maxRound)
	}
	point := tables.Point{Lambda: lambda, Level: rounded(result), Samples: int64(done) * int64(cells)}
	m.spent += point.Samples
	if m.edgeShare > 0 {
		point.Interior, point.Edge = rounded(level(units, 0)), rounded(level(units, 1))
	}
	return reading{point, mix}, nil
}

// maxRound bounds the batches that are held at once.
const maxRound = 1 << 12

func newRand(stream []byte, batch int) *rand.Rand {
	sum := sha256.Sum256(binary.LittleEndian.AppendUint64(stream[:len(stream):len(stream)], uint64(batch)))
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}
