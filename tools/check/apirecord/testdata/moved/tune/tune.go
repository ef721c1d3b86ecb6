// Package tune has the released API, with its types moved behind aliases.
package tune

import "example.com/m/tune/internal/model"

const Shifts = 16

type (
	Noise  = model.Kind
	Filter = model.Filter
	Risk   = model.Risk
)

type List[T any] = model.List[T]

const White = model.White

type Candidate struct {
	model.Filter
	*Risk
}

func Best() Candidate { return Candidate{} }
