package report

import "github.com/ogstune/ogstune/tune"

// NewTuning returns the summary of what [tune.File] or [tune.Batch.Tune] found.
func NewTuning(found *tune.BatchResult[*tune.Result]) *Tuning {
	return &Tuning{Inputs: InputsOf(found), Pooled: found.Pooled}
}

// InputsOf returns what a [tune.Batch] found, for a report.
func InputsOf[T any](found *tune.BatchResult[T]) Inputs[T] {
	in := Inputs[T]{IsDataSet: found.IsDataSet, Diagnostics: found.Diagnostics}
	for _, f := range found.Files {
		file := File[T]{Path: f.Path, Err: f.Err, Shape: f.Shape, IsComplex: f.IsComplex, Rate: f.Rate, Notes: f.Notes, Diagnostics: f.Diagnostics}
		for _, c := range f.Channels {
			file.Channels = append(file.Channels, Channel[T]{Name: c.Name, Value: c.Value, Diagnostics: c.Diagnostics})
		}
		in.Files = append(in.Files, file)
	}
	return in
}
