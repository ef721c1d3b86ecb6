package search

import (
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// Method is a rule for choosing λ.
type Method int

// The methods.
const (
	SURE        Method = iota // the least estimated error
	LCurve                    // the corner of the curve of degrees of freedom against residual size
	Discrepancy               // a residual as large as the noise
)

var MethodNames = diag.Names[Method]{Kind: "method", Values: []string{"sure", "lcurve", "discrepancy"}}

func (m Method) String() string { return MethodNames.Name(m) }

// MarshalText returns sure, lcurve or discrepancy.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), MethodNames.Check(m) }

// UnmarshalText reads what MarshalText writes.
func (m *Method) UnmarshalText(text []byte) error { return MethodNames.Parse(m, string(text)) }

// Opinion is the λ that one method picks.
type Opinion struct {
	Method Method  `json:"method"`
	Lambda float64 `json:"lambda"`
}
