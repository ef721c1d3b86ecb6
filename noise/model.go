package noise

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/wavelet"
)

// Kind is the distribution that a [Model] draws from.
type Kind int

// The kinds of noise. All but Recorded are white.
const (
	Gaussian        Kind = iota // real Gaussian
	ComplexGaussian             // circular complex Gaussian
	Laplace                     // two-sided exponential
	Uniform                     // as from quantisation
	StudentT                    // heavy tails; see Model.DOF
	Recorded                    // the user's own; see Model.Recording
)

var kindNames = []string{"gaussian", "complex", "laplace", "uniform", "student-t", "recording"}

// String returns the kind's name, such as "student-t".
func (k Kind) String() string {
	if k < 0 || int(k) >= len(kindNames) {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return kindNames[k]
}

// MarshalText implements [encoding.TextMarshaler].
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Kind) UnmarshalText(text []byte) error {
	i := slices.Index(kindNames, string(text))
	if i < 0 {
		return fmt.Errorf("unknown kind of noise %q", text)
	}
	*k = Kind(i)
	return nil
}

// Model describes noise of level 1, which means E|z|² = 1. The zero value is
// real white Gaussian noise.
type Model struct {
	Kind Kind `json:"kind"`
	// DOF is the degrees of freedom of StudentT. It must exceed 2, or the noise has no level.
	DOF float64 `json:"dof,omitempty"`
	// Recording holds the noise of kind Recorded.
	Recording *Recording `json:"recording,omitempty"`
	// Frame, unless 0, says that the solver sees the noise through an STFT of
	// this frame length, whose neighbouring coefficients are correlated.
	Frame int `json:"frame,omitempty"`
	// Periodic says that groups in that STFT also span frames a period apart, which are independent.
	Periodic bool `json:"periodic,omitempty"`
	// Block, unless zero, is the frame of the STFT of an array. One of rank 2 ends in 0.
	// Groups span its bins, or with AcrossBlocks its blocks.
	Block        [ogs.MaxRank]int `json:"block,omitzero"`
	AcrossBlocks bool             `json:"across_blocks,omitempty"`
	// Wavelet, unless empty, says that the solver sees the bands of an undecimated
	// transform of so many Levels; 0 means many.
	Wavelet wavelet.Wavelet `json:"wavelet,omitempty"`
	Levels  int             `json:"levels,omitempty"`
}

// STFT returns the model of white Gaussian noise seen through an STFT.
func STFT(frame int) Model { return Model{Frame: frame} }

// defaultFrame is 32 ms at 16 kHz.
const defaultFrame = 512

// ParseModel reads "gaussian", "complex", "laplace", "uniform" or "student-t:DOF"; or Gaussian
// noise in a transform: "stft", which has frames of 512 samples, "stft:FRAME", "stft:16x16",
// "stft:8x8:blocks", "periodic:FRAME", "wavelet:NAME" or "wavelet:NAME:LEVELS". "complex+"
// before a transform makes its noise complex.
func ParseModel(text string) (Model, error) {
	plain := strings.ToLower(strings.TrimSpace(text))
	transform, isComplex := strings.CutPrefix(plain, "complex+")
	m, transformed, err := parseTransform(transform)
	name, value, hasValue := strings.Cut(plain, ":")
	switch {
	case err != nil:
		return Model{}, fmt.Errorf("noise %q: %w", text, err)
	case transformed:
		if isComplex {
			m.Kind = ComplexGaussian
		}
	case name == "student-t":
		m.Kind = StudentT
		if m.DOF, err = strconv.ParseFloat(value, 64); err != nil {
			return Model{}, fmt.Errorf("noise %q: want its degrees of freedom, as in student-t:5", text)
		}
	case hasValue || m.Kind.UnmarshalText([]byte(name)) != nil || m.Kind == Recorded:
		return Model{}, fmt.Errorf("unknown noise %q: want gaussian, complex, stft, wavelet:NAME, laplace, uniform or student-t:DOF", text)
	}
	return m, m.Validate()
}

// String names the model. [ParseModel] reads the name back, unless the model is
// a recording or is neither real nor complex Gaussian and is seen through an STFT.
func (m Model) String() string {
	name := m.Kind.String()
	switch {
	case m.Kind == StudentT:
		name += ":" + strconv.FormatFloat(m.DOF, 'g', -1, 64)
	case m.Kind == Recorded && m.Recording != nil:
		name += fmt.Sprintf(":%.12s", m.Recording.SHA256)
	}
	switch {
	case !m.Transformed():
		return name
	case m.Kind == Gaussian:
		return m.transformName()
	}
	return name + "+" + m.transformName()
}

// Validate reports what is wrong with the model, if anything.
func (m Model) Validate() error {
	switch {
	case m.Kind < Gaussian || m.Kind > Recorded:
		return fmt.Errorf("unknown kind of noise %d", int(m.Kind))
	case m.Kind == StudentT && (!(m.DOF > 2) || math.IsInf(m.DOF, 0)):
		return fmt.Errorf("student-t noise needs a finite number of degrees of freedom above 2, or it has no σ; got %g", m.DOF)
	case m.Kind != StudentT && m.DOF != 0:
		return fmt.Errorf("%v noise has no degrees of freedom", m.Kind)
	case (m.Kind == Recorded) != (m.Recording != nil):
		return errors.New("a noise model holds a recording if, and only if, its kind is \"recording\"")
	}
	return m.validateTransform()
}
