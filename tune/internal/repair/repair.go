package repair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// Repairs says which kinds of damage to mend before denoising. The zero value mends none.
type Repairs struct {
	// Fill restores missing samples, which otherwise stay missing.
	Fill bool `json:"fill,omitempty"`
	// Declip restores the samples that hit a rail.
	Declip bool `json:"declip,omitempty"`
	// Rails are the lower and the upper one, in the data's units. Zeros mean find them.
	Rails [2]float64 `json:"rails,omitzero"`
	// Despike replaces clicks and outliers.
	Despike bool `json:"despike,omitempty"`
	// Dehum subtracts mains hum and its harmonics.
	Dehum bool `json:"dehum,omitempty"`
	// Mains is the hum's nominal frequency: in Hz, or in cycles a sample if it
	// is under 0.5 and the data have no sample rate. 0 means find it.
	Mains float64 `json:"mains,omitempty"`
}

func Check(r Repairs) error {
	switch {
	case r.Rails != [2]float64{} && !r.Declip:
		return errors.New("rails are given, but declipping is not asked for")
	case r.Rails != [2]float64{} && !(r.Rails[0] < r.Rails[1]):
		return fmt.Errorf("the lower rail, %g, must lie below the upper, %g", r.Rails[0], r.Rails[1])
	case r.Mains != 0 && !r.Dehum:
		return errors.New("a mains frequency is given, but removing hum is not asked for")
	}
	return diag.CheckLevel("the mains frequency", r.Mains)
}

// With returns the repairs of both. What other gives replaces what r does.
func With(r Repairs, other Repairs) Repairs {
	r.Fill, r.Despike = r.Fill || other.Fill, r.Despike || other.Despike
	if other.Declip {
		r.Declip, r.Rails = true, other.Rails
	}
	if other.Dehum {
		r.Dehum, r.Mains = true, other.Mains
	}
	return r
}

// Flags returns those that ask for r. A value is joined to its name, since it is optional.
func Flags(r Repairs) (flags []domain.Option) {
	add := func(asked bool, name string, given bool, value string) {
		if given {
			name += "=" + value
		}
		if asked {
			flags = append(flags, domain.Option{Name: name})
		}
	}
	add(r.Fill, "fill", false, "")
	add(r.Declip, "declip", r.Rails != [2]float64{}, fmt.Sprintf("%g:%g", r.Rails[0], r.Rails[1]))
	add(r.Despike, "despike", false, "")
	add(r.Dehum, "dehum", r.Mains != 0, fmt.Sprint(r.Mains))
	return flags
}

// A RepairKind names one of the [Repairs]. Later releases may add kinds.
type RepairKind string

// The kinds of repair.
const (
	RepairFill    RepairKind = "fill"
	RepairDeclip  RepairKind = "declip"
	RepairDespike RepairKind = "despike"
	RepairDehum   RepairKind = "dehum"
	// RepairNoiseTones is not asked for by itself: see [Recipe.NoiseTones].
	RepairNoiseTones RepairKind = "noise_tones"
)

// A Repair records what one of the [Repairs] did to some data.
type Repair struct {
	Kind RepairKind `json:"kind"`
	// Text says it in a few words, for people.
	Text string `json:"text"`
	// Samples counts those that were changed. It is 0 if the fault was not found.
	Samples int `json:"samples"`
	// Stretches counts the unbroken runs of samples that were replaced.
	Stretches int `json:"stretches,omitempty"`
	// Places holds the first hundred of those, each from its first sample to the
	// one after its last, counted in row-major order.
	Places [][2]int `json:"places,omitempty"`
	// Tones are the steady lines that were subtracted: in Hz, or in cycles a sample if
	// the data have no sample rate.
	Tones []Tone `json:"tones,omitempty"`
}

// A Tone is a steady line in the spectrum.
type Tone struct {
	Frequency float64 `json:"frequency"`
	RMS       float64 `json:"rms"`
}

const mostPlaces = 100

// add counts the samples from lo up to hi as replaced.
func (r *Repair) add(lo, hi int) {
	r.Samples += hi - lo
	if r.Stretches++; len(r.Places) < mostPlaces {
		r.Places = append(r.Places, [2]int{lo, hi})
	}
}

// merge adds what was counted on a later block.
func (r *Repair) merge(later Repair) {
	r.Samples, r.Stretches = r.Samples+later.Samples, r.Stretches+later.Stretches
	r.Places = append(r.Places, later.Places[:min(len(later.Places), mostPlaces-len(r.Places))]...)
}

func CloneDone(done []Repair) []Repair {
	done = slices.Clone(done)
	for i, r := range done {
		done[i].Places, done[i].Tones = slices.Clone(r.Places), slices.Clone(r.Tones)
	}
	return done
}

// A Job is what the stages of repair are told, and what they report.
type Job struct {
	Repairs
	Sigma      float64       // 0 unless it was given
	NoiseOnly  *samples.Data // a stage may replace it by a mended one
	NoiseTones []Tone        // those of a sample that is no longer at hand, and then those in use
	White      bool          // the noise was said to be
	Workers    int

	done        []Repair
	missing     int // the samples that stay so
	diagnostics []diag.Diagnostic
}

// A stage returns its input mended, or as it is if the job does not ask for that.
// It must not change the input's values: see [input.rewritten].
type stage func(ctx context.Context, in *samples.Input, job *Job) (*samples.Input, error)

// stages run in this order. Those before bridgeGaps read missing samples as NaN.
var stages = []stage{
	declip,
	despike, // or a spike would spread into the gaps beside it
	fillGaps,
	bridgeGaps,
	dehum,
	subtractNoiseTones,
}

// A Log says what was asked for, and done.
type Log struct {
	Asked       Repairs
	Done        []Repair
	Missing     int           // the samples that stay so
	NoiseOnly   *samples.Data // the job's, mended as the data were
	NoiseTones  []Tone        // those in use
	Diagnostics []diag.Diagnostic
}

// Run is the first step of both tuning and applying.
func Run(ctx context.Context, data samples.Data, job Job) (*samples.Input, Log, error) {
	in, err := samples.NewInput(data, job.Workers)
	for _, stage := range stages {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, Log{}, err
		}
		in, err = stage(ctx, in, &job)
	}
	return in, Log{job.Repairs, job.done, job.missing, job.NoiseOnly, job.NoiseTones, job.diagnostics}, err
}
