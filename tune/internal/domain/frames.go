package domain

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/stft"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Across says what a group spans in the STFT of an array. Either way, K has one
// axis for each of the data's.
type Across int

// The spans, which package tune describes.
const (
	AutoAcross Across = iota
	Bins
	Blocks
)

var acrossNames = diag.Names[Across]{Kind: "span of a group", Values: []string{"auto", "bins", "blocks"}}

func (a Across) String() string { return acrossNames.Name(a) }

// MarshalText returns the name that --across takes.
func (a Across) MarshalText() ([]byte, error) { return []byte(a.String()), acrossNames.Check(a) }

// UnmarshalText reads what MarshalText writes.
func (a *Across) UnmarshalText(text []byte) error { return acrossNames.Parse(a, string(text)) }

// framesDomain is the STFT of an array of rank 2 or 3: the Fourier transforms of its blocks.
type framesDomain struct{}

// inBlocks reports whether f has settings that only the STFT of an array has.
func inBlocks(f Filter) bool { return len(f.FrameShape) > 0 || f.Across != AutoAcross }

func (framesDomain) takes() []setting { return append(stftDomain{}.takes(), blockSetting) }

func (framesDomain) schema(Filter) int { return 2 }

func (framesDomain) claims(f Filter, _ *samples.Layout) bool { return inBlocks(f) }

func (framesDomain) check(f Filter) error {
	if f.Frame > 0 {
		return errors.New("a frame of one length is for data of rank 1; that of an array has a length for each axis, such as 32x32")
	}
	if rank := len(f.FrameShape); rank > 0 {
		if size := f.FrameShape.Size(); rank < 2 || rank > ogs.MaxRank || size < 2 || size > stft.MaxBlock {
			return fmt.Errorf("the frame of an array has 2 or 3 axes and from 2 to %d samples, such as 32x32, not %v", stft.MaxBlock, f.FrameShape)
		}
	}
	if len(f.K) == 1 {
		return fmt.Errorf("in the STFT of an array, K has a length for each axis, such as 3x3, not %v", f.K)
	}
	return acrossNames.Check(f.Across)
}

func (d framesDomain) complete(f Filter, l samples.Layout) (Filter, error) {
	switch {
	case len(f.FrameShape) == 0 && l.Rank() == 1:
		return f, diag.SettingsErrorf("groups across %v are for arrays, and the data are %s", f.Across, l.Describe())
	case len(f.FrameShape) == 0:
		f.FrameShape = FramesNear(l, UsualFrameSide)
	case l.Rank() == 1 || !l.FitsSamples(f.FrameShape):
		return f, diag.SettingsErrorf("the frame %v has rank %d, but the data are %s", f.FrameShape, len(f.FrameShape), l.Describe())
	case len(f.FrameShape) != l.Rank():
		f.FrameShape = l.Squeeze(f.FrameShape)
	}
	if f.Across = max(f.Across, Bins); len(f.K) == 0 {
		f.K = usualGroup(f.FrameShape, f.Across)
	}
	if err := diag.SettingsError(d.check(f)); err != nil {
		return f, err
	}
	cells := 1.0
	for axis, side := range f.FrameShape {
		cells *= float64(l.Shape[axis]/stft.BlockHop(side)+2) * float64(side)
	}
	if cells > max(1<<24, 256*float64(l.Samples())) {
		return f, diag.SettingsErrorf("the frame %v is far too large for data that are %s", f.FrameShape, l.Describe())
	}
	return withKOfSamples(l, f)
}

// The sides of the frames that a search tries.
const shortestFrameSide, UsualFrameSide, longestFrameSide = 4, 16, 128

// FramesNear returns the frame nearest to a cube of this side that the data can fill.
func FramesNear(l samples.Layout, side int) ogs.Shape {
	frame := make(ogs.Shape, l.Rank())
	for axis, n := range l.Shape {
		if frame[axis] = side; n < 8 && n%2 == 1 { // such as colour planes, which need no window
			frame[axis] = n
		}
		for frame[axis] > n {
			frame[axis] /= 2
		}
	}
	return frame
}

// usualGroup runs along the two longest sides of the frame.
func usualGroup(frame ogs.Shape, across Across) ogs.Shape {
	k := slices.Repeat(ogs.Shape{3}, len(frame))
	if across == Blocks {
		k = slices.Repeat(ogs.Shape{2}, len(frame))
	}
	shortest := 0
	for axis, side := range frame {
		if side <= frame[shortest] {
			shortest = axis
		}
		if side < 8 && across == Bins {
			k[axis] = 1
		}
	}
	if len(k) == 3 {
		k[shortest] = 1
	}
	return k
}

func (framesDomain) describe(f Filter) Description {
	frame, axis := f.FrameShape.String(), Axis{"bins", "frequency"}
	d := Description{Name: "STFT", Parameters: []Parameter{{Name: "frame", Value: frame}}, Options: []Option{{"frame", frame}}}
	if f.Across == Blocks {
		axis = Axis{"blocks", "position"}
		d.Parameters, d.Options = append(d.Parameters, Parameter{Name: "across", Value: "blocks"}), append(d.Options, Option{"across", "blocks"})
	}
	for i := range f.K {
		d.Axes = append(d.Axes, Axis{axis.Cells, fmt.Sprint(axis.Quantity, " on axis ", i+1)})
	}
	return d
}

func (framesDomain) table(f Filter, l samples.Layout) tables.Spec {
	model := noise.Model{Kind: noiseKind(l), AcrossBlocks: f.Across == Blocks}
	copy(model.Block[:], f.FrameShape)
	return f.tableOf(model)
}

func (framesDomain) seedK(l samples.Layout) (ogs.Shape, bool) {
	const enough = 16
	return usualGroup(FramesNear(l, UsualFrameSide), Bins), l.Samples() >= enough*enough && slices.Max(l.Shape) >= enough
}

func (sp Space) searchesFrameShapes() bool {
	return len(sp.FrameShapes) == 0 && (len(sp.K) == 0 || !sp.HasLambdas)
}

// spread adds larger frames, in which waves are long, and small ones with groups across blocks, for edges.
func (d framesDomain) spread(sp Space, seeds []*Filter) []Filter {
	for _, f := range seeds {
		if f.Wiener = sp.Wiener == nil || *sp.Wiener; len(sp.K) == 0 {
			f.K = usualGroup(f.FrameShape, f.Across)
		}
	}
	f := *seeds[len(seeds)-1]
	if len(sp.K) > 0 || !sp.searchesFrameShapes() {
		return d.alternatives(sp, f)
	}
	large, small := f, f
	large.FrameShape, small.FrameShape = FramesNear(sp.Layout, 2*UsualFrameSide), FramesNear(sp.Layout, UsualFrameSide/2)
	if sp.Across == AutoAcross {
		small.Across, small.K = Blocks, usualGroup(small.FrameShape, Blocks)
	}
	return []Filter{large, small}
}

func (framesDomain) allowsK(f Filter, l samples.Layout) bool {
	for axis, k := range f.K {
		if side := f.FrameShape[axis]; f.Across == Bins && k > min(16, side/2+1) || f.Across == Blocks && k > min(4, l.Shape[axis]/stft.BlockHop(side)) {
			return false
		}
	}
	return true
}

// steps changes all the frame's sides together, or one alone.
func (framesDomain) steps(sp Space, f Filter, up, fine bool) (near []Filter) {
	if !sp.searchesFrameShapes() {
		return nil
	}
	all := CloneFilter(f)
	for axis, side := range f.FrameShape {
		one, n := CloneFilter(f), sp.Shape[axis]
		switch {
		case up && side == 1:
			side = FramesNear(sp.Layout, shortestFrameSide)[axis]
		case up && side%2 == 0 && side < longestFrameSide && 4*side <= 3*n:
			side *= 2
		case !up && side > shortestFrameSide && side%2 == 0:
			side /= 2
		case !up:
			side = 1
		}
		if one.FrameShape[axis] = side; side > 1 && f.FrameShape[axis] > 1 {
			all.FrameShape[axis] = side
		}
		if fine {
			near = append(near, one)
		}
	}
	return slices.DeleteFunc(append(near, all), func(g Filter) bool { return CheckFilter(g) != nil })
}

func (d framesDomain) alternatives(sp Space, f Filter) (others []Filter) {
	for _, frame := range sp.FrameShapes {
		g := f
		g.FrameShape = frame
		if g, err := d.complete(g, sp.Layout); err == nil { // starts has reported any error
			others = append(others, g)
		}
	}
	if len(sp.FrameShapes) > 0 && len(sp.K) == 0 && sp.Across == AutoAcross && f.Across == Bins {
		g := f
		g.Across, g.K = Blocks, usualGroup(f.FrameShape, Blocks)
		others = append(others, g)
	}
	if f.Wiener = !f.Wiener; sp.Wiener == nil {
		others = append(others, f)
	}
	return others
}

// polished averages two alignments of the blocks.
func (framesDomain) polished(sp Space, f Filter) (Filter, bool) {
	if sp.Shifts != 0 || len(sp.K) > 0 {
		return f, false
	}
	f.Shifts = 2
	return f, true
}

func (framesDomain) transform(f Filter, _ samples.Layout) (Transform, error) {
	return blockFrames{f, f.FrameShape}, nil
}
