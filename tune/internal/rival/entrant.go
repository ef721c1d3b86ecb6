package rival

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/sure"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/risk"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// An entrant is a denoiser with what has been measured of it. Its settings are numbered as in [Denoiser.values].
type entrant struct {
	Denoiser
	walk *walk // nil if all its settings are tried

	points map[int]sure.Point
	best   int
	// outputs are those of the best setting, one for each input.
	outputs [][]float64
	// doubt is how far a second step moved the best risk, where chance cannot explain it.
	doubt       float64
	mayBeRandom bool
	diagnostics []diag.Diagnostic

	mu       sync.Mutex
	failures map[int]error
	hung     bool
}

// A walk goes down the risk along the last range, for each value of the others.
// It ends once it has seen patience settings on either side of the best.
type walk struct {
	start, patience int
	skips           func([]Value) bool // nil for no setting
}

// errUnusable marks an output that is no estimate of the data. It never ends a comparison.
var errUnusable = errors.New("it returned")

// errSkipped stands for a run that was not made.
var errSkipped = errors.New("not run")

// denoise runs one setting on a copy of y, and checks what comes back.
func (e *entrant) denoise(ctx context.Context, l samples.Layout, y []float64, setting int) ([]float64, error) {
	l = l.Reshaped(slices.Clone(l.Shape))
	x, err := e.Run(ctx, l.Data(slices.Clone(y)), e.values(setting))
	if err != nil {
		return nil, err
	}
	values, shape := x.Real, slices.DeleteFunc(slices.Clone(x.Shape), func(n int) bool { return n == 1 })
	if l.Parts == 2 {
		values = numeric.Floats(x.Complex)
	}
	if len(shape) == 0 {
		shape = ogs.Shape{x.Len()}
	}
	switch {
	case x.Len() != l.Samples() || x.Shape != nil && !slices.Equal(shape, l.Shape):
		return nil, fmt.Errorf("%w data of shape %v for data of shape %v", errUnusable, shape, l.Shape)
	case len(values) != len(y):
		return nil, fmt.Errorf("%w %s values for data that are %s", errUnusable, []string{"complex", "real"}[l.Parts-1], l.Describe())
	}
	for i, v := range values {
		if !(math.Abs(v) < math.Inf(1)) {
			return nil, fmt.Errorf("%w %g at index %d", errUnusable, v, i/l.Parts)
		}
	}
	return values, nil
}

// attempt is denoise on one of b's inputs. It returns nil and no error if the setting has failed,
// in a way that the comparison survives.
func (e *entrant) attempt(ctx context.Context, j *Job, b *risk.BlackBox, setting, input int) ([]float64, error) {
	e.mu.Lock()
	if e.hung && e.failures[setting] == nil && e.points[setting].StdError == 0 {
		e.failures[setting] = errSkipped
	}
	failed := e.failures[setting] != nil
	e.mu.Unlock()
	if failed {
		return nil, nil
	}
	y := b.Recorded[input]
	x, err := e.denoise(ctx, b.Tiles.Layout, y, setting)
	const farthest = 1e100 // times σ, beyond which squares overflow
	for i := 0; err == nil && i < len(x); i++ {
		if math.Abs(x[i]-y[i]) > farthest*j.Data.Noise.Sigma {
			err = fmt.Errorf("%w %g for %g", errUnusable, x[i], y[i])
		}
	}
	switch {
	case err == nil:
		return x, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case !e.MayFail && !errors.Is(err, errUnusable):
		return nil, fmt.Errorf("%s: %w", e.at(setting), err)
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.failures[setting] == nil || input == 0 {
		e.failures[setting] = err
	}
	e.hung = e.hung || errors.Is(err, context.DeadlineExceeded)
	return nil, nil
}

// curve returns the risks of those of the settings that do not fail. If outputs is not nil,
// there is one setting: the outputs that it holds are used, and the others are filled in.
func (e *entrant) curve(ctx context.Context, j *Job, b *risk.BlackBox, outputs [][]float64, settings ...int) (map[int]sure.Point, error) {
	lambdas := make([]float64, len(settings))
	for i, setting := range settings {
		lambdas[i] = float64(setting)
	}
	points, err := b.Curve(ctx, sure.ByInput(func(dst []float64, input int, setting float64) (err error) {
		var x []float64
		if outputs != nil {
			x = outputs[input]
		}
		if x == nil {
			x, err = e.attempt(ctx, j, b, int(setting), input)
		}
		if outputs != nil {
			outputs[input] = x
		}
		if x == nil {
			x = b.Recorded[input]
		}
		b.Pose(dst, x)
		return err
	}), lambdas)
	measured := map[int]sure.Point{}
	for i, p := range points {
		if e.failures[settings[i]] == nil {
			measured[settings[i]] = p
		}
	}
	return measured, err
}

// measure adds those of the settings that are new.
func (e *entrant) measure(ctx context.Context, j *Job, b *risk.BlackBox, settings []int) error {
	settings = slices.DeleteFunc(settings, func(s int) bool {
		_, known := e.points[s]
		return known || e.failures[s] != nil || e.walk != nil && e.walk.skips != nil && e.walk.skips(e.values(s))
	})
	points, err := e.curve(ctx, j, b, nil, settings...)
	maps.Copy(e.points, points)
	return err
}

// explore measures all the settings, or those on the walk.
func (e *entrant) explore(ctx context.Context, j *Job, b *risk.BlackBox) error {
	e.points, e.failures = map[int]sure.Point{}, map[int]error{}
	if e.walk == nil {
		return e.measure(ctx, j, b, between(0, e.settings()))
	}
	length, at := len(e.Ranges[len(e.Ranges)-1].Values), e.walk.start
	for row := 0; row < e.settings(); row += length {
		for last := -1; at != last; {
			last = at
			if err := e.measure(ctx, j, b, between(row+max(0, at-e.walk.patience), row+min(length, at+e.walk.patience+1))); err != nil {
				return err
			}
			if best := e.leastOf(between(row, row+length)); best >= 0 {
				at = best - row
			}
		}
	}
	return nil
}

// between lists lo to hi−1.
func between(lo, hi int) []int {
	list := make([]int, hi-lo)
	for i := range list {
		list[i] = lo + i
	}
	return list
}

// measured lists the settings that have a risk, and have not failed since.
func (e *entrant) measured() []int {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(e.points)), func(s int) bool { return e.failures[s] != nil })
}

// leastOf returns the first setting of least risk, or -1 if none has been measured.
func (e *entrant) leastOf(settings []int) int {
	best := -1
	for _, s := range settings {
		if p, ok := e.points[s]; ok && (best < 0 || p.MSE < e.points[best].MSE) {
			best = s
		}
	}
	return best
}

// failure describes the first setting that failed, and counts the others. It is empty if none did.
func (e *entrant) failure() string {
	for _, s := range slices.Sorted(maps.Keys(e.failures)) {
		err := e.failures[s]
		if err == errSkipped {
			continue
		}
		text := fmt.Sprintf("%s failed: %v", e.at(s), err)
		if len(e.failures) > 1 {
			text = fmt.Sprintf("%d of the %d settings of %s are left out. %s", len(e.failures), e.settings(), e.Name, text)
		}
		return text
	}
	return ""
}
