package mix

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/silence"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Denoised is the output of a component, as tune.Output gives it.
type Denoised interface {
	Data(ctx context.Context) (samples.Data, error)
	Read(ctx context.Context, dst []float64, offset int) error
}

// Joined is the output of a mix's members.
type Joined struct {
	*Mix
	// Sharpens says that the components were deconvolved, so that what changes in them is not noise.
	Sharpens bool

	inputs  []samples.Data
	outputs []Denoised
	// kept is the share of the input that passes. Only the rest is replaced by the components' outputs.
	kept float64

	mu     sync.Mutex
	shares []*samples.Input // each output, less that share of its input
	tests  []*eventTest
}

// Join leads back from the outputs of the components, each of which mixes in this share of its input.
// Nothing is computed until it is read.
func (m *Mix) Join(inputs []samples.Data, outputs []Denoised, kept float64) *Joined {
	if m.Kind == Colour {
		kept = 1 // nothing is dropped, so only the changes need turning, and a pixel that is left alone keeps its exact value
	}
	return &Joined{Mix: m, inputs: inputs, outputs: outputs, kept: kept, tests: make([]*eventTest, len(m.members))}
}

// prepare denoises each component once. Long ones go to temporary files.
func (j *Joined) prepare(ctx context.Context) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	for k := len(j.shares); k < len(j.outputs); k++ {
		share, input := &samples.Input{Layout: j.layout()}, j.inputs[k]
		if input.Source == nil {
			output, err := j.outputs[k].Data(ctx)
			if err != nil {
				return err
			}
			share.Values = j.lessKept(output.Real, input.Real)
		} else {
			var err error
			share.Source, err = samples.Spooled(input.Len(), func(dst []float64, offset int) error {
				before := make([]float64, len(dst))
				err := j.outputs[k].Read(ctx, dst, offset)
				if err == nil && j.kept != 0 {
					err = input.Source.ReadAt(before, offset)
				}
				j.lessKept(dst, before)
				return err
			})
			if err != nil {
				return err
			}
		}
		j.shares = append(j.shares, share)
	}
	return nil
}

func (j *Joined) lessKept(output, input []float64) []float64 {
	for i, v := range input {
		if output[i] -= j.kept * v; math.IsNaN(output[i]) {
			output[i] = 0
		}
	}
	return output
}

// Read fills dst with the output of member c from offset on: a stretch of a series, or all of an array.
func (j *Joined) Read(ctx context.Context, c int, dst []float64, offset int) error {
	if err := j.prepare(ctx); err != nil {
		return err
	}
	nd := j.members[c]
	// The stretches are fixed, as the step back from counts keeps the total of each.
	last := nd.BlockCount(samples.BlockSize) - 1
	for at := offset; at < offset+len(dst); {
		lo, hi := min(at/samples.BlockSize, last)*samples.BlockSize, nd.Samples()
		if at/samples.BlockSize < last {
			hi = lo + samples.BlockSize
		}
		values := heap.Make[float64](hi - lo)
		if err := cmp.Or(ctx.Err(), j.readStretch(c, values, lo)); err != nil {
			return err
		}
		at += copy(dst[at-offset:], values[at-lo:])
	}
	return nd.ReopenGaps(dst, offset)
}

func (j *Joined) readStretch(c int, dst []float64, offset int) error {
	nd := j.members[c]
	lo, hi := max(0, offset-eventReach), min(nd.Samples(), offset+len(dst)+eventReach)
	s, err := j.unmix(c, lo, hi)
	if err != nil {
		return err
	}
	if j.KeepsEvents {
		test, err := j.testFor(c)
		if err != nil {
			return err
		}
		taken := s.taken(j.Noise[c].Sigma)
		before := slices.Clone(taken)
		if test.remove(taken, s.shape) {
			floats.AddScaled(s.output, j.Noise[c].Sigma, floats.SubTo(before, before, taken))
		}
	}
	copy(dst, s.output[offset-lo:])
	var exact []bool
	if s.exact != nil && !j.Sharpens {
		exact = s.exact[offset-lo:][:len(dst)]
	}
	recorded := s.output[:len(dst)]
	if err := nd.Read(recorded, offset); err != nil {
		return err
	} else if change := nd.Noise.Change(); change != nil {
		change.Back(dst, recorded, exact, 0)
	} else {
		domain.Bypass{Mask: exact}.Restore(dst, recorded)
	}
	return nil
}

// A stretch is part of a member, before and after, as the mix sees it.
type stretch struct {
	input, output []float64
	exact         []bool // its silence, and the gaps that stay
	shape         []int
}

func (j *Joined) unmix(c, lo, hi int) (s stretch, err error) {
	nd := j.members[c]
	s = stretch{input: heap.Make[float64](hi - lo), output: heap.Make[float64](hi - lo), shape: nd.Shape}
	if nd.IsSeries() {
		s.shape = []int{hi - lo}
	}
	for k, share := range j.shares {
		if err := share.Read(s.input, lo); err != nil {
			return s, err
		}
		floats.AddScaled(s.output, j.Scales[c]*j.Weights[k][c], s.input)
	}
	if s.exact, err = nd.ReadMasked(s.input, lo); err != nil {
		return s, err
	}
	floats.AddScaled(s.output, j.kept, s.input)
	floats.AddConst((1-j.kept)*j.Scales[c]*j.offsets[c], s.output)
	if nd.Unfilled != nil {
		gaps, err := nd.GapsAt(lo, hi-lo)
		s.exact = silence.Either(s.exact, gaps)
		return s, err
	}
	return s, nil
}

// taken is what the mix took from the stretch, over σ.
func (s stretch) taken(sigma float64) []float64 {
	taken := floats.SubTo(make([]float64, len(s.input)), s.input, s.output)
	floats.Scale(1/sigma, taken)
	silence.Clear(taken, s.exact)
	return taken
}

func (j *Joined) testFor(c int) (*eventTest, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.tests[c] != nil {
		return j.tests[c], nil
	}
	n := j.layout().Samples()
	test := newEventTest(float64(n) * float64(len(j.members)))
	if !j.IsWhite {
		length := n
		if j.layout().IsSeries() {
			length = min(n, samples.BlockSize)
		}
		s, err := j.unmix(c, (n-length)/2, (n-length)/2+length)
		if err != nil {
			return nil, err
		}
		test.learn(s.taken(j.Noise[c].Sigma), s.shape)
	}
	j.tests[c] = &test
	return &test, nil
}
