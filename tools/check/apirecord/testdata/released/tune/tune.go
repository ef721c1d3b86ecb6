// Package tune declares its types itself.
package tune

const Shifts = 16

type Noise int

const White Noise = 1

type Filter struct {
	Frame int `json:"frame"`
	Noise []Noise
}

func (Filter) With(n Noise) *Filter { return nil }

type Risk struct{ MSE float64 }

type Candidate struct {
	Filter
	*Risk
}

func Best() Candidate { return Candidate{} }

type List[T any] struct{ Items []T }

func (List[T]) First() (_ T, err error) { panic(0) }
