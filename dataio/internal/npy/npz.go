package npy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

// An Archive is an open .npz file: a ZIP archive of .npy files.
type Archive struct {
	zip       *zip.Reader
	size      int64
	members   []*zip.File
	variables []array.Variable
}

// OpenArchive reads the names and shapes of the arrays in a .npz file.
func OpenArchive(file *io.SectionReader) (*Archive, error) {
	z, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("%w or damaged: its ZIP directory cannot be read", array.ErrCutOff)
	}
	a := &Archive{zip: z, size: file.Size()}
	for _, f := range z.File {
		name, ok := strings.CutSuffix(f.Name, ".npy")
		if !ok || isAppleDouble(f.Name) {
			continue
		}
		h, err := memberHeader(f)
		v := array.Variable{Name: name, Shape: h.shape}
		if _, ok := errors.AsType[dtypeError](err); ok {
			v.NotNumeric = "not numbers"
		} else if err != nil {
			return nil, fmt.Errorf("in %q: %w", f.Name, err)
		}
		a.members, a.variables = append(a.members, f), append(a.variables, v)
	}
	if len(a.members) == 0 {
		return nil, errors.New("this ZIP archive holds no .npy array; unpack it first")
	}
	return a, nil
}

// isAppleDouble recognises the member in which macOS keeps another's attributes, under its name.
func isAppleDouble(name string) bool {
	return strings.HasPrefix(name, "__MACOSX/") || strings.HasPrefix(path.Base(name), "._")
}

func memberHeader(f *zip.File) (header, error) {
	r, err := f.Open()
	if err != nil {
		return header{}, err
	}
	defer r.Close()
	return readHeader(r)
}

// Variables lists the arrays.
func (a *Archive) Variables() []array.Variable { return a.variables }

// Read reads the i-th of Variables.
func (a *Archive) Read(i int) (array.Array, error) {
	f := a.members[i]
	r, err := f.Open()
	if err != nil {
		return array.Array{}, err
	}
	defer r.Close()
	h, err := readHeader(r)
	if err != nil {
		return array.Array{}, err
	}
	size, limit := int64(min(f.UncompressedSize64, math.MaxInt64)), array.MaxDecompressed
	if f.Method == zip.Store {
		size, limit = min(size, a.size), array.MaxValues
	}
	n, err := h.check(size, limit)
	if err == nil && n > array.TrustedValues && f.Method != zip.Store {
		err = verify(f)
	}
	if err != nil {
		return array.Array{}, err
	}
	values, err := h.readValues(r)
	if err == nil {
		err = drain(r)
	}
	return values, err
}

func verify(f *zip.File) error {
	r, err := f.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	return drain(r)
}

// drain reads to the end, where the length and the checksum are tested.
func drain(r io.Reader) error {
	_, err := io.Copy(io.Discard, r)
	if errors.Is(err, zip.ErrChecksum) {
		return errors.New("the file is damaged: its checksum is wrong")
	}
	return array.CutOff(err)
}

// Replace writes a copy of the archive, with values in place of the i-th of Variables.
func (a *Archive) Replace(w io.Writer, i int, values array.Array) error {
	z := zip.NewWriter(w)
	for _, f := range a.zip.File {
		var err error
		if f == a.members[i] {
			err = writeMember(z, f.Name, values)
		} else {
			err = z.Copy(f)
		}
		if err != nil {
			return err
		}
	}
	return z.Close()
}
