package tables

import (
	"fmt"
	"math"
)

// Table is one λ–α curve, and the settings that reproduce it.
type Table struct {
	Spec
	// Method is the version of the sampling scheme. With the same method and
	// settings, package lamgen computes the same points again.
	Method int    `json:"method"`
	Seed   uint64 `json:"seed"`
	// Precision is the relative standard error that was asked for, and MaxSamples
	// the most noise samples that a point could spend on it. Precision and MinAlpha
	// are 0 in a table from [Table.AtFrame].
	Precision  float64 `json:"precision"`
	MaxSamples int64   `json:"max_samples"`
	// MinAlpha is the α that the table was asked to reach.
	MinAlpha float64 `json:"min_alpha"`
	// EdgeBins, unless 0, is the number of bins at each end of an STFT's spectrum
	// that Point.Edge covers. See [Table.AtFrame].
	EdgeBins int `json:"edge_bins,omitempty"`
	// Points has λ rising and α falling.
	Points []Point `json:"points,omitempty"`
}

// Level is a fraction of the noise that is left, with its error.
type Level struct {
	Alpha float64 `json:"alpha"`
	// RelativeStdError is the standard error of Alpha, over Alpha. It is 0 where
	// nothing was sampled.
	RelativeStdError float64 `json:"relative_std_error"`
}

// Point is α at one λ/σ.
type Point struct {
	Lambda float64 `json:"lambda"`
	Level
	// Samples counts the noise samples that the point took.
	Samples int64 `json:"samples,omitempty"`
	// Interior and Edge are α in the middle and at the two ends of an STFT's spectrum.
	Interior Level `json:"interior,omitzero"`
	Edge     Level `json:"edge,omitzero"`
}

// Validate reports what is wrong with the table, if anything.
func (t *Table) Validate() error {
	if err := t.Spec.Validate(); err != nil {
		return err
	}
	if len(t.Points) < 2 {
		return errTooFewPoints
	}
	return t.validatePoints()
}

func (t *Table) validatePoints() error {
	for i, p := range t.Points {
		switch {
		case !(p.Lambda >= 0 && p.Alpha > 0 && p.RelativeStdError >= 0) || math.IsInf(p.Lambda+p.Alpha+p.RelativeStdError, 0):
			return fmt.Errorf("point %d: want λ ≥ 0, α > 0 and an error ≥ 0; got %g, %g and %g", i+1, p.Lambda, p.Alpha, p.RelativeStdError)
		case i > 0 && !(p.Lambda > t.Points[i-1].Lambda && p.Alpha < t.Points[i-1].Alpha):
			return fmt.Errorf("point %d: λ must rise and α must fall from each point to the next", i+1)
		}
	}
	return nil
}

// Monotone returns those of the points, given by rising λ, whose α is positive
// and below all before it. Only points far short of their precision fail that.
func Monotone(points []Point) []Point {
	var kept []Point
	for _, p := range points {
		if p.Alpha > 0 && (kept == nil || p.Alpha < kept[len(kept)-1].Alpha) {
			kept = append(kept, p)
		}
	}
	return kept
}

// AtFrame returns an STFT table for another frame length, or false if it cannot.
//
// The ends of the spectrum leave another share of the noise than its middle: the
// coefficients there are nearly real, and groups hang over the edge. The frame
// length only changes how many bins lie between the ends, so one table serves
// every frame that keeps them apart.
func (t *Table) AtFrame(frame int) (*Table, bool) {
	if frame == t.Noise.Frame {
		return t, true
	}
	if t.EdgeBins <= 0 || frame%2 != 0 || frame < 4*t.EdgeBins {
		return nil, false
	}
	other := *t
	other.Noise.Frame = frame
	points := make([]Point, len(t.Points))
	edgeShare := float64(4*t.EdgeBins) / float64(frame)
	for i, p := range t.Points {
		if p.Lambda > 0 {
			edge, interior := edgeShare*p.Edge.Alpha*p.Edge.Alpha, (1-edgeShare)*p.Interior.Alpha*p.Interior.Alpha
			p.Alpha = math.Sqrt(edge + interior)
			p.RelativeStdError = math.Hypot(edge*p.Edge.RelativeStdError, interior*p.Interior.RelativeStdError) / (edge + interior)
		}
		points[i] = p
	}
	other.Points = Monotone(points)
	// Precision and depth were asked for at the table's own frame.
	other.Precision, other.MinAlpha = 0, 0
	return &other, len(other.Points) >= 2
}
