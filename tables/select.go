package tables

import (
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
)

// Selection names tables by lists of values, and means every combination of them.
// An empty list leaves its field open.
type Selection struct {
	Penalties  []penalty.Penalty
	Betas      []float64
	Shapes     []ogs.Shape
	Iterations []int
	Noises     []noise.Model
	// AnyFrame lets Gaussian noise in an STFT pick a file's tables of any frame length.
	AnyFrame bool
}

// maxSpecs bounds the combinations of the lists.
const maxSpecs = 100_000

// PaperShapes returns the 16 group shapes that Chen and Selesnick tabulate.
func PaperShapes() []ogs.Shape {
	return []ogs.Shape{
		{1, 1}, {1, 2}, {1, 3}, {1, 4}, {1, 5}, {2, 2}, {2, 3}, {2, 4},
		{2, 5}, {3, 3}, {3, 4}, {3, 5}, {4, 4}, {4, 5}, {5, 5}, {2, 8},
	}
}

// Specs returns the combinations, or an error if one is invalid. An open field
// takes the default of [Spec]. An open K is each of defaultShapes, or the usual one of a transform.
func (s Selection) Specs(defaultShapes ...ogs.Shape) (specs []Spec, err error) {
	for _, model := range listOr(s.Noises, noise.Model{}) {
		shapes := defaultShapes
		if model.Transformed() {
			shapes = []ogs.Shape{usualShape(model)}
		}
		if specs, err = s.combine(specs, Spec{Beta: new(1.0), Noise: model}, shapes...); err != nil {
			return nil, err
		}
	}
	for _, spec := range specs {
		if err := spec.Validate(); err != nil {
			return nil, err
		}
	}
	return specs, nil
}

func usualShape(m noise.Model) ogs.Shape {
	switch rank := len(m.BlockShape()); {
	case m.Wavelet != "":
		return ogs.Shape{2}
	case m.Periodic:
		return ogs.Shape{2, 1, 8}
	case m.AcrossBlocks:
		return ogs.Shape{2, 2, 1}[:rank]
	case rank > 0:
		return ogs.Shape{3, 3, 1}[:rank]
	}
	return ogs.Shape{8, 2}
}

// combine appends the combinations for base's noise, taking from base and shapes what is open.
func (s Selection) combine(specs []Spec, base Spec, shapes ...ogs.Shape) ([]Spec, error) {
	for _, p := range listOr(s.Penalties, base.Penalty) {
		for _, beta := range listOr(s.Betas, *base.Beta) {
			for _, iterations := range listOr(s.Iterations, base.Iterations) {
				for _, k := range listOr(s.Shapes, shapes...) {
					if len(specs) == maxSpecs {
						return nil, fmt.Errorf("the lists combine to more than %d tables", maxSpecs)
					}
					specs = append(specs, Spec{Penalty: p, Beta: &beta, K: k, Iterations: iterations, Noise: base.Noise})
				}
			}
		}
	}
	return specs, nil
}

func listOr[T any](list []T, otherwise ...T) []T {
	if len(list) == 0 {
		return otherwise
	}
	return list
}

// Pick returns the tables of file that fit, which may be none. An open field fits
// any value. A table is converted to another frame length where [Table.AtFrame] can.
func (s Selection) Pick(file *File) (*File, error) {
	byKey := map[string]*Table{}
	for i := range file.Tables {
		byKey[file.Tables[i].Key()] = &file.Tables[i]
	}
	picked, seen := &File{}, map[string]bool{}
	for _, t := range file.Tables {
		// Any penalty with β = 0 is abs, but naming only atan, or only β = 1, does not ask for it.
		isAbs, namesPenalty, namesBeta := t.Penalty == penalty.Abs, len(s.Penalties) > 0, len(s.Betas) > 0
		for _, model := range listOr(s.Noises, t.Noise) {
			base := t.WithDefaults()
			if isAbs && namesPenalty && !namesBeta {
				base.Beta = new(1.0)
			}
			if s.AnyFrame && t.Noise.Frame != 0 && model.Frame != 0 && model == noise.STFT(model.Frame) {
				model.Frame = t.Noise.Frame
			}
			base.Noise = model
			specs, err := s.combine(nil, base, t.K)
			if err != nil {
				return nil, err
			}
			for _, spec := range specs {
				key := spec.Key()
				if seen[key] || isAbs && namesBeta && !namesPenalty && *spec.Beta != 0 {
					continue
				}
				seen[key] = true
				found, ok := byKey[key]
				if !ok && model.Frame != 0 {
					found, ok = file.Find(spec)
				}
				if ok {
					picked.Tables = append(picked.Tables, *found)
				}
			}
		}
	}
	return picked, nil
}

// PreferDefaults returns the specs of file's tables, narrowed to the default of each
// open field but K as far as that leaves any. After [Selection.Pick], it makes a
// selection mean with a file what it means to [Selection.Specs].
func (s Selection) PreferDefaults(file *File) []Spec {
	specs := file.Specs()
	prefer := func(named int, isDefault func(Spec) bool) {
		if named == 0 && slices.ContainsFunc(specs, isDefault) {
			specs = slices.DeleteFunc(specs, func(t Spec) bool { return !isDefault(t) })
		}
	}
	prefer(len(s.Noises), func(t Spec) bool { return t.Noise == noise.Model{} })
	prefer(len(s.Penalties), func(t Spec) bool { return t.Penalty == penalty.Atan })
	prefer(len(s.Betas), func(t Spec) bool { return *t.Beta == 1 || t.Penalty == penalty.Abs })
	prefer(len(s.Iterations), func(t Spec) bool { return t.Iterations == ogs.DefaultIterations })
	return specs
}
