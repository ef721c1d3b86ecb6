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
	// batchSize returns the noise samples that a batch takes and the replicates that it gives.
	batchSize() (cells, replicates int)
	drawBatch(w *scratch, rng *rand.Rand, lambda float64, mix mixture) (batch, error)
}

// plainMargin is how far, in group extents, the zeros outside the data lower α.
const plainMargin = 5.0

// maxCells is the largest array simulated, which takes about 1 GB.
const maxCells = 1 << 24

var errTooLarge = errors.New("too large for a table")

// alphaEstimator measures α for one spec.
type alphaEstimator struct {
	spec     tables.Spec // canonical
	settings Settings
	// direct is the sampler for large α, and for any α where tail is nil.
	direct sampler
	// tail returns the importance sampler for a mixture of the first windows of set.
	tail func(windows int) importanceSampler
	set  *windowSet
	// planted takes the place of tail for a redundant transform. Its mixture is its own, so an empty one stands for it.
	planted sampler
	// fixed says that direct has one batch and no more: a quadrature or a recording.
	fixed     bool
	edgeShare float64
	// tailBelow is the α under which importance sampling pays.
	tailBelow float64
	scratch   []scratch
	// spent counts all the noise samples so far.
	spent int64
}

// newAlphaEstimator takes settings with their defaults filled in.
func newAlphaEstimator(spec tables.Spec, settings Settings) (*alphaEstimator, error) {
	cells := 1 << 14
	if rank := len(influenceOf(spec.Canonical()).group); rank > 1 {
		cells = min(max(2500*influenceOf(spec).group.Size(), cells), 1<<(15+rank))
	}
	return newSizedEstimator(spec, settings, cells, plainMargin)
}

func newSizedEstimator(spec tables.Spec, settings Settings, cells int, margin float64) (*alphaEstimator, error) {
	if err := spec.Validate(); err != nil {
		return nil, err
	}
	spec = spec.Canonical()
	est := &alphaEstimator{spec: spec, settings: settings.suiting(spec), scratch: make([]scratch, settings.Workers)}
	if isRedundant(spec) {
		field, err := newRedundantField(spec)
		if err != nil {
			return nil, err
		}
		est.direct, est.planted, est.tailBelow = field, newPlantedField(field), field.plantingPaysBelow()
		return est, nil
	}
	if !isSimulated(spec) {
		direct, err := newRecordingSampler(spec, settings.MaxSamples)
		est.direct, est.fixed = direct, spec.Noise.Kind == noise.Recorded
		return est, err
	}
	source := &simulator{spec: spec, influence: influenceOf(spec), marginal: marginalOf(spec.Noise)}
	if source.influence.group.Size() == 1 {
		est.direct, est.fixed = newQuadrature(spec, source.marginal), true
		return est, nil
	}
	smallest := 1.0
	for axis := range source.influence.group {
		smallest *= float64(max(source.influence.cells(axis, 4+2*plainMargin), 1))
	}
	if spec.Noise.Frame != 0 {
		// The spectrum is simulated at up to 32 times the group's width.
		smallest *= 2
	}
	if smallest > maxCells {
		return nil, fmt.Errorf("a K of %v is %w: one field of noise around it would have %.2g samples", spec.K, errTooLarge, smallest)
	}
	if spec.Noise.Frame != 0 {
		var err error
		if source.spectrum, err = newSpectrum(spec); err != nil {
			return nil, err
		}
		est.edgeShare = float64(4*source.spectrum.edgeBins) / float64(spec.Noise.Frame)
	}
	est.direct = newPlainSampler(source, cells, margin)
	est.set = newWindowSet(source)
	layouts := make([]*siteLayout, len(est.set.windows)+1)
	est.tail = func(windows int) importanceSampler {
		if layouts[windows] == nil {
			layouts[windows] = newSiteLayout(source, est.set, windows, cells)
		}
		return importanceSampler{source, est.set, layouts[windows]}
	}
	switch {
	case spec.Noise.Kind == noise.Laplace || spec.Noise.Kind == noise.StudentT:
		est.tailBelow = 0.6
	case len(source.influence.group) == 1:
		est.tailBelow = 0.25
	default:
		est.tailBelow = 0.1
	}
	return est, nil
}

// stoppingRule says when a measurement may stop.
type stoppingRule struct {
	// stream names the random numbers, so that measurements are independent.
	stream    string
	precision float64
	// leastReplicates must be seen before their spread is believed.
	leastReplicates int
	maxSamples      int64
}

// measurement is a measured point, and the mixture that it ended with.
type measurement struct {
	tables.Point
	mix mixture
}

// measure samples in rounds until the rule is met or its budget is spent. Each
// batch has its own random stream and the rounds depend only on the results, so
// the worker count has no effect.
func (est *alphaEstimator) measure(ctx context.Context, lambda float64, mix mixture, rule stoppingRule) (measurement, error) {
	s := est.direct
	if len(mix) > 0 {
		s = est.tail(len(mix))
	} else if mix != nil {
		s = est.planted
	}
	cells, perBatch := s.batchSize()
	if est.planted != nil && cells > 1<<19 { // so large a field holds many survivors
		rule.leastReplicates = max(2, rule.leastReplicates*2/5)
	}
	// Two replicates are the fewest that have a spread.
	most := max(int(min(rule.maxSamples/int64(max(cells, 1)), math.MaxInt32)), ceilDiv(2, perBatch))
	if est.fixed {
		most = 1
	}
	stream := fmt.Appendf(nil, "%d %s %s %x ", est.settings.Seed, est.spec.Key(), rule.stream, lambda)
	var replicates []replicate
	var result tables.Level
	done, round := 0, min(ceilDiv(rule.leastReplicates, perBatch), most)
	for round > 0 {
		batches := make([]batch, round)
		err := parallel.For(ctx, len(est.scratch), round, func(_ context.Context, worker, i int) (err error) {
			if turns := est.settings.turns; turns != nil {
				turns <- struct{}{}
				defer func() { <-turns }()
			}
			batches[i], err = s.drawBatch(&est.scratch[worker], newRand(stream, done+i), lambda, mix)
			return err
		})
		if err != nil {
			return measurement{}, err
		}
		yields := make([]yield, len(mix)+1)
		for _, b := range batches {
			replicates = append(replicates, b.replicates...)
			for i, y := range b.yields {
				yields[i].add(y)
			}
		}
		if len(mix) > 0 {
			mix = mix.adapt(est.set.windows, yields)
		}
		done += round
		if result = level(replicates, est.edgeShare); result.RelativeStdError <= rule.precision {
			break
		}
		// Aim a little past the estimated need, but never more than double.
		need := 1.03 * float64(done) * math.Pow(result.RelativeStdError/rule.precision, 2)
		round = min(int(math.Ceil(min(need-float64(done), float64(done)))), most-done, maxRound)
	}
	point := tables.Point{Lambda: lambda, Level: rounded(result), Samples: int64(done) * int64(cells)}
	est.spent += point.Samples
	if est.edgeShare > 0 {
		point.Interior, point.Edge = rounded(level(replicates, 0)), rounded(level(replicates, 1))
	}
	return measurement{point, mix}, nil
}

// maxRound bounds the batches that are held at once.
const maxRound = 1 << 12

func newRand(stream []byte, batch int) *rand.Rand {
	sum := sha256.Sum256(binary.LittleEndian.AppendUint64(stream[:len(stream):len(stream)], uint64(batch)))
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}
