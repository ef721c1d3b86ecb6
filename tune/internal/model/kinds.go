package model

import (
	"strings"

	"github.com/ogstune/ogstune/tune/internal/diag"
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
	JPEG                        // what compression has left of a picture's noise
	Varying                     // white, with a level that differs from place to place: the data's Errors, or else measured
)

// SigmaSource says where a noise level came from.
type SigmaSource int

// The sources of a noise level.
const (
	SigmaFromData      SigmaSource = iota // estimated from the noisy data
	SigmaGiven                            // stated by the caller
	SigmaFromNoiseOnly                    // measured on a sample of noise alone
)

var NoiseNames = diag.Names[NoiseModel]{Kind: "noise model", Values: []string{"auto", "white", "colored", "capped", "poisson", "jpeg", "varying"}}

var SourceNames = diag.Names[SigmaSource]{Kind: "source of σ", Values: []string{"data", "given", "noise-only"}}

func (n NoiseModel) String() string { return NoiseNames.Name(n) }

func (s SigmaSource) String() string { return SourceNames.Name(s) }

// MarshalText returns auto, white, colored, capped, poisson, jpeg or varying.
func (n NoiseModel) MarshalText() ([]byte, error) { return []byte(n.String()), NoiseNames.Check(n) }

// MarshalText returns data, given or noise-only.
func (s SigmaSource) MarshalText() ([]byte, error) { return []byte(s.String()), SourceNames.Check(s) }

// UnmarshalText reads what MarshalText writes, and the spelling coloured.
func (n *NoiseModel) UnmarshalText(text []byte) error {
	return NoiseNames.Parse(n, strings.Replace(string(text), "coloured", "colored", 1))
}

// UnmarshalText reads what MarshalText writes.
func (s *SigmaSource) UnmarshalText(text []byte) error { return SourceNames.Parse(s, string(text)) }
