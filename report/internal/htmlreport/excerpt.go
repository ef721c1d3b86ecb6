package htmlreport

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/internal/residual"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/report/internal/chart"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

const (
	// mostSamples bounds an excerpt, and so the report's memory and time.
	mostSamples = 1 << 19
	// longestAudio, in seconds, keeps syllables visible in a spectrogram.
	longestAudio = 30
)

// array holds data before and after denoising. Real data are held as complex
// too, so that one path serves both.
type array struct {
	shape         ogs.Shape
	before, after []complex128
}

// stages yields the data before, after, and their difference, as real parts or
// magnitudes. Each is a copy.
func (a array) stages(magnitude bool) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		if !yield(0, reals(a.before, magnitude)) || !yield(1, reals(a.after, magnitude)) {
			return
		}
		removed := make([]float64, len(a.before))
		for i := range removed {
			removed[i] = part(a.before[i]-a.after[i], magnitude)
		}
		yield(2, removed)
	}
}

var stageNames = [3]string{"Before", "After", "Residual (before − after)"}

// excerpt is a block of neighbouring samples: all of the data, if they are small.
type excerpt struct {
	array
	whole     ogs.Shape // without axes of length 1
	isComplex bool
	rate      float64
	mended    []complex128 // before, after any repairs and with stand-ins in its gaps
	// levelAt gives the level of the noise in a sample of the whole data; nil if it is the same everywhere.
	levelAt func(sample int) float64

	start    int       // of data of rank 1
	overview *envelope // of data of rank 1 that are longer than the excerpt
	plane    plane     // of data of rank 2 or 3
}

func (x excerpt) isPart() bool { return len(x.before) < x.whole.Size() }

func (x excerpt) isAudio() bool {
	return len(x.whole) == 1 && !x.isComplex && x.rate >= numeric.AudioRate
}

func loadExcerpt(ctx context.Context, e Entry, workers int) (excerpt, error) {
	data, err := e.Load()
	if err != nil {
		return excerpt{}, err
	}
	if data.Len() == 0 {
		return excerpt{}, errors.New("the data are empty")
	}
	output := e.Output
	if output == nil {
		if output, err = tune.Apply(ctx, data, e.Result.Recipe, &tune.Options{Workers: workers}); err != nil {
			return excerpt{}, err
		}
	}
	x := excerpt{isComplex: data.Complex != nil, whole: slices.DeleteFunc(slices.Clone(data.Shape), func(n int) bool { return n == 1 })}
	if output.Recipe.Noise == tune.Varying {
		x.levelAt = output.NoiseLevelAt
	}
	if len(x.whole) > 1 {
		denoised, err := output.Data(ctx)
		if err != nil {
			return excerpt{}, err
		}
		x.array, x.plane = centre(x.whole, data, denoised), planeOf(x.whole, data, denoised)
		err = x.readMended(output.RepairedInput())
		return x, err
	}
	x.whole, x.rate = ogs.Shape{data.Len()}, data.SampleRate
	if err := x.readStretch(ctx, data, output); err != nil {
		return x, err
	}
	err = x.readMended(output.RepairedInput())
	return x, err
}

// readStretch takes the loudest stretch of data of rank 1.
func (x *excerpt) readStretch(ctx context.Context, data tune.Data, output *tune.Output) error {
	n := min(data.Len(), mostSamples)
	if x.isAudio() {
		n = int(min(float64(n), longestAudio*x.rate))
	}
	// An excerpt that is nearly all would only puzzle.
	if data.Len() <= n+n/4 {
		n = data.Len()
	}
	if n < data.Len() {
		x.overview = newEnvelope(data.Len())
		if err := x.overview.read(ctx, data); err != nil {
			return err
		}
		x.start = x.overview.loudest(n)
	}
	x.shape, x.before, x.after = ogs.Shape{n}, make([]complex128, n), make([]complex128, n)
	if x.isComplex {
		denoised, err := output.Data(ctx)
		if err != nil {
			return err
		}
		copy(x.before, data.Complex[x.start:])
		copy(x.after, denoised.Complex[x.start:])
		return nil
	}
	block := make([]float64, n)
	if err := readReal(data, block, x.start); err != nil {
		return err
	}
	widen(x.before, block)
	if err := output.Read(ctx, block, x.start); err != nil {
		return err
	}
	widen(x.after, block)
	return nil
}

// readReal reads part of data of rank 1; of complex data, the real parts.
func readReal(data tune.Data, dst []float64, offset int) error {
	if data.Source != nil {
		return data.Source.ReadAt(dst, offset)
	}
	for i := range dst {
		dst[i] = real(sample(data, offset+i))
	}
	return nil
}

func sample(data tune.Data, i int) complex128 {
	if data.Complex != nil {
		return data.Complex[i]
	}
	return complex(data.Real[i], 0)
}

func widen(dst []complex128, src []float64) {
	for i, v := range src {
		dst[i] = complex(v, 0)
	}
}

// part returns the magnitude of v, or else its real part.
func part(v complex128, magnitude bool) float64 {
	if magnitude {
		return cmplx.Abs(v)
	}
	return real(v)
}

func reals(values []complex128, magnitude bool) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = part(v, magnitude)
	}
	return out
}

// centre cuts a block of at most mostSamples from the middle of an array.
func centre(whole ogs.Shape, before, after tune.Data) array {
	shape, indices := residual.Centre(whole, mostSamples)
	a := array{shape: shape}
	for _, at := range indices {
		a.before, a.after = append(a.before, sample(before, at)), append(a.after, sample(after, at))
	}
	return a
}

func (x excerpt) describeWhole() string {
	kind := "sample"
	if x.isComplex {
		kind = "complex sample"
	}
	if len(x.whole) > 1 {
		return "An array of " + words.Shape(x.whole) + " " + kind + "s"
	}
	if x.rate > 0 {
		return fmt.Sprintf("%s at %s, %s", duration(float64(x.whole[0])/x.rate), frequency(x.rate), count(x.whole[0], kind))
	}
	return count(x.whole[0], kind)
}

// describeStretch names n samples of data of rank 1, from start.
func (x excerpt) describeStretch(start, n int) string {
	if x.rate > 0 {
		return duration(float64(n)/x.rate) + " from " + describeMoment(float64(start)/x.rate)
	}
	return count(n, "sample") + " from sample " + grouped(start)
}

func describeMoment(seconds float64) string {
	if seconds == 0 {
		return "the start"
	}
	return strconv.FormatFloat(seconds, 'g', 6, 64) + " s"
}

// time returns the place of a sample of the whole data on a time axis.
func (x excerpt) time(sample float64) float64 {
	if x.rate > 0 {
		return sample / x.rate
	}
	return sample
}

func (x excerpt) timeAxis(start, n int) chart.Axis {
	ends := []float64{x.time(float64(start)), x.time(float64(start + n - 1))}
	if x.rate > 0 {
		return chart.Linear("Time", "s", ends)
	}
	return chart.Linear("Sample", "", ends)
}
