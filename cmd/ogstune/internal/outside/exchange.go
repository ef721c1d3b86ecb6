package outside

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/tune"
)

// exchange writes y to the file in, calls run, and reads the file out. It may change y.
func exchange(ctx context.Context, y tune.Data, in, out string, run func() error) (tune.Data, error) {
	scale := scaleFor(in, y.Real)
	scale.toFile(y.Real)
	if err := write(ctx, in, y); err != nil {
		return tune.Data{}, err
	}
	said := run()
	if _, harmless := errors.AsType[remark](said); said != nil && !harmless {
		return tune.Data{}, said
	}
	x, err := read(ctx, out, y)
	if err != nil && said != nil {
		return tune.Data{}, fmt.Errorf("%w; %w", err, said)
	}
	scale.fromFile(x.Real)
	return x, err
}

func write(ctx context.Context, path string, y tune.Data) error {
	a := dataio.Array{Shape: y.Shape, Real: y.Real, Complex: y.Complex}
	model := dataio.FromArray(a)
	model.Rate = y.SampleRate
	out, err := dataio.NewOutput(path, model, nil)
	if err == nil {
		_, err = out.Write(ctx, a)
	}
	return err
}

func read(ctx context.Context, path string, y tune.Data) (tune.Data, error) {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 || !paths.IsRegular(path) {
		return tune.Data{}, fmt.Errorf("it wrote no %s", filepath.Base(path))
	}
	file, err := dataio.Open(ctx, path, dataio.Options{TimeColumn: "none"})
	if err != nil {
		return tune.Data{}, err
	}
	defer file.Close()
	if file.Kind == dataio.Audio && y.SampleRate > 0 && math.Abs(file.Rate-y.SampleRate) > 1 {
		return tune.Data{}, fmt.Errorf("it returned audio at %g Hz for audio at %g Hz", file.Rate, y.SampleRate)
	}
	a, err := file.Load()
	return tune.Data{Shape: a.Shape, Real: a.Real, Complex: a.Complex}, err
}

// A scale takes data to the range of a file's format, and back. The zero value leaves them as they are.
type scale struct {
	centre, middle float64 // of the data, and of the range
	exponent       int
	// top, if not 0, is the highest of the whole numbers that the file holds.
	top float64
}

// scaleFor leaves data in their own units if those about suit the format: ±1 for audio, and 8 or 16 bits for PNG.
// Others are centred and scaled, by powers of two so that a probe seldom changes how.
func scaleFor(path string, y []float64) (s scale) {
	if len(y) == 0 {
		return s
	}
	least, most := floats.Min(y), floats.Max(y)
	lo, hi := -1.0, 1.0
	switch strings.ToLower(filepath.Ext(path)) {
	case ".wav", ".flac":
	case ".png":
		if lo, hi = 0, math.MaxUint8; most-least > 4*hi {
			hi = math.MaxUint16
		}
		s.top = hi
	default:
		return s
	}
	const fewestLevels = 8
	outside := floats.Count(func(v float64) bool { return v < lo-(hi-lo)/50 || v > hi+(hi-lo)/50 }, y)
	if 50*outside <= len(y) && least > 2*lo-hi && most < 2*hi-lo && (s.top == 0 || most-least > fewestLevels) || least == most {
		return s
	}
	_, exponent := math.Frexp((most - least) / (0.85 * (hi - lo)))
	grain := math.Ldexp(hi-lo, exponent) / 8
	s.exponent, s.middle, s.centre = exponent, math.Ceil((lo+hi)/2), grain*math.Round((least+most)/2/grain)
	return s
}

func (s scale) toFile(y []float64) {
	for i := 0; s != (scale{}) && i < len(y); i++ {
		if y[i] = math.Ldexp(y[i]-s.centre, -s.exponent) + s.middle; s.top > 0 {
			y[i] = max(0, min(math.Round(y[i]), s.top))
		}
	}
}

func (s scale) fromFile(x []float64) {
	for i := 0; s != (scale{}) && i < len(x); i++ {
		x[i] = math.Ldexp(x[i]-s.middle, s.exponent) + s.centre
	}
}
