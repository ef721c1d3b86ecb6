package blur

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/inverse"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Deconvolution says that the data are y[i] = Σₖ Kernel[k]·x[i + Origin − k] plus white
// noise, and asks for x. The edges are linear: x goes on past them, unknown.
//
// λ is that of a kernel scaled to unit energy, so it is in the data's units.
// SURE measures the error at the frequencies that the kernel passes, which is only a
// lower bound on the whole. The iterations default to 10 in each round.
// A kernel of one sample gives plain denoising, divided by that sample.
type Deconvolution struct {
	// Kernel is the instrument's response, in row-major order.
	Kernel []float64 `json:"kernel"`
	// Shape is the kernel's; nil means rank 1.
	Shape ogs.Shape `json:"kernel_shape"`
	// Origin is the index, from 0 along each axis, of the kernel's sample that has no delay.
	// Nil means the centre, (length−1)/2, but for a kernel along one axis that is not
	// symmetric: that is an impulse response, and starts at 0.
	Origin []int `json:"origin"`
	// Rounds is the number of the solver's rounds; 0 means 50 in the signal domain,
	// and 20 in the others, which settle sooner.
	Rounds int `json:"rounds"`
}

func RoundsFor(d *Deconvolution, f domain.Filter) int {
	if f.Domain == domain.Signal {
		return cmp.Or(d.Rounds, 50)
	}
	return cmp.Or(d.Rounds, 20)
}

func CloneKernel(d *Deconvolution) *Deconvolution {
	if d == nil {
		return nil
	}
	return &Deconvolution{slices.Clone(d.Kernel), slices.Clone(d.Shape), slices.Clone(d.Origin), d.Rounds}
}

// Blurs is false if there is no kernel, or one that only scales.
func Blurs(d *Deconvolution) bool { return d != nil && len(d.Kernel) > 1 }

func (d *Deconvolution) shape() ogs.Shape {
	if len(d.Shape) == 0 {
		return ogs.Shape{len(d.Kernel)}
	}
	return d.Shape
}

// KernelRank leaves out axes of length 1.
func KernelRank(d *Deconvolution) int {
	return len(slices.DeleteFunc(slices.Clone(d.shape()), func(n int) bool { return n == 1 }))
}

// Validate reports what is wrong with d, as far as that can be told without data.
func (d *Deconvolution) Validate() error {
	if d == nil {
		return nil
	}
	shape := d.shape()
	switch bad := slices.IndexFunc(d.Kernel, func(v float64) bool { return v-v != 0 }); {
	case len(d.Kernel) == 0:
		return errors.New("the kernel is empty")
	case shape.Size() != len(d.Kernel):
		return fmt.Errorf("shape %v does not fit the kernel's %d samples", shape, len(d.Kernel))
	case bad >= 0:
		return fmt.Errorf("the kernel holds %g at index %d, counting from 0: every sample must be finite", d.Kernel[bad], bad)
	case len(d.Origin) > 0 && len(d.Origin) != len(shape):
		return diag.SettingsErrorf("the origin needs one index for each axis of the kernel, whose shape is %v", shape)
	}
	if norm := floats.Norm(d.Kernel, 2); norm == 0 {
		return errors.New("the kernel is all zeros, so the data would hold nothing of the signal")
	} else if norm < 1e-100 || norm > 1e100 {
		return fmt.Errorf("the kernel's norm, %g, is out of range: rescale it", norm)
	}
	for axis, at := range d.Origin {
		if at < 0 || at >= shape[axis] {
			return diag.SettingsErrorf("the origin %v lies outside the kernel, whose shape is %v; indices count from 0", d.Origin, shape)
		}
	}
	return diag.SettingsError(diag.CheckCount("rounds", d.Rounds, inverse.MaxRounds))
}

// ResolveKernel returns d with its defaults, and with the axes of data of this layout.
func ResolveKernel(d *Deconvolution, l samples.Layout) (*Deconvolution, error) {
	r := &Deconvolution{Kernel: slices.Clone(d.Kernel), Rounds: d.Rounds}
	shape, centred := d.shape(), KernelRank(d) > 1 || isSymmetric(d.Kernel)
	for axis, n := range shape {
		switch {
		case n == 1 && len(shape) != l.Rank():
			continue
		case len(d.Origin) > 0:
			r.Origin = append(r.Origin, d.Origin[axis])
		case centred:
			r.Origin = append(r.Origin, (n-1)/2)
		default:
			r.Origin = append(r.Origin, 0)
		}
		r.Shape = append(r.Shape, n)
	}
	switch {
	case !Blurs(d):
		r.Shape, r.Origin = ogs.Shape{1}, []int{0}
		return r, nil
	case l.Parts == 2:
		return nil, errors.New("only real data can be deconvolved, and these are complex")
	case len(r.Shape) == 1 && l.Rank() == 2:
		return nil, fmt.Errorf("the kernel has rank 1, but the data are %s: read their columns or rows as channels, or give the kernel the shape %dx1 or 1x%[2]d", l.Describe(), len(d.Kernel))
	case len(r.Shape) != l.Rank():
		return nil, fmt.Errorf("the kernel, of shape %v, has rank %d, but the data are %s", shape, len(r.Shape), l.Describe())
	}
	for axis, n := range r.Shape {
		if n > l.Shape[axis] {
			return nil, fmt.Errorf("the kernel, of shape %v, is longer than the data, of shape %v", r.Shape, l.Shape)
		}
	}
	return r, nil
}

// isSymmetric allows for a kernel that was measured, or printed to few digits.
func isSymmetric(kernel []float64) bool {
	mirrored := slices.Clone(kernel)
	slices.Reverse(mirrored)
	return floats.Distance(kernel, mirrored, 2) <= 0.1*floats.Norm(kernel, 2)
}

// OriginText returns the origin as --origin takes it, such as 4,4.
func (d *Deconvolution) OriginText() string {
	var indices []string
	for _, at := range d.Origin {
		indices = append(indices, strconv.Itoa(at))
	}
	return strings.Join(indices, ",")
}

// Gains returns the least and the greatest of a resolved kernel over frequency.
func Gains(d *Deconvolution) (least, greatest float64) {
	grid := slices.Clone(d.Shape)
	for axis := range grid {
		grid[axis] *= 4
	}
	c, err := inverse.NewConvolution(d.Kernel, d.Shape, d.Origin, grid)
	if err != nil || !Blurs(d) {
		return math.Abs(d.Kernel[0]), math.Abs(d.Kernel[0])
	}
	return c.Gains()
}

// WithRoundsOf returns a member's resolved kernel with the rounds that were asked for, which a pooled filter may change.
func WithRoundsOf(d *Deconvolution, asked *Deconvolution) *Deconvolution {
	if d = CloneKernel(d); d != nil && asked != nil {
		d.Rounds = asked.Rounds
	}
	return d
}
