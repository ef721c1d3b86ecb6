package mat

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/text"
	"github.com/ogstune/ogstune/internal/heap"
)

// OctaveCodec is the text that Octave's save writes by default.
type OctaveCodec struct{}

const maxOctaveBytes = math.MaxInt32

// A table's comments may give a name and a type too, but not one of these.
var octaveStart = codec.LazyRegexp(`\A(?:(?:[#%].*|\s*)\n)*?[#%] (?:Created by Octave.*\s+[#%] name: |name: \S+\r?\n[#%] type: ` +
	`(?:[\w ]*(?:scalar|matrix|struct|range|string)|(?:global )?(?:cell|bool))\r?\n)`)

func (OctaveCodec) Recognize(in *codec.Input) codec.Match {
	return codec.Plausible.If(codec.HasPrefix(in.Head, "#", "%") && octaveStart().Match(in.Head))
}

func (OctaveCodec) Read(ctx context.Context, in *codec.Input) (codec.Contents, error) {
	if in.File.Size() > maxOctaveBytes {
		return codec.Contents{}, errors.New("the file is past the limit of 2 GiB for text; in Octave, save it with -v7")
	}
	f := &octaveFile{ctx: ctx, file: in.File, wanted: in.Var, text: heap.Make[byte](int(in.File.Size()))}
	if _, err := in.File.ReadAt(f.text, 0); err != nil {
		return codec.Contents{}, array.CutOff(err)
	} else if err := f.scan(); err != nil {
		return codec.Contents{}, err
	}
	defer func() { f.text = nil }()
	return codec.ReadContainer(f, in.Var)
}

// Plan keeps the format under the input's extension or .mat. Any other asks for a plain table.
func (OctaveCodec) Plan(t codec.Target) (codec.Plan, error) {
	if ext := codec.Extension(t.Path); ext != "" && ext != ".mat" && ext != codec.Extension(t.InputPath) {
		return text.Codec{}.Plan(t)
	}
	return codec.Plan{Whole: t.Replace, KeepsGaps: true}, nil
}

func (f *octaveFile) Variables() []array.Variable { return f.variables }

func (f *octaveFile) Read(i int) (a array.Array, err error) {
	v := f.values[i]
	isComplex, body := strings.Contains(v.kind, "complex"), f.text[v.data:v.end]
	if v.isRange() {
		return readRange(body, v.shape)
	}
	count, err := array.Count(v.shape, isComplex, array.MaxValues)
	if v.isSparse() {
		count = v.keys["nnz"] * (2 + len(partsOf(isComplex)))
	} else if err != nil {
		return a, err
	}
	numbers, err := parseNumbers(body, count)
	if err != nil {
		return a, err
	} else if v.isSparse() {
		return fromTriplets(v.shape, numbers, isComplex)
	}
	// A matrix with rows and columns is written as it looks, and one with ndims by columns.
	a, parts := array.New(v.shape, isComplex), len(partsOf(isComplex))
	if _, byColumns := v.keys["ndims"]; !byColumns {
		copy(a.Floats(), numbers)
		return a, nil
	}
	for cursor := array.NewCursor(v.shape); len(numbers) > 0; numbers = numbers[parts:] {
		copy(a.Floats()[parts*cursor.Next():], numbers[:parts])
	}
	return a, nil
}

// parseNumbers reads exactly count numbers. A complex value, (1,2), is two.
func parseNumbers(body []byte, count int) ([]float64, error) {
	numbers := heap.Make[float64](min(count, len(body)/2))[:0]
	for field := range bytes.FieldsFuncSeq(body, func(r rune) bool { return r <= ' ' || r == '(' || r == ',' || r == ')' }) {
		v, err := strconv.ParseFloat(string(field), 64)
		if string(field) == "NA" {
			v = math.NaN()
		} else if err != nil {
			return nil, fmt.Errorf("%w: %.20q is not a number", errDamaged, field)
		}
		numbers = append(numbers, v)
	}
	if len(numbers) < count {
		return nil, fmt.Errorf("%w: it states %d numbers, and only %d are there", array.ErrCutOff, count, len(numbers))
	} else if len(numbers) > count {
		return nil, fmt.Errorf("%w: it states %d numbers, and %d are there", errDamaged, count, len(numbers))
	}
	return numbers, nil
}

// rangeShape counts the values of a range, which is stored as its base, limit and increment.
// It is nil for what cannot be understood.
func rangeShape(body []byte) []int {
	r, err := parseNumbers(body, 3)
	if err != nil {
		return nil
	}
	// As in Octave, a limit that is missed only by rounding is reached.
	steps := (r[1] - r[0]) / r[2]
	if steps = math.Floor(steps + 3*0x1p-52*max(math.Abs(r[0]), math.Abs(r[1]))/math.Abs(r[2])); !(steps < math.MaxInt32) {
		return nil
	}
	return []int{1, int(max(steps+1, 0))}
}

func readRange(body []byte, shape []int) (array.Array, error) {
	if _, err := array.Count(shape, false, MaxSparseValues); err != nil {
		return array.Array{}, err
	}
	r, err := parseNumbers(body, 3)
	if err != nil {
		return array.Array{}, err
	}
	a := array.New(shape, false)
	for i := range a.Real {
		a.Real[i] = min(max(r[0]+float64(float64(i)*r[2]), min(r[0], r[1])), max(r[0], r[1]))
	}
	return a, nil
}

// Replace writes a copy of the file with a, as doubles, in place of the i-th of Variables.
func (f *octaveFile) Replace(w io.Writer, i int, a array.Array) error {
	v := f.values[i]
	return splice(w, f.file, int64(v.start), int64(v.end), func(w *bufio.Writer) {
		kind := "matrix"
		if a.IsComplex() {
			kind = "complex " + kind
		}
		if v.isGlobal {
			kind = "global " + kind
		}
		// The first form is the one that other programs read too.
		perLine, index := v.shape[1], func(i int) int { return i }
		if len(v.shape) == 2 {
			fmt.Fprintf(w, "# type: %s\n# rows: %d\n# columns: %d\n", kind, v.shape[0], v.shape[1])
		} else {
			fmt.Fprintf(w, "# type: %s\n# ndims: %d\n %s\n", kind, len(v.shape), strings.Trim(fmt.Sprint(v.shape), "[]"))
			cursor := array.NewCursor(v.shape)
			perLine, index = 1, func(int) int { return cursor.Next() }
		}
		for i := range a.Size() {
			b := append(w.AvailableBuffer(), ' ')
			if at := index(i); a.IsComplex() {
				b = append(appendNumber(append(appendNumber(append(b, '('), real(a.Complex[at])), ','), imag(a.Complex[at])), ')')
			} else {
				b = appendNumber(b, a.Real[at])
			}
			if (i+1)%perLine == 0 {
				b = append(b, '\n')
			}
			w.Write(b)
		}
	})
}

func appendNumber(b []byte, v float64) []byte { return strconv.AppendFloat(b, v, 'g', -1, 64) }
