package mix

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/numeric"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// With a fixed basis, a member's SURE is Σ_jk w_jc w_kc G_jk, where G_jj is the SURE of component j,
// and G_jk the mean product of what was taken from j and from k. To that come the signal that no
// component holds, and what the basis has followed of the noise. The plain SURE of the dropped components
// would state the first too, but its chance error is several times the whole of a member's error.

// An Error is a mean squared error, and how far the true one may lie below and above it, at 95 %.
type Error struct{ MSE, Below, Above float64 }

// A Tuned is what tuning found for a component.
type Tuned struct {
	Error
	Sigma float64
}

// doubt is what the components' own errors leave out. Its powers are over that of the noise.
type doubt struct {
	spikes []spike // for each component
	live   float64
	// hidden is the structure that shows in a dropped component, on average, and hiddenAbove how much more there may be.
	hidden, hiddenAbove float64
	// power is the relative standard error of the noise's power, where a component is told that.
	power float64
}

func (t *trial) doubtOf(m *Mix) doubt {
	d, dropped := doubt{live: t.live}, float64(len(t.rows)-len(t.parts))
	for _, p := range t.parts {
		d.spikes = append(d.spikes, t.spikeAt(p.place))
	}
	for _, level := range m.Noise {
		d.power += 2 * level.StdError / level.Sigma / float64(len(m.Noise))
	}
	d.power /= math.Sqrt(float64(len(m.Noise)))
	if dropped == 0 {
		return d
	}
	// White noise has no likeness between neighbours, so any that the dropped components have is signal.
	likeness := func(x []float64) float64 { return floats.Dot(x[1:], x[:len(x)-1]) / t.live }
	for c, row := range t.rows {
		d.hidden += likeness(row) / t.levels[c] / t.levels[c] / dropped
	}
	for _, p := range t.parts {
		d.hidden -= likeness(p.values) / dropped
	}
	chance := 1 / math.Sqrt(t.live*dropped)
	if d.hidden < 2*chance {
		d.hidden, d.hiddenAbove = 0, max(0, d.hidden)
	}
	// A signal as strong as the root of the ratio of channels to samples stays under the edge, which comes to the same.
	d.hiddenAbove += numeric.Z95*chance + d.hidden
	return d
}

// Errors returns that of each member, and their mean, in the members' units.
func (j *Joined) Errors(ctx context.Context, components []Tuned) (own []Error, mean Error, err error) {
	products, err := j.products(ctx)
	if err != nil {
		return nil, mean, err
	}
	inside, lost := j.corrected(components, products)
	count, dropped := float64(len(j.members)), float64(max(1, len(j.members)-len(components)))
	n, power := float64(j.layout().Samples()), j.unit*j.unit
	loads := make([]float64, len(components)) // of each component on the mean
	var outside Error
	for c := range j.members {
		var e Error
		scale, free, across := j.Scales[c]*j.Scales[c], 1.0, 0.0
		for k, z := range inside {
			w := j.Weights[k][c]
			e.Add(z, scale*w*w)
			loads[k], free = loads[k]+scale*w*w/count, free-w*w
			for l := range products[:min(k, len(products))] {
				both := 2 * scale * w * j.Weights[l][c]
				e.MSE += both * products[k][l]
				across += both * both * products[k][k] * products[l][l] / n
			}
		}
		e.Add(Error{Below: math.Sqrt(across), Above: math.Sqrt(across)}, numeric.Z95)
		if j.Kind == Components {
			rest := j.outside(lost/dropped, max(0, free)*scale*power, len(components))
			outside.MSE, outside.Below, outside.Above = outside.MSE+rest.MSE/count, outside.Below+rest.Below/count, outside.Above+rest.Above/count
			// A member's share of what is lost rests on its noise along a few directions, and on its mean.
			luck := numeric.Z95 * rest.MSE * math.Sqrt(2/float64(len(components)+1))
			e.Add(Error{rest.MSE, math.Hypot(rest.Below, luck), math.Hypot(rest.Above, 1.5*luck)}, 1)
		}
		own, mean.MSE = append(own, j.widened(e)), mean.MSE+e.MSE/count
	}
	for k, z := range inside {
		mean.Add(Error{0, z.Below, z.Above}, loads[k])
	}
	mean.Add(Error{0, outside.Below, outside.Above}, 1)
	return own, j.widened(mean), nil
}

// Add adds an independent error, times a weight.
func (e *Error) Add(other Error, weight float64) {
	e.MSE, e.Below, e.Above = e.MSE+weight*other.MSE, math.Hypot(e.Below, weight*other.Below), math.Hypot(e.Above, weight*other.Above)
}

// widened allows for counts, whose errors are measured once they are evened out, and are larger where they are many.
func (j *Joined) widened(e Error) Error {
	if j.HasCounts() {
		e.Add(Error{Below: 0.25 * e.MSE, Above: 0.5 * e.MSE}, 1)
	}
	return e
}

// products returns the lower half of the mean products of what was taken from the components. Those of
// long data are left out: they average to next to nothing.
func (j *Joined) products(ctx context.Context) (products [][]float64, err error) {
	if j.isLong() || j.Sharpens {
		return nil, nil
	} else if err := j.prepare(ctx); err != nil {
		return nil, err
	}
	var taken [][]float64
	for k, share := range j.shares {
		own := make([]float64, len(share.Values))
		for i, v := range j.inputs[k].Real {
			if !math.IsNaN(v) {
				own[i] = (1-j.kept)*v - share.Values[i]
			}
		}
		taken, products = append(taken, own), append(products, nil)
		for _, other := range taken {
			products[k] = append(products[k], floats.Dot(own, other)/float64(len(own)))
		}
	}
	return products, nil
}

// corrected returns the components' errors with what their directions add, and the signal that those miss, over the noise's power.
func (j *Joined) corrected(components []Tuned, products [][]float64) (inside []Error, lost float64) {
	power := j.unit * j.unit
	for k, z := range components {
		if j.Kind == Components {
			s, divergence, taken := j.doubt.spikes[k], 0.0, 0.0
			if products != nil && z.Sigma > 0 {
				taken = products[k][k] / power
				divergence = min(1, max(0, (z.MSE-products[k][k]+z.Sigma*z.Sigma)/(2*z.Sigma*z.Sigma)))
			}
			turned := 2*s.freedom(max(0, s.eigenvalue-taken), divergence) - s.drawn() - s.lost()
			z.MSE, lost = z.MSE+power*max(0, turned), lost+s.lost()
			if s.ratio == 0 && s.eigenvalue < j.Edge && j.Levels[k] > 0 {
				// Under the edge, power above 1 is more likely noise that was picked than signal that was lost.
				picked := min(max(0, z.MSE), power*max(0, s.eigenvalue-1))
				z.MSE, z.Above = z.MSE-picked, z.Above+picked/2
			}
			if unsure := numeric.Z95 * j.doubt.power * power * math.Abs(1-2*divergence); j.Levels[k] > 0 {
				z.Add(Error{Below: unsure, Above: unsure}, 1)
			}
		}
		if z.MSE < 0 { // which no error is
			z.Error = Error{Above: z.Above}
		}
		inside = append(inside, z.Error)
	}
	return inside, lost
}

// outside is the error along the dropped components, for a member that has noise of this power there.
func (j *Joined) outside(lost, power float64, components int) Error {
	d := j.doubt
	unmixed := (1 - j.kept) * (1 - j.kept)
	missed := unmixed * (lost + 1/d.live + d.hidden) // the mean has one degree of freedom
	luck := numeric.Z95 * missed * math.Sqrt(2/float64((components+1)*len(j.members)))
	return Error{power * (missed + j.kept*j.kept), power * (luck + unmixed*d.hidden), power * (luck + unmixed*d.hiddenAbove)}
}

// Compare sums the errors of member c against its clean twin, before and after, over σ².
func (j *Joined) Compare(ctx context.Context, c int, truth *samples.Input) (before, after samples.ErrorSum, err error) {
	nd, sigma := j.members[c], j.Noise[c].Sigma
	block := nd.Samples()
	if nd.IsSeries() {
		block = 8 * samples.BlockSize
	}
	for offset := 0; offset < nd.Samples(); offset += block {
		clean, y := make([]float64, min(block, nd.Samples()-offset)), make([]float64, min(block, nd.Samples()-offset))
		if err := truth.Original.Read(clean, offset); err != nil {
			return before, after, err
		} else if err := nd.Original.Read(y, offset); err != nil {
			return before, after, err
		}
		before.Add(y, clean, sigma)
		if err := j.Read(ctx, c, y, offset); err != nil {
			return before, after, err
		}
		after.Add(y, clean, sigma)
	}
	return before, after, nil
}
