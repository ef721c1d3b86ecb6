package mat

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

const (
	maxNameBytes  = 1 << 10 // of a whole path such as a.b{2}.c, which bounds the nesting too
	maxFieldBytes = 1 << 20 // of all the field names of one struct
	maxVariables  = 1 << 16 // what lies past this many within structs and cells is not listed
	noEnd         = 8 + math.MaxUint32
)

// A File is an open MAT-file.
type File struct {
	file      *io.SectionReader
	header    [headerBytes]byte
	order     byteOrder
	variables []array.Variable
	places    []place // of each variable
}

// A place is where a variable lies.
type place struct {
	record  record
	matrix  matrix
	parents []matrix // the structs and cells around it, outermost first
}

// Open lists the variables of a MAT-file, down to the fields of structs and the contents of cells.
func Open(file *io.SectionReader) (*File, error) {
	f := &File{file: file}
	if _, err := file.ReadAt(f.header[:], 0); err != nil {
		return nil, explain(err)
	}
	switch string(f.header[126:]) {
	case "IM":
		f.order = binary.LittleEndian
	case "MI":
		f.order = binary.BigEndian
	default:
		return nil, errDamaged
	}
	if f.order.Uint16(f.header[124:]) != 0x100 {
		return nil, errors.New("MATLAB's v7.3 format (HDF5) is not supported; in MATLAB, load the file and save it again with save('name.mat', '-v7')")
	}
	for offset := int64(headerBytes); offset < file.Size(); {
		var tag [8]byte
		if _, err := file.ReadAt(tag[:], offset); err != nil {
			return nil, explain(err)
		}
		rec := record{offset, 8 + int64(f.order.Uint32(tag[4:])), f.order.Uint32(tag[:]) == miCompressed}
		if left := file.Size() - offset; rec.size > left {
			return nil, fmt.Errorf("%w: a variable takes %d bytes, and only %d are there", array.ErrCutOff, rec.size, left)
		} else if len(f.variables) >= 2*maxVariables {
			return nil, fmt.Errorf("the file has more than the limit of %d variables", 2*maxVariables)
		}
		if err := f.scanRecord(rec); err != nil {
			return nil, explain(err)
		}
		offset += rec.size
	}
	return f, nil
}

// Variables lists what the file holds, by names such as x, s.field, s(2).field and c{3}.
func (f *File) Variables() []array.Variable { return f.variables }

func (f *File) scanRecord(rec record) error {
	s, err := f.open(rec)
	if err != nil {
		return err
	}
	m, err := s.matrix(noEnd)
	if err != nil || m.name == "" { // MATLAB keeps the insides of objects in a nameless variable
		return err
	}
	return f.scan(s, m.name, place{record: rec, matrix: m})
}

// scan lists the matrix whose head has just been read.
func (f *File) scan(s *stream, name string, at place) error {
	m := at.matrix
	v := array.Variable{Name: name, Shape: m.shape}
	switch {
	case m.isNumeric():
	case m.class == 0:
		v.NotNumeric = "empty"
	case m.class == charClass:
		v.NotNumeric = "text"
	case m.class == cellClass:
		v.NotNumeric = "a cell array"
	case m.class == structClass:
		v.NotNumeric = "a struct"
	default:
		v.NotNumeric = "an object, such as a table or a string"
	}
	f.variables, f.places = append(f.variables, v), append(f.places, at)
	const maxDepth = 16
	if m.class != cellClass && m.class != structClass || len(name) > maxNameBytes || len(at.parents) >= maxDepth {
		return nil
	}
	count, err := array.Count(m.shape, false, array.MaxValues)
	if err != nil {
		return nil // nothing is inside
	}
	fields := []string{""}
	if m.class == structClass {
		if fields, err = s.fieldNames(m.end); err != nil || len(fields) == 0 {
			return err
		}
	}
	parents := append(slices.Clone(at.parents), m)
	for i := range count {
		for _, field := range fields {
			if len(f.variables) >= maxVariables {
				return nil
			}
			child, err := s.matrix(m.end)
			if err != nil {
				return err
			}
			if err := f.scan(s, childName(name, m.class, i, count, field), place{at.record, child, parents}); err != nil {
				return err
			}
			s.next = child.end + -(child.end-child.start)&7
		}
	}
	return nil
}

func childName(parent string, class byte, i, count int, field string) string {
	if class == cellClass {
		return fmt.Sprintf("%s{%d}", parent, i+1)
	} else if count > 1 {
		return fmt.Sprintf("%s(%d).%s", parent, i+1, field)
	}
	return parent + "." + field
}

// fieldNames reads a struct's names, which are padded with zeros to one length.
func (s *stream) fieldNames(end int64) ([]string, error) {
	word, err := s.bytes(end, 4)
	if err != nil {
		return nil, err
	}
	padded, err := s.bytes(end, maxFieldBytes)
	if err != nil || len(padded) == 0 {
		return nil, err
	}
	if len(word) != 4 || s.order.Uint32(word) == 0 || s.order.Uint32(word) > maxNameBytes {
		return nil, errDamaged
	}
	var names []string
	for field := range slices.Chunk(padded, int(s.order.Uint32(word))) {
		name, _, _ := bytes.Cut(field, []byte{0})
		names = append(names, string(name))
	}
	return names, nil
}
