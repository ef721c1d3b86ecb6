package mat

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// An octaveFile is a series of values. Each is the lines "# name: x" and "# type: matrix", further
// such keys that give its size, and its numbers. A struct or a cell array is followed by its members.
type octaveFile struct {
	ctx    context.Context
	file   *io.SectionReader
	text   []byte // all of the file, until it has been read
	pos    int
	wanted string

	variables []array.Variable
	values    []octaveValue // of each variable
}

type octaveValue struct {
	name, kind       string
	isGlobal         bool
	keys             map[string]int
	shape            []int
	start, data, end int // of the line with its type, and of its numbers
}

func (v octaveValue) isRange() bool  { return strings.HasSuffix(v.kind, "range") }
func (v octaveValue) isSparse() bool { return strings.HasPrefix(v.kind, "sparse") }

var numericKind = codec.LazyRegexp(`^(bool|(double_)?range|(sparse |float )?(complex |bool |u?int\d+ )?(scalar|matrix))$`)

const cellElement = "<cell-element>"

// peek returns the next line, and its key and value if it is such a comment.
func (f *octaveFile) peek() (line []byte, key, value string) {
	line = f.text[f.pos:]
	if end := bytes.IndexByte(line, '\n'); end >= 0 {
		line = line[:end+1]
	}
	if len(line) > 0 && (line[0] == '#' || line[0] == '%') {
		key, value, _ = strings.Cut(string(line[1:]), ":")
		key = "#" + strings.TrimSpace(key)
	}
	return line, key, strings.TrimSpace(value)
}

// findName moves on to the next value, if there is one.
func (f *octaveFile) findName() bool {
	for f.pos < len(f.text) {
		line, key, _ := f.peek()
		if key == "#name" {
			return true
		}
		f.pos += len(line)
	}
	return false
}

func (f *octaveFile) damaged() error {
	return fmt.Errorf("%w or damaged at line %d", array.ErrCutOff, 1+bytes.Count(f.text[:f.pos], []byte("\n")))
}

// next reads a value, but for any members.
func (f *octaveFile) next() (v octaveValue, err error) {
	if err := f.ctx.Err(); err != nil {
		return v, err
	} else if !f.findName() {
		return v, fmt.Errorf("%w in a struct or a cell array", array.ErrCutOff)
	}
	line, _, name := f.peek()
	f.pos += len(line)
	line, key, kind := f.peek()
	if key != "#type" {
		return v, f.damaged()
	}
	v = octaveValue{name: name, start: f.pos, keys: map[string]int{}, shape: []int{1, 1}}
	v.kind, v.isGlobal = strings.CutPrefix(kind, "global ")
	f.pos += len(line)
	for v.data, v.end = f.pos, f.pos; f.pos < len(f.text); {
		line, key, value := f.peek()
		if key == "#name" {
			break
		}
		if f.pos += len(line); key == "" && len(bytes.TrimSpace(line)) > 0 {
			v.end = f.pos
		} else if key != "" && (v.end == v.data || !numericKind().MatchString(v.kind)) {
			if err := f.readKey(&v, key[1:], value); err != nil {
				return v, err
			}
			v.data, v.end = f.pos, f.pos
		}
	}
	if v.isRange() {
		v.shape = rangeShape(f.text[v.data:v.end])
	}
	return v, nil
}

// readKey takes note of a key whose line has just been passed, and passes over what belongs to it.
func (f *octaveFile) readKey(v *octaveValue, key, value string) error {
	n, err := strconv.ParseUint(value, 10, 31)
	if !strings.Contains(" rows columns ndims length nnz ", " "+key+" ") || key == "" {
		return nil
	} else if err != nil {
		return f.damaged()
	}
	v.keys[key] = int(n)
	characters := int(n)
	switch key {
	case "rows", "columns":
		v.shape = []int{v.keys["rows"], v.keys["columns"]}
		return nil
	case "ndims":
		line, _, _ := f.peek()
		v.shape = nil
		for field := range bytes.FieldsSeq(line) {
			length, err := strconv.ParseUint(string(field), 10, 31)
			if v.shape = append(v.shape, int(length)); err != nil || len(v.shape) > array.MaxAxes {
				return f.damaged()
			}
		}
		if len(v.shape) != int(n) || n < 2 {
			return f.damaged()
		}
		f.pos += len(line)
		characters, _ = array.Count(v.shape, false, maxOctaveBytes)
	}
	if strings.HasSuffix(v.kind, "string") { // which may hold anything, even "# name:"
		if characters > len(f.text)-f.pos {
			return f.damaged()
		}
		f.pos += characters
	}
	return nil
}

func (f *octaveFile) scan() error {
	if !bytes.HasSuffix(f.text, []byte("\n")) {
		return fmt.Errorf("%w in its last line", array.ErrCutOff)
	}
	for f.findName() {
		v, err := f.next()
		if err != nil {
			return err
		}
		name := v.name
		if name == cellElement { // a part of a function handle
			name = ""
		}
		if err := f.list(v, name, 0); err != nil {
			return err
		}
	}
	return nil
}

// list adds a value and its members to the variables, or passes over them if the name is empty.
func (f *octaveFile) list(v octaveValue, name string, depth int) error {
	if depth > 16*maxDepth {
		return fmt.Errorf("its structs and cells are nested more than %d deep", 16*maxDepth)
	} else if len(f.variables) == maxListed {
		return errTooManyVariables
	} else if name != "" {
		f.variables = append(f.variables, array.Variable{Name: name, Shape: v.shape, NotNumeric: v.notNumeric()})
		f.values = append(f.values, v)
	}
	if limit := hiddenBy(name, depth); limit != nil && name != "" {
		if v.kind == "cell" || strings.HasSuffix(v.kind, "struct") {
			f.variables[len(f.variables)-1].Hidden = limit
		}
		name = ""
	}
	switch {
	case v.kind == "cell":
		return f.listElements(v, name, "", depth)
	case strings.HasSuffix(v.kind, "string") || numericKind().MatchString(v.kind):
		return nil
	case !strings.HasSuffix(v.kind, "struct"):
		name = "" // the insides of an object or a function handle
	}
	for range v.keys["length"] {
		field, err := f.next()
		switch {
		case err != nil:
		case v.kind == "struct" && field.kind == "cell": // a struct array has a cell array for each field
			err = f.listElements(field, name, "."+field.name, depth)
		case name == "":
			err = f.list(field, "", depth+1)
		default:
			err = f.list(field, name+"."+field.name, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// listElements lists the contents of a cell array, which may stand for one field of a struct array.
func (f *octaveFile) listElements(cells octaveValue, parent, field string, depth int) error {
	count, _ := array.Count(cells.shape, false, maxOctaveBytes)
	for i := range count {
		v, err := f.next()
		if err != nil {
			return err
		} else if v.name != cellElement {
			return f.damaged()
		}
		name := elementName(parent, field == "", i, count)
		if parent != "" && (count == 1 || listsElement(name, f.wanted, len(f.variables))) {
			name += field
		} else {
			name = ""
		}
		if err := f.list(v, name, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (v octaveValue) notNumeric() string {
	switch {
	case numericKind().MatchString(v.kind) && v.shape != nil:
		return ""
	case strings.HasSuffix(v.kind, "string"):
		return "text"
	case strings.HasSuffix(v.kind, "struct"):
		return "a struct"
	case v.kind == "cell":
		return "a cell array"
	}
	return fmt.Sprintf("of type %.40s", codec.Printable(v.kind))
}
