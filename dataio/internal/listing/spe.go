package listing

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

// Spe is the text format of ORTEC and the IAEA for the counts of a multichannel analyser.
type Spe struct{}

// The section of counts starts with the numbers of the first and last channel.
var dataSection = codec.LazyRegexp(`(?m)^\$DATA:\s*\n[ \t]*(\d{1,9})[ \t]+(\d{1,9})[ \t\r]*\n`)

func (Spe) Recognize(in *codec.Input) codec.Match {
	return codec.Certain.If(startsWith(in.Head, "$SPEC_ID:", "$SPEC_REM:", "$DATE_MEA:", "$MEAS_TIM:", "$DATA:", "$APPLICATION_ID:", "$MCA_166_ID:"))
}

func (Spe) Read(_ context.Context, in *codec.Input) (c codec.Contents, err error) {
	content, err := trace.ReadAll(in.File)
	if err != nil {
		return c, err
	}
	l := listing{text: string(content), aligned: true}
	found := dataSection().FindAllStringSubmatchIndex(l.text, 2)
	if len(found) == 0 {
		return c, errors.New("this .Spe file has no $DATA: section that starts with its first and last channel")
	} else if len(found) > 1 {
		return c, fmt.Errorf("a .Spe file of several spectra is not supported; a second starts on line %d", l.lineAt(found[1][0]))
	}
	m := found[0]
	first, _ := strconv.Atoi(l.text[m[2]:m[3]])
	last, _ := strconv.Atoi(l.text[m[4]:m[5]])
	values, _, _ := strings.Cut(l.text[m[1]:], "$")
	b := &block{Piece: trace.Piece{Count: last - first + 1, Picked: true}, start: m[1], end: m[1] + len(values), coding: trace.Plain(array.Uint, 4, false)}
	l.blocks = []*block{b}
	// Some programs give the number of channels in place of the last.
	if n, _ := l.eachValue(b, func(_, _, _ int) error { return nil }); first == 0 && n == last && n&(n-1) == 0 {
		b.Count = n
	}
	if err := l.checkCounts(); err != nil {
		return c, err
	} else if c.Values, err = trace.NewMatrix(float64(b.Count), 1, float64(b.Count)); err != nil {
		return c, err
	}
	c.Names = []string{"counts"}
	return l.load(c)
}

func (Spe) Plan(t codec.Target) (codec.Plan, error) { return trace.Plan(t, ".Spe") }
