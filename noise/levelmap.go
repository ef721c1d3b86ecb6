package noise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Uneven is data of rank 1 to 3 whose noise is white, but may differ in level from place to place.
type Uneven struct {
	// Values are in row-major order, with real and imaginary parts in turn if the data are complex.
	Values  []float64
	Shape   []int
	Complex bool
	// Skip, if not nil, marks values that hold no noise. NaN is passed over too.
	Skip []bool
	// Times, if not nil, are those of the samples of a series.
	Times []float64
}

func (u Uneven) check(errs []float64) error {
	if len(u.Shape) < 1 || len(u.Shape) > 3 || slices.Min(u.Shape) < 1 {
		return fmt.Errorf("the shape %v must have 1 to 3 axes, none empty", u.Shape)
	}
	samples := blockGrid{counts: u.Shape}.blocks()
	values := samples
	if u.Complex {
		values *= 2
	}
	switch {
	case len(u.Values) != values || u.Skip != nil && len(u.Skip) != values || errs != nil && len(errs) != samples:
		return fmt.Errorf("the shape %v does not fit the values, or what goes with them", u.Shape)
	case u.Times != nil && (len(u.Shape) > 1 || len(u.Times) != samples):
		return errors.New("times need a series, and one for each sample")
	}
	return nil
}

// A LevelMap is the level of noise at each place. Its Level is the overall rms, and 0 if no noise was found.
type LevelMap struct {
	Level
	// Evident says that the level changes beyond chance, and that what is loud looks like noise,
	// not like a signal that comes and goes: it is white, it lasts, and it does not start with a leap and die away.
	Evident bool

	grid              blockGrid
	variance, ceiling []float64 // of each block, over Sigma²
}

// CeilingAt is the greatest of [LevelMap.VarianceAt] near a sample, and more where the data
// are louder than that: smoothing lags at a step, and at the end of a ramp. Shrink by it: noise that is understated passes for signal, and costs far more than as much overstated.
func (m *LevelMap) CeilingAt(sample int) float64 {
	if m.ceiling == nil {
		return 1
	}
	return m.ceiling[m.grid.blockOf(sample)]
}

// VarianceAt returns the variance of the noise in a sample, over Sigma².
func (m *LevelMap) VarianceAt(sample int) float64 {
	if m.variance == nil {
		return 1
	}
	return m.variance[m.grid.blockOf(sample)]
}

// Map measures the level. It follows ramps and steps, and patches from about 40 samples or 24 pixels
// across, or in large data from 1/200 of a series and 1/20 of an image's side. A briefer rise is taken for signal.
func (u Uneven) Map() (*LevelMap, error) { return u.levelMap(false) }

// Detect is [Uneven.Map] if that is Evident, and otherwise nil. It clears steady noise several times as fast.
func (u Uneven) Detect() (*LevelMap, error) {
	m, err := u.levelMap(true)
	if err != nil || !m.Evident {
		return nil, err
	}
	return m, nil
}

// fitsOf returns those of all the views. With mayStop it returns none if a few show the level to be steady.
func (v viewer) fitsOf(views []func() *view, mayStop bool) []*levelFit {
	fits := make([]*levelFit, len(views))
	isSteady := func(i int) bool {
		fits[i] = views[i]().fit()
		return fits[i] == nil || !fits[i].varies()
	}
	// Differences may show a steady tone and not the noise under it, but then they are not white.
	if mayStop && len(views) > 0 && isSteady(0) && (fits[0] == nil || len(v.Shape) > 1 || v.isWhite(fits[0], nil, 0)) {
		return nil
	}
	// Frames of 128 miss brief patches, so they settle it only if differences show none that are white.
	const middle = 2
	if mayStop && len(views) > middle && isSteady(middle) && !(fits[0].varies() && v.isWhite(fits[0], views[:middle], fits[0].loud())) {
		return nil
	}
	for i := range views {
		if fits[i] == nil {
			fits[i] = views[i]().fit()
		}
	}
	return fits
}

func (u Uneven) levelMap(mayStop bool) (*LevelMap, error) {
	if err := u.check(nil); err != nil {
		return nil, err
	}
	v := newViewer(u, nil)
	views := v.views()
	f := lowest(v.fitsOf(views, mayStop))
	if f == nil {
		return &LevelMap{}, nil
	}
	m := &LevelMap{grid: f.blockGrid, variance: f.variance}
	m.Evident = f.varies() && !f.startsAndDiesAway() && v.isWhite(f, views, f.loud())
	m.ceiling = f.localExcess()
	mean := floats.Sum(f.sums) / floats.Sum(f.freedom)
	var total, squaredError float64
	for b, variance := range m.variance {
		if math.IsNaN(variance) {
			variance = mean
		}
		m.variance[b] = max(variance, 1e-12*mean)
		total, squaredError = total+m.variance[b], squaredError+m.variance[b]*m.variance[b]
	}
	blocks := float64(len(m.variance))
	floats.Scale(blocks/total, m.variance)
	m.Sigma = math.Sqrt(total/blocks) / v.scale
	const blur = 0.02 // what smoothing the level may move its rms by, however long the data
	m.StdError = m.Sigma * math.Sqrt(blur*blur+squaredError*blocks/(total*total)/(2*floats.Sum(f.freedom)))
	floats.Mul(m.ceiling, m.variance)
	m.ceiling = f.widened(m.ceiling)
	return m, nil
}

// A Scatter is the floor of some data's fine structure, which no white noise in them can exceed.
type Scatter struct {
	// Level is 0 if the data are too few, or have no scatter.
	Level
	// IsWhite says that the floor is as high at other frequencies, so that it is hardly a signal's.
	IsWhite bool
}

// Scatter measures one level for all the data: in multiples of the standard error of each
// sample, or in the data's units if errors is nil.
func (u Uneven) Scatter(errors []float64) (Scatter, error) {
	if err := u.check(errors); err != nil {
		return Scatter{}, err
	}
	v := newViewer(u, errors)
	views := v.views()
	fits := make([]*levelFit, len(views))
	for i, w := range views {
		fits[i] = w().fitSteady()
	}
	f := lowest(fits)
	if f == nil {
		return Scatter{}, nil
	}
	sigma := math.Sqrt(f.variance[0])
	if errors == nil {
		sigma /= v.scale
	}
	return Scatter{Level{Sigma: sigma, StdError: sigma / math.Sqrt(2*floats.Sum(f.freedom))}, v.isWhite(f, views, 0)}, nil
}
