package samples

import (
	"math"
)

// An ErrorSum leaves out the values that are missing on either side.
type ErrorSum struct{ Signal, Gap, Values float64 }

func (s *ErrorSum) Add(y, clean []float64, unit float64) {
	for i, x := range clean {
		if gap := (y[i] - x) / unit; !math.IsNaN(gap) {
			s.Signal, s.Gap, s.Values = s.Signal+x/unit*(x/unit), s.Gap+gap*gap, s.Values+1
		}
	}
}
