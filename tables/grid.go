package tables

import (
	"math"
	"slices"
)

// Grid looks up each α in each table. It returns a row for each table, in which
// an α that the table does not reach has NaN in every other field.
func (f *File) Grid(alphas []float64) [][]Estimate {
	rows := make([][]Estimate, len(f.Tables))
	for i := range f.Tables {
		for _, alpha := range alphas {
			e, err := f.Tables[i].Lambda(alpha)
			if err != nil {
				e = noEstimate(alpha)
			}
			rows[i] = append(rows[i], e)
		}
	}
	return rows
}

func noEstimate(alpha float64) Estimate {
	return Estimate{Lambda: math.NaN(), Alpha: alpha, RelativeStdError: math.NaN(), LambdaStdError: math.NaN()}
}

// Decades returns 0.1, 0.01 and so on, as far as any table was meant to reach and does. It has at least the first.
func (f *File) Decades() []float64 {
	alphas := []float64{0.1}
	for power := -2; ; power-- {
		alpha := math.Pow10(power)
		reaches := func(t Table) bool {
			return len(t.Points) > 0 && alpha >= max(t.MinAlpha, t.Points[len(t.Points)-1].Alpha)
		}
		if alpha == 0 || !slices.ContainsFunc(f.Tables, reaches) {
			return alphas
		}
		alphas = append(alphas, alpha)
	}
}

// exported returns the grid of alphas, or if there are none each table's own points.
func (f *File) exported(alphas []float64) ([][]Estimate, error) {
	if f.Shard != (Shard{}) {
		return nil, errShard
	}
	if err := f.validate(); err != nil {
		return nil, err
	}
	if len(alphas) > 0 {
		return f.Grid(alphas), nil
	}
	rows := make([][]Estimate, len(f.Tables))
	for i, t := range f.Tables {
		for _, p := range t.Points {
			e, _ := t.Alpha(p.Lambda) // a table's own point is within it
			rows[i] = append(rows[i], Estimate{p.Lambda, p.Alpha, p.RelativeStdError, e.LambdaStdError})
		}
	}
	return rows, nil
}

// RecordingRMS returns the level of a recorded noise in its own units, which is the σ of its table. It is 0 for other noise.
func (s Spec) RecordingRMS() float64 {
	if s.Noise.Recording == nil {
		return 0
	}
	return s.Noise.Recording.RMS
}
