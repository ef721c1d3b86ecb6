package model

type Kind int

const White Kind = 1

type kinds = []Kind

type Filter struct {
	Frame int `json:"frame"`
	Noise kinds
}

func (Filter) With(n Kind) *Filter { return nil }

type Risk struct{ MSE float64 }

type Private struct{}

type List[T any] struct{ Items []T }

func (List[T]) First() (_ T, err error) { panic(0) }
