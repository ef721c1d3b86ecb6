package tune

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// NoiseModel says how noise is spread over frequency and time.
type NoiseModel int

// The noise models.
const (
	AutoNoise NoiseModel = iota // chosen to suit the data
	White                       // one level everywhere
	Colored                     // a level for each frequency, which may change over time
	Capped                      // a steady, gentle spectrum that never climbs a hill of the signal
	Poisson                     // counts: a variance that follows the level; see [noise.Detector]
)

// Method is a rule for choosing λ.
type Method int

// The methods.
const (
	SURE        Method = iota // the least estimated error
	LCurve                    // the corner of the curve of degrees of freedom against residual size
	Discrepancy               // a residual as large as the noise
)

// SigmaSource says where a noise level came from.
type SigmaSource int

// The sources of a noise level.
const (
	SigmaFromData      SigmaSource = iota // estimated from the noisy data
	SigmaGiven                            // stated by the caller
	SigmaFromNoiseOnly                    // measured on a sample of noise alone
)

var (
	noiseNames  = names[NoiseModel]{"noise model", []string{"auto", "white", "colored", "capped", "poisson"}}
	methodNames = names[Method]{"method", []string{"sure", "lcurve", "discrepancy"}}
	sourceNames = names[SigmaSource]{"source of σ", []string{"data", "given", "noise-only"}}
)

func (n NoiseModel) String() string  { return noiseNames.name(n) }
func (m Method) String() string      { return methodNames.name(m) }
func (s SigmaSource) String() string { return sourceNames.name(s) }

// MarshalText returns auto, white, colored, capped or poisson.
func (n NoiseModel) MarshalText() ([]byte, error) { return []byte(n.String()), noiseNames.check(n) }

// MarshalText returns sure, lcurve or discrepancy.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), methodNames.check(m) }

// MarshalText returns data, given or noise-only.
func (s SigmaSource) MarshalText() ([]byte, error) { return []byte(s.String()), sourceNames.check(s) }

// UnmarshalText reads what MarshalText writes, and the spelling coloured.
func (n *NoiseModel) UnmarshalText(text []byte) error {
	return noiseNames.parse(n, strings.Replace(string(text), "coloured", "colored", 1))
}

// UnmarshalText reads what MarshalText writes.
func (m *Method) UnmarshalText(text []byte) error { return methodNames.parse(m, string(text)) }

// UnmarshalText reads what MarshalText writes.
func (s *SigmaSource) UnmarshalText(text []byte) error { return sourceNames.parse(s, string(text)) }

// names spells the values of an enumeration.
type names[E ~int] struct {
	kind   string
	values []string
}

func (n names[E]) check(e E) error {
	if e < 0 || int(e) >= len(n.values) {
		return fmt.Errorf("unknown %s %d", n.kind, int(e))
	}
	return nil
}

func (n names[E]) name(e E) string {
	if n.check(e) != nil {
		return strconv.Itoa(int(e))
	}
	return n.values[e]
}

func (n names[E]) parse(dst *E, text string) error {
	i := slices.Index(n.values, strings.ToLower(text))
	if i < 0 {
		return fmt.Errorf("unknown %s %q: use %s", n.kind, text, strings.Join(n.values, ", "))
	}
	*dst = E(i)
	return nil
}
