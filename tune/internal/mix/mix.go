package mix

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ogstune/ogstune/internal/heap"
	"github.com/ogstune/ogstune/internal/opponent"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// A Mix leads from some channels, its members, to components.
type Mix struct {
	Record
	// Levels holds the noise of each component, or 0 where that is to be measured on the component.
	Levels []float64
	// Noise is that of each member. Many channels together show it better than each does alone.
	Noise []noise.Level
	// IsWhite says that the noise of every member is, after any change of variable.
	IsWhite     bool
	Notes       []string
	Diagnostics []diag.Diagnostic

	members []*model.Data
	unit    float64   // the noise of a member once it is scaled
	offsets []float64 // the part of each scaled member's mean that no component holds
	doubt   doubt
}

func newMix(kind Kind, channels []*model.Data, chosen []int) *Mix {
	m := &Mix{Record: Record{Kind: kind, Channels: chosen}, IsWhite: true, offsets: make([]float64, len(chosen))}
	for _, c := range chosen {
		m.members, m.Noise = append(m.members, channels[c]), append(m.Noise, channels[c].Noise.Level)
		m.IsWhite = m.IsWhite && isWhite(channels[c])
	}
	return m
}

func isWhite(nd *model.Data) bool {
	record, kind := nd.Noise.Record(), nd.Noise.Model()
	return (kind == model.White || kind == model.Poisson) && record.Spectrum == nil && record.Spectra == nil
}

// evenOut sets the scales that give members of these levels the same one.
func (m *Mix) evenOut(levels []float64) {
	m.unit = floats.Norm(levels, 2) / math.Sqrt(float64(len(levels)))
	m.Scales = floats.ScaleTo(make([]float64, len(levels)), 1/m.unit, levels)
}

func (m *Mix) layout() samples.Layout { return m.members[0].Layout }

// Name is that of component j.
func (m *Mix) Name(j int) string {
	if m.Kind == Colour {
		return opponent.Names[j]
	}
	return fmt.Sprint("component ", m.Kept[j]+1)
}

// Leading returns the component that gives member c most of its signal.
func (m *Mix) Leading(c int) (leading int) {
	most := 0.0
	for j, place := range m.Kept {
		if power := m.Weights[j][c] * m.Weights[j][c] * m.Eigenvalues[place]; power > most {
			leading, most = j, power
		}
	}
	return leading
}

// HasCounts reports whether any member is mixed after a change of variable, so not in the file's units.
func (m *Mix) HasCounts() bool {
	return slices.ContainsFunc(m.members, func(nd *model.Data) bool { return nd.Noise.Change() != nil })
}

// mostHeld is the most values of all the components together that are held in memory, if they are series.
const mostHeld = 1 << 22

func (m *Mix) isLong() bool {
	return m.layout().IsSeries() && m.layout().Samples()*len(m.Weights) > mostHeld
}

// Component returns component j. A sample that every member lacks is missing from it.
func (m *Mix) Component(j int) (samples.Data, error) {
	l := m.layout()
	if m.isLong() {
		return samples.Data{Source: component{m, j}, SampleRate: l.Rate}, nil
	}
	values := heap.Make[float64](l.Samples())
	err := component{m, j}.ReadAt(values, 0)
	if m.Kind != Colour || m.HasCounts() {
		return l.Data(values), err
	}
	origin := &samples.Origin{Weights: m.Weights[j]}
	for _, nd := range m.members {
		origin.Planes = append(origin.Planes, nd.Values)
	}
	return samples.Mixed(l.Data(values), origin), err
}

// A component is computed as it is read.
type component struct {
	*Mix
	index int
}

func (z component) Len() int { return z.layout().Samples() }

func (z component) IsFinite() bool {
	return slices.ContainsFunc(z.members, func(nd *model.Data) bool { return nd.Unfilled == nil })
}

func (z component) ReadAt(dst []float64, offset int) error {
	clear(dst)
	values := heap.Make[float64](len(dst))
	for c, nd := range z.members {
		if err := readChanged(nd, values, offset); err != nil {
			return err
		}
		floats.AddScaled(dst, z.Weights[z.index][c]/z.Scales[c], values)
	}
	if z.IsFinite() {
		return nil
	}
	missing := slices.Repeat([]bool{true}, len(dst))
	for _, nd := range z.members {
		if err := nd.Unfilled.Read(values, offset); err != nil {
			return err
		}
		for i, v := range values {
			missing[i] = missing[i] && math.IsNaN(v)
		}
	}
	copy(dst, samples.WithNaN(dst, missing))
	return nil
}

// readChanged reads a channel as it enters the mix.
func readChanged(nd *model.Data, dst []float64, offset int) error {
	err := nd.Read(dst, offset)
	if change := nd.Noise.Change(); change != nil {
		change.Forward(dst)
	}
	return err
}

// NoiseOnly returns for each component its sample of noise alone, or nil if the members have none that can be mixed.
func (m *Mix) NoiseOnly() ([]samples.Data, error) {
	if m.HasCounts() || m.members[0].Repairs.NoiseOnly == nil {
		return nil, nil
	}
	var own []samples.Data
	for _, nd := range m.members {
		d := *nd.Repairs.NoiseOnly
		if d.Source != nil {
			values := make([]float64, min(d.Len(), max(samples.BlockSize, mostHeld/len(m.members))))
			if err := d.Source.ReadAt(values, 0); err != nil {
				return nil, err
			}
			d = samples.Data{Real: values, SampleRate: d.SampleRate}
		}
		own = append(own, d)
	}
	mixed := slices.Repeat(own[:1], len(m.Weights))
	if isOneSample(own) {
		return mixed, nil
	}
	for j, weights := range m.Weights {
		mixed[j].Real = make([]float64, len(own[0].Real))
		for c, d := range own {
			floats.AddScaled(mixed[j].Real, weights[c]/m.Scales[c], d.Real)
		}
	}
	return mixed, nil
}

// isOneSample reports whether one sample of noise stands for that of every channel. Mixed with itself, it would cancel.
func isOneSample(own []samples.Data) bool {
	return !slices.ContainsFunc(own, func(d samples.Data) bool { return !floats.Same(d.Real, own[0].Real) })
}
