package dataio

import (
	"io"

	"github.com/ogstune/ogstune/dataio/internal/mat"
	"github.com/ogstune/ogstune/dataio/internal/npy"
)

// A NamedArray is a variable of a new .npz or .mat file. It holds Values, unless it has Texts.
type NamedArray struct {
	Name   string
	Values Array
	Texts  []string
}

// WriteNPZ writes a NumPy archive, which np.load reads without pickles.
func WriteNPZ(w io.Writer, variables []NamedArray) error {
	archive := npy.NewArchiveWriter(w)
	for _, v := range variables {
		if err := v.addTo(archive); err != nil {
			return err
		}
	}
	return archive.Close()
}

// WriteMAT writes a MAT-file of version 5. An array of rank 1 becomes a column, and texts a column of cells.
func WriteMAT(w io.Writer, variables []NamedArray) error {
	file, err := mat.NewWriter(w)
	if err != nil {
		return err
	}
	for _, v := range variables {
		if err := v.addTo(file); err != nil {
			return err
		}
	}
	return nil
}

type variableWriter interface {
	Add(name string, a Array) error
	AddTexts(name string, texts []string) error
}

func (v NamedArray) addTo(w variableWriter) error {
	if v.Texts != nil {
		return w.AddTexts(v.Name, v.Texts)
	}
	return w.Add(v.Name, v.Values)
}
