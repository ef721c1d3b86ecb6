package tune

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/predict"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/sure"
)

// A blur is a kernel made ready for some data.
type blur struct {
	*Deconvolution
	unit        []float64 // the kernel at a greatest gain of 1
	least, peak float64   // of its own gains
	rho         float64
	equalized   bool // whether risks are, as all but those that measure the noise
}

func newBlur(d *Deconvolution) *blur {
	b := &blur{Deconvolution: d}
	b.least, b.peak = d.gains()
	b.unit = floats.ScaleTo(make([]float64, len(d.Kernel)), 1/b.peak, d.Kernel)
	return b
}

// couple sets ρ. The rounds divide by the kernel where its gain² is above ρ, and leave
// the rest to OGS; so ρ falls with the noise, down to the least gain².
func (b *blur) couple(nd *noisyData) {
	_, scatter, _ := nd.scatter()
	b.rho = max(1e-4, min(0.25*nd.noise.Sigma/max(scatter, nd.noise.Sigma), 0.05), b.least/b.peak*(b.least/b.peak))
}

// steadyGain is what a baseline is multiplied by. One that the kernel all but blocks came after it, and is dropped.
func (b *blur) steadyGain() float64 {
	if sum := floats.Sum(b.Kernel); math.Abs(sum) > 0.1*b.peak {
		return 1 / sum
	}
	return 0
}

// proximalStep runs a filter, in its own domain, on values of this layout whose noise has the level sigma.
func (f Filter) proximalStep(l layout, sigma float64, w *workspace) (inverse.Shrink, error) {
	t, err := f.domain().transform(f, l)
	var a analysis
	return func(x []float64, lambda float64) error {
		a = t.analyze(excerpt{values: x, shape: l.shape, parts: l.parts, continuation: func() []predict.Guess { return nil }}, a, w)
		return a.shrink(x, lambda, sigma, w)
	}, err
}

// reshaped returns the layout of a part of the data, or of a padded copy.
func (l layout) reshaped(shape ogs.Shape) layout {
	l.shape, l.given = shape, shape
	return l
}

// A deblurring solves for the signal under blocks of one shape. It is for one goroutine at a time.
type deblurring struct {
	*blur
	convolution *inverse.Convolution
	shrink      inverse.Shrink
	rounds      int
	workspace   workspace
	estimate    []float64 // times the kernel's greatest gain
}

func (b *blur) deblurring(ctx context.Context, f Filter, l layout, workers int) (_ *deblurring, err error) {
	const copies = 18 // the solver's arrays and their spectra
	if err := heap.CheckRoom(copies * 8 * int64(l.samples())); err != nil {
		return nil, err
	}
	d := &deblurring{blur: b, rounds: b.roundsFor(f), workspace: workspace{solver: ogs.Workspace{Workers: workers, Cancel: ctx.Done()}}}
	if d.convolution, err = inverse.NewConvolution(b.unit, b.Shape, b.Origin, l.shape); err != nil {
		return nil, err
	}
	padded := l.reshaped(d.convolution.Shape())
	d.estimate = make([]float64, padded.samples())
	d.shrink, err = f.proximalStep(padded, 1/math.Sqrt(b.rho), &d.workspace)
	return d, err
}

// solve takes y and λ in units of σ.
func (d *deblurring) solve(ctx context.Context, y []float64, masked []bool, lambda float64) (inverse.Status, error) {
	clear(d.estimate)
	settings := inverse.Settings{Lambda: lambda * floats.Norm(d.unit, 2), Rho: d.rho, Rounds: d.rounds}
	return inverse.Solve(ctx, d.estimate, d.convolution.Fit(y, masked), d.shrink, settings)
}

// A reblurring is the denoiser that SURE can judge: it deconvolves each tile, and blurs the estimate again.
type reblurring struct {
	size   int // of a tile
	masked []bool
	run    func(dst, y []float64, masked []bool, lambda float64) error
	values []float64
}

func (reblurring) margins() margins { return margins{} }

func (r reblurring) analyze(x excerpt, _ analysis, _ *workspace) analysis {
	r.values = x.values
	return r
}

func (r reblurring) shrink(dst []float64, lambda, _ float64, _ *workspace) (err error) {
	for at := 0; at < len(dst) && err == nil; at += r.size {
		var masked []bool
		if r.masked != nil {
			masked = r.masked[at:][:r.size]
		}
		err = r.run(dst[at:][:r.size], r.values[at:][:r.size], masked, lambda)
	}
	return err
}

// A run costs some thirty of plain OGS, so risks come from fewer samples and probes.
const (
	blurredScreening = 1 << 14
	blurredFinal     = 1 << 15
	blurredProbing   = 1 << 13 // samples times probes
)

// blurredRisks returns the estimator of the risk of the re-blurred estimate, on about size samples.
func (t *tuner) blurredRisks(ctx context.Context, size int, baseline Baseline, settings sure.Settings) (_ *riskEstimator, err error) {
	l, s := t.data.layout, wholeData(t.data.layout)
	tile := t.blur.tile(l.shape)
	if size = max(size, tile.Size()); l.samples() > size {
		if t.tiles == nil {
			if t.tiles, err = tiledBy(l, tile).byLoudness(ctx, t.data.input, t.Workers); err != nil {
				return nil, err
			}
		}
		s = t.tiles.pick(size, size, false)
	}
	if settings.Probes == 0 {
		settings.Probes = max(1, min(8, blurredProbing/s.samples()))
	}
	settings.Workers, settings.Progress = t.Workers, func(int) { t.progress.tick() }
	r, err := t.data.newRiskEstimator(ctx, s, baseline, nil, settings)
	if err != nil {
		return nil, err
	}
	r.transform = func(f Filter) (transform, error) {
		var spare sync.Pool
		return reblurring{size: s.tile.Size(), masked: silence.Either(r.silent, r.gaps), run: func(dst, y []float64, masked []bool, lambda float64) (err error) {
			d, ok := spare.Get().(*deblurring)
			if !ok {
				if d, err = t.blur.deblurring(ctx, f, l.reshaped(s.tile), 1); err != nil {
					return err
				}
			}
			defer spare.Put(d)
			_, err = d.solve(ctx, y, masked, lambda)
			d.convolution.Apply(dst, d.estimate)
			return err
		}}, nil
	}
	if t.blur.equalized {
		err = r.equalizeFor(t.blur, settings)
	}
	return r, err
}

// equalizeFor makes r's risk that of the estimate itself, at the frequencies that the kernel
// passes well. Unweighted, it is ruled by the few at which the kernel's gain is greatest.
func (r *riskEstimator) equalizeFor(b *blur, settings sure.Settings) error {
	c, err := inverse.NewConvolution(b.unit, b.Shape, b.Origin, r.tiles.tile)
	if err != nil {
		return err
	}
	var mu sync.Mutex
	r.equalize = func(y []float64) {
		mu.Lock()
		defer mu.Unlock()
		for tile := range slices.Chunk(y, r.tiles.tile.Size()) {
			c.Equalize(tile, b.rho/2)
		}
	}
	// The same seed draws the same probes, so r's inputs still match them.
	p := r.problem
	p.Y, p.Color = slices.Clone(p.Y), inTurn(p.Color, r.equalize)
	r.equalize(p.Y)
	r.Estimator, err = sure.NewEstimator(p, &settings)
	return err
}

// tile returns the shape of a sample's tiles, which are long beside the kernel.
func (b *blur) tile(data ogs.Shape) ogs.Shape {
	tile := slices.Clone(data)
	for axis, n := range b.Shape {
		tile[axis] = min(data[axis], max([]int{4096, 64, 16}[len(data)-1], []int{8, 4, 2}[len(data)-1]*n))
	}
	return tile
}

// tiledBy lists the tiles of this shape that cover the data.
func tiledBy(l layout, tile ogs.Shape) *tiling {
	t := &tiling{data: l, tile: tile, origins: []int{0}}
	for axis, n := range l.shape {
		var finer []int
		for _, outer := range t.origins {
			for at := 0; at < n; at += tile[axis] {
				finer = append(finer, outer*n+min(at, n-tile[axis]))
			}
		}
		t.origins = finer
	}
	return t
}
