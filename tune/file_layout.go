package tune

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/mix"
)

// A dividedFile is a file with its own channels.
type dividedFile struct {
	*dataio.Channels
	// found is the layout, if the values told it.
	found dataio.Layout
}

// divide takes the file as its format and the layout say. If that leaves one array, its values may yet show channels.
func (b *Batch) divide(ctx context.Context, file *dataio.Data) (d dividedFile, err error) {
	if d.Channels, err = dataio.Divide(file, b.Options, b.Layout, b.preference); err != nil || b.Layout != dataio.AutoLayout {
		return d, err
	}
	rank, pinned := len(d.Shape()), b.filterRank()
	if rank == 2 && pinned == 3 && len(d.Signals) > 1 && file.Kind == dataio.Image && len(file.Shape) == 3 && !d.IsColour() {
		d.Channels, err = dataio.Divide(file, b.Options, dataio.OneArray, b.preference) // no filter of three axes fits its channels
		return d, err
	}
	isPicture := file.Kind == dataio.Image && rank == 2 && b.settings.Joint != Together
	whole := d.Signals[0].Array
	if len(d.Signals) > 1 || rank < 2 || isPicture || file.Kind == dataio.Table || !slices.Equal(whole.Shape, file.Shape) || len(file.Shape) > ogs.MaxRank+1 {
		return d, nil
	}
	if rank <= ogs.MaxRank && pinned == 0 && b.settings.Joint != Together && b.saved != nil && (!b.measuresNoise() || b.saved.Tables != nil) {
		return d, nil // plain OGS has no σ, and a table states its K
	}
	isWhole := pinned >= rank || b.settings.Deconvolution != nil && rank <= ogs.MaxRank
	how := mix.AxisSearch{Workers: b.settings.Workers, ByMixture: b.choosesJoint() && !isWhole && !file.IsComplex()}
	how.Forced = rank > ogs.MaxRank || !isWhole && (b.settings.Joint == Together || b.saved != nil && pinned == rank-1)
	axis, err := mix.FindAxis(ctx, whole, how)
	if err != nil {
		return d, err
	}
	shape := strings.ReplaceAll(ogs.Shape(file.Shape).String(), "x", " × ")
	if axis == nil {
		if rank == 2 && pinned == 0 {
			d.Notes = append(d.Notes, fmt.Sprintf("The %s array is taken as one image; --channels columns or --channels rows takes it as channels.", shape))
		}
		return d, nil
	}
	layout, what := layoutOf(axis.Index, len(file.Shape))
	if isWhole {
		d.Notes = append(d.Notes, fmt.Sprintf("The %s of the %s array differ in their noise, but the filter spans them, so they get one σ; --channels %v gives each its own.", what, shape, layout))
		return d, nil
	} else if d.Channels, err = dataio.Divide(file, b.Options, layout, b.preference); err != nil {
		return d, err
	}
	why, other := "", "--channels none takes it whole"
	if axis.IsUneven {
		why = ", since they differ in their noise"
	}
	if rank > ogs.MaxRank {
		other = "--channels names another axis"
	}
	d.found, d.Notes = layout, append(d.Notes, fmt.Sprintf("The %s of the %s array are taken as channels%s; %s.", what, shape, why, other))
	return d, nil
}

// layoutOf returns the layout with channels along an axis, and what to call them.
func layoutOf(axis, rank int) (_ dataio.Layout, what string) {
	if rank == 2 {
		l := []dataio.Layout{dataio.InRows, dataio.InColumns}[axis]
		return l, l.String()
	}
	l := dataio.LastAxis
	if axis < rank-1 {
		l = dataio.FirstAxis + dataio.Layout(axis)
	}
	return l, fmt.Sprintf("slices along the %v axis", l)
}

// filterRank is the number of axes of an array that a pinned or saved filter spans; 0 if that is open.
func (b *Batch) filterRank() int {
	f := b.settings.pins().First()
	if b.saved != nil {
		f = b.saved.Recipe.pinnedBy(&b.settings).Filter
	}
	return max(len(f.K), len(f.FrameShape))
}

// choosesJoint reports whether SURE is to say if channels go together.
func (b *Batch) choosesJoint() bool {
	s := &b.settings
	return s.Joint == AutoJoint && b.saved == nil && !b.compares && len(s.K) == 0 && len(s.Lambdas) == 0 && !s.Exhaustive
}
