package mat

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
)

const (
	maxFieldBytes = 1 << 20 // of all the field names of one struct
	noEnd         = 8 + math.MaxUint32
)

var errHDF5 = errors.New("MATLAB's v7.3 format (HDF5) is not supported")

// A File is an open MAT-file.
type File struct {
	file      *io.SectionReader
	header    [headerBytes]byte
	order     byteOrder
	wanted    string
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
// Of a huge array of those it lists only the first, and any that holds the wanted name.
func Open(file *io.SectionReader, wanted string) (*File, error) {
	f := &File{file: file, wanted: wanted}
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
		return nil, errHDF5
	}
	for offset := int64(headerBytes); offset < file.Size(); {
		var tag [8]byte
		if _, err := file.ReadAt(tag[:], offset); err != nil {
			return nil, explain(err)
		}
		rec := record{offset, 8 + int64(f.order.Uint32(tag[4:])), f.order.Uint32(tag[:]) == miCompressed}
		if left := file.Size() - offset; rec.size > left {
			return nil, fmt.Errorf("%w: a variable takes %d bytes, and only %d are there", array.ErrCutOff, rec.size, left)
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
	if len(f.variables) == maxListed {
		return errTooManyVariables
	}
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
	hasMembers := m.class == cellClass || m.class == structClass
	if hasMembers {
		v.Hidden = hiddenBy(name, len(at.parents))
	}
	f.variables, f.places = append(f.variables, v), append(f.places, at)
	if !hasMembers || v.Hidden != nil {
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
		element := elementName(name, m.class == cellClass, i, count)
		listed := count == 1 || listsElement(element, f.wanted, len(f.variables))
		if !listed && !strings.HasPrefix(f.wanted, name) {
			return nil
		}
		for _, field := range fields {
			child, err := s.matrix(m.end)
			if err == nil && listed {
				err = f.scan(s, element+field, place{at.record, child, parents})
			}
			if err != nil {
				return err
			}
			s.next = child.end + -(child.end-child.start)&7
		}
	}
	return nil
}

// fieldNames reads a struct's names, which are padded with zeros to one length, and puts a dot before each.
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
		names = append(names, "."+string(name))
	}
	return names, nil
}
