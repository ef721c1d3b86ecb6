package blur

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A Blur is a kernel made ready for some data.
type Blur struct {
	*Deconvolution
	unit        []float64 // the kernel at a greatest gain of 1
	least, Peak float64   // of its own gains
	Rho         float64
	Equalized   bool // whether risks are, as all but those that measure the noise
}

func New(d *Deconvolution) *Blur {
	b := &Blur{Deconvolution: d}
	b.least, b.Peak = Gains(d)
	b.unit = floats.ScaleTo(make([]float64, len(d.Kernel)), 1/b.Peak, d.Kernel)
	return b
}

// Couple sets ρ. The rounds divide by the kernel where its gain² is above ρ, and leave
// the rest to OGS; so ρ falls with the noise, down to the least gain².
func (b *Blur) Couple(nd *model.Data) {
	_, scatter, _ := nd.Scatter()
	b.Rho = max(1e-4, min(0.25*nd.Noise.Sigma/max(scatter, nd.Noise.Sigma), 0.05), b.least/b.Peak*(b.least/b.Peak))
}

// SteadyGain is what a baseline is multiplied by. One that the kernel all but blocks came after it, and is dropped.
func (b *Blur) SteadyGain() float64 {
	if sum := floats.Sum(b.Kernel); math.Abs(sum) > 0.1*b.Peak {
		return 1 / sum
	}
	return 0
}

// A deblurring solves for the signal under blocks of one shape. It is for one goroutine at a time.
type deblurring struct {
	*Blur
	convolution *inverse.Convolution
	shrink      inverse.Shrink
	rounds      int
	workspace   domain.Workspace
	estimate    []float64 // times the kernel's greatest gain
}

func (b *Blur) deblurring(ctx context.Context, f domain.Filter, l samples.Layout, workers int) (_ *deblurring, err error) {
	const copies = 18 // the solver's arrays and their spectra
	if err := heap.CheckRoom(copies * 8 * int64(l.Samples())); err != nil {
		return nil, err
	}
	d := &deblurring{Blur: b, rounds: RoundsFor(b.Deconvolution, f), workspace: domain.Workspace{Solver: ogs.Workspace{Workers: workers, Cancel: ctx.Done()}}}
	if d.convolution, err = inverse.NewConvolution(b.unit, b.Shape, b.Origin, l.Shape); err != nil {
		return nil, err
	}
	padded := l.Reshaped(d.convolution.Shape())
	d.estimate = make([]float64, padded.Samples())
	d.shrink, err = domain.ProximalStep(f, padded, 1/math.Sqrt(b.Rho), &d.workspace)
	return d, err
}

// solve takes y and λ in units of σ.
func (d *deblurring) solve(ctx context.Context, y []float64, masked []bool, lambda float64) (inverse.Status, error) {
	clear(d.estimate)
	settings := inverse.Settings{Lambda: lambda * floats.Norm(d.unit, 2), Rho: d.Rho, Rounds: d.rounds}
	return inverse.Solve(ctx, d.estimate, d.convolution.Fit(y, masked), d.shrink, settings)
}

// A reblurring is the denoiser that SURE can judge: it deconvolves each tile, and blurs the estimate again.
type reblurring struct {
	size   int // of a tile
	masked []bool
	run    func(dst, y []float64, masked []bool, lambda float64) error
	values []float64
}

func (reblurring) Margins() domain.Margins { return domain.Margins{} }

func (r reblurring) Analyze(x domain.Excerpt, _ domain.Analysis, _ *domain.Workspace) domain.Analysis {
	r.values = x.Values
	return r
}

func (r reblurring) Shrink(dst []float64, lambda, _ float64, _ *domain.Workspace) (err error) {
	for at := 0; at < len(dst) && err == nil; at += r.size {
		var masked []bool
		if r.masked != nil {
			masked = r.masked[at:][:r.size]
		}
		err = r.run(dst[at:][:r.size], r.values[at:][:r.size], masked, lambda)
	}
	return err
}

// Reblurring returns the transform that stands for f, on the tiles of an estimator.
func (b *Blur) Reblurring(ctx context.Context, f domain.Filter, r *risk.Estimator) domain.Transform {
	tile, masked := r.Tiles.Reshaped(r.Tiles.Tile), silence.Either(r.Silent, r.Gaps)
	var spare sync.Pool
	return reblurring{size: tile.Samples(), masked: masked, run: func(dst, y []float64, masked []bool, lambda float64) (err error) {
		d, ok := spare.Get().(*deblurring)
		if !ok {
			if d, err = b.deblurring(ctx, f, tile, 1); err != nil {
				return err
			}
		}
		defer spare.Put(d)
		_, err = d.solve(ctx, y, masked, lambda)
		d.convolution.Apply(dst, d.estimate)
		return err
	}}
}

// Deblur replaces y by the estimate, times the kernel's greatest gain. y and λ are in units of σ.
func (b *Blur) Deblur(ctx context.Context, f domain.Filter, l samples.Layout, workers int, y []float64, masked []bool, lambda float64) (inverse.Status, error) {
	d, err := b.deblurring(ctx, f, l, workers)
	if err != nil {
		return inverse.Status{}, err
	}
	status, err := d.solve(ctx, y, masked, lambda)
	d.convolution.Crop(y, d.estimate)
	return status, err
}

// Equalizer weighs errors so that a risk is that of the estimate itself, at the frequencies that the
// kernel passes well. Unweighted, it is ruled by the few at which the kernel's gain is greatest.
func (b *Blur) Equalizer(tile ogs.Shape) (func([]float64), error) {
	c, err := inverse.NewConvolution(b.unit, b.Shape, b.Origin, tile)
	var mu sync.Mutex
	return func(y []float64) {
		mu.Lock()
		defer mu.Unlock()
		for part := range slices.Chunk(y, tile.Size()) {
			c.Equalize(part, b.Rho/2)
		}
	}, err
}

// Tile returns the shape of a sample's tiles, which are long beside the kernel.
func (b *Blur) Tile(data ogs.Shape) ogs.Shape {
	tile := slices.Clone(data)
	for axis, n := range b.Shape {
		tile[axis] = min(data[axis], max([]int{4096, 64, 16}[len(data)-1], []int{8, 4, 2}[len(data)-1]*n))
	}
	return tile
}
