package tables

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ogstune/ogstune/noise"
)

const (
	formatName    = "ogstune-tables"
	formatVersion = 2
)

// File is the content of a table file.
type File struct {
	// Shard, unless zero, says that the file is one part of a run. It then lists
	// all the run's tables, but holds only its own share of their points.
	Shard  Shard   `json:"shard,omitzero"`
	Tables []Table `json:"tables,omitempty"`
}

// envelope is the top level of a table file.
type envelope struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	File
}

// Specs returns those of the file's tables, with their defaults.
func (f *File) Specs() []Spec {
	specs := make([]Spec, len(f.Tables))
	for i, t := range f.Tables {
		specs[i] = t.WithDefaults()
	}
	return specs
}

// Find returns the file's table for spec, if it has one. An STFT table made for
// another frame length is used if [Table.AtFrame] allows.
func (f *File) Find(spec Spec) (*Table, bool) {
	key := spec.Key()
	var converted *Table
	for i := range f.Tables {
		t := &f.Tables[i]
		if t.K.Size() != spec.K.Size() {
			continue
		}
		if t.Key() == key {
			return t, true
		}
		if other, ok := t.AtFrame(spec.Noise.Frame); ok && converted == nil && other.Key() == key {
			converted = other
		}
	}
	return converted, converted != nil
}

// ReadFile is [Read] for the file at path, or for stdin if path is "-". Its errors name the path.
func ReadFile(path string, stdin io.Reader) (*File, error) {
	in := stdin
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		in = f
	}
	file, err := Read(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// Read reads a table file and checks its tables.
func Read(r io.Reader) (*File, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	// The version comes first: a later one may have fields of other types.
	var head struct {
		Format  string
		Version int
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, fmt.Errorf("not a table file, or a damaged one: %w", withLine(err, data))
	}
	switch {
	case head.Format != formatName:
		return nil, fmt.Errorf("not a table file: it lacks \"format\": %q", formatName)
	case head.Version > formatVersion:
		return nil, fmt.Errorf("the table file is of version %d, and this ogstune reads up to version %d", head.Version, formatVersion)
	case head.Version < 1:
		return nil, errors.New("the table file has no version")
	}
	var e envelope
	if err := json.Unmarshal(data, &e); err != nil {
		return nil, fmt.Errorf("damaged table file: %w", withLine(err, data))
	}
	if err := e.validate(); err != nil {
		return nil, fmt.Errorf("damaged table file: %w", err)
	}
	return &e.File, nil
}

// withLine adds the line number to an error of the JSON decoder.
func withLine(err error, data []byte) error {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset, err = mismatch.Offset, fmt.Errorf("unexpected %s", mismatch.Value)
	} else {
		return err
	}
	return fmt.Errorf("line %d: %w", 1+bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")), err)
}

func (f *File) validate() error {
	if len(f.Tables) == 0 {
		return errors.New("it holds no tables")
	}
	if err := f.Shard.Validate(); err != nil {
		return err
	}
	for i := range f.Tables {
		t := &f.Tables[i]
		check := t.Validate
		if f.Shard != (Shard{}) {
			check = t.Spec.Validate
		}
		if err := check(); err != nil {
			return fmt.Errorf("table %d: %w", i+1, err)
		}
		t.Spec = t.WithDefaults()
	}
	return nil
}

// Write writes the file as JSON, with one line for each table's header and one
// for each point.
func (f *File) Write(w io.Writer) error {
	var out bytes.Buffer
	if err := openObject(&out, envelope{formatName, f.oldestVersion(), File{Shard: f.Shard}}, "tables"); err != nil {
		return err
	}
	for i, t := range f.Tables {
		startItem(&out, i)
		points := t.Points
		t.Spec, t.Points = t.WithDefaults(), nil
		if err := openObject(&out, t, "points"); err != nil {
			return err
		}
		for j, p := range points {
			line, err := json.Marshal(p)
			if err != nil {
				return err
			}
			startItem(&out, j)
			out.WriteByte(' ')
			out.Write(line)
		}
		out.WriteString("\n]}")
	}
	out.WriteString("\n]}\n")
	_, err := out.WriteTo(w)
	return err
}

// oldestVersion is the oldest whose readers all read f rightly. Those of version 1 know no
// transform but the STFT of a real series, and ignore fields that they do not know.
func (f *File) oldestVersion() int {
	for _, t := range f.Tables {
		if m := t.Noise; m.Transformed() && (m.Frame == 0 || m.Periodic || m.Kind == noise.ComplexGaussian) {
			return 2
		}
	}
	return 1
}

// openObject writes the fields of head, then opens one more, an array.
func openObject[T envelope | Table](out *bytes.Buffer, head T, array string) error {
	text, err := json.Marshal(head)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s,%q:[", text[:len(text)-1], array)
	return nil
}

func startItem(out *bytes.Buffer, index int) {
	if index > 0 {
		out.WriteByte(',')
	}
	out.WriteByte('\n')
}
