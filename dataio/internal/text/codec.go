package text

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// Codec is the format of text tables.
type Codec struct{}

// Recognize also looks at the middle of the file, since many binary formats have a header of text.
// Zeros there are only the padding that a logger leaves.
func (Codec) Recognize(in *codec.Input) codec.Match {
	middle := make([]byte, len(in.Head))
	n, _ := in.File.ReadAt(middle, in.File.Size()/2&^3)
	return codec.Fallback.If(StartsAsText(in.Head) && (isWide(in.Head) || n < len(middle) || !isBinary(bytes.TrimRight(middle, "\x00"))))
}

// StartsAsText reports whether the head of a file could be text.
func StartsAsText(head []byte) bool { return len(head) > 0 && !isBinary(head) }

func isWide(head []byte) bool {
	wide, _ := detectWide(string(head))
	return wide != nil
}

// isBinary looks for control characters that no text has, unless it is UTF-16 or UTF-32.
func isBinary(head []byte) bool {
	if codec.HasPrefix(head, "\xff\xfe", "\xfe\xff", "\x00\x00\xfe\xff") {
		return false
	}
	controls := 0
	var zeros [2]int // at even and at odd offsets
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		} else if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	if max(zeros[0], zeros[1]) > len(head)/3 && min(zeros[0], zeros[1]) <= len(head)/100 {
		return controls > len(head)/20
	}
	return zeros[0]+zeros[1]+controls > len(head)/200 || codec.HasPrefix(head, "#!AMR", "NIST_1A")
}

func (Codec) Read(ctx context.Context, in *codec.Input) (codec.Contents, error) {
	t, err := Read(ctx, in.File, in.TableOptions)
	if err != nil {
		return codec.Contents{}, err
	}
	return t.Contents(), nil
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	shape, ext := t.MatrixShape(), codec.Extension(t.Path)
	if len(shape) > 2 {
		return codec.Plan{}, fmt.Errorf("text holds rows and columns, and the array's shape is %s; use .npy or .mat", array.FormatShape(t.Shape))
	}
	delimiter := map[string]byte{".csv": ',', ".tsv": '\t', ".tab": '\t'}[ext]
	if input, ok := t.Header.(Source); ok {
		table := input.Keeping(t.Verbatim)
		if ext == codec.Extension(t.InputPath) && !table.isSheet {
			delimiter = 0
		}
		return codec.Plan{KeepsGaps: true, Whole: func(w io.Writer, a array.Array) ([]string, error) {
			return nil, table.Rewrite(w, a, Style{Delimiter: delimiter, UTF8: t.Path == "-"})
		}}, nil
	}
	columns := 1
	if len(shape) == 2 {
		columns = shape[1]
	}
	delimiter = cmp.Or(delimiter, ' ')
	if t.Kind != codec.Audio {
		return codec.Plan{KeepsGaps: true, Whole: func(w io.Writer, a array.Array) ([]string, error) { return nil, Write(w, a, columns, delimiter) }}, nil
	}
	return codec.Plan{KeepsGaps: true, Blocks: func(w io.Writer) (codec.Encoder, error) {
		return codec.EncoderFunc(func(values []float64) error { return Write(w, array.Array{Real: values}, columns, delimiter) }), nil
	}}, nil
}
