package mix

import (
	"fmt"

	"github.com/ogstune/ogstune/tune/internal/diag"
)

// Joint says whether channels are denoised together.
type Joint int

// The answers.
const (
	AutoJoint Joint = iota // where that lowers the estimated error
	Together
	Apart
)

var JointNames = diag.Names[Joint]{Kind: "choice for joint channels", Values: []string{"auto", "yes", "no"}}

func (j Joint) String() string { return JointNames.Name(j) }

// MarshalText returns auto, yes or no.
func (j Joint) MarshalText() ([]byte, error) { return []byte(j.String()), JointNames.Check(j) }

// UnmarshalText reads what MarshalText writes, and true and false.
func (j *Joint) UnmarshalText(text []byte) error {
	if word, ok := map[string]string{"true": "yes", "false": "no"}[string(text)]; ok {
		text = []byte(word)
	}
	return JointNames.Parse(j, string(text))
}

// A Kind names a way to mix channels. Later releases may add kinds.
type Kind string

// The kinds.
const (
	None       Kind = "none"       // each channel by itself
	Colour     Kind = "colour"     // brightness and two differences of colour
	Components Kind = "components" // principal components
)

// A Record says how a file's channels were mixed. A saved one is followed in its Kind, Channels and
// KeepsEvents; the rest is measured anew on each file.
type Record struct {
	Kind Kind `json:"kind"`
	// Channels are those that went together, counted from 0. Any other was denoised alone.
	Channels []int `json:"channels,omitempty"`
	// Scales are what they were divided by, to give them the same noise.
	Scales []float64 `json:"scales,omitempty"`
	// Weights has a row for each component, with the weight of each of Channels.
	Weights [][]float64 `json:"weights,omitempty"`
	// Eigenvalues are the powers of the leading principal components over that of the noise, greatest first.
	Eigenvalues []float64 `json:"eigenvalues,omitempty"`
	// Edge is the greatest that noise alone would give.
	Edge float64 `json:"noise_edge,omitempty"`
	// Kept are the places among Eigenvalues of the components that were kept.
	Kept []int `json:"kept,omitempty"`
	// KeepsEvents says that whatever stands out in what was taken from one channel is put back.
	KeepsEvents bool `json:"keeps_events,omitempty"`
}

// Check reports what is wrong with a saved record, which may be nil.
func Check(r *Record, channels int) error {
	if r == nil {
		return nil
	} else if r.Kind != None && r.Kind != Colour && r.Kind != Components {
		return fmt.Errorf("unknown mix of channels %q", r.Kind)
	}
	for i, c := range r.Channels {
		if c < 0 || c >= channels || i > 0 && c <= r.Channels[i-1] {
			return fmt.Errorf("the mix must list its channels in order, from 0 to %d", channels-1)
		}
	}
	return nil
}
