package listing

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/dataio/internal/trace"
)

// SList is IRIS's text format for seismograms, with the values alone (SLIST) or each after its time (TSPAIR).
type SList struct{}

const keyword = "TIMESERIES "

var seriesHeader = codec.LazyRegexp(`TIMESERIES +([^,\s]*), *(\d{1,9}) samples, *(\S+) sps, *([^,\s]+?)Z?, *(SLIST|TSPAIR), *(\w*)`)

func (SList) Recognize(in *codec.Input) codec.Match {
	return codec.Certain.If(startsWith(in.Head, keyword) && strings.Contains(string(in.Head), " samples,"))
}

func (SList) Read(_ context.Context, in *codec.Input) (c codec.Contents, err error) {
	content, err := trace.ReadAll(in.File)
	if err != nil {
		return c, err
	}
	l := listing{text: string(content)}
	var pieces []*trace.Piece
	for at := strings.Index(l.text, keyword); at < len(l.text); {
		line, rest, _ := strings.Cut(l.text[at:], "\n")
		b, ok := parseSeriesHeader(line)
		if !ok {
			return c, fmt.Errorf("line %d is not of the form: TIMESERIES name, 600 samples, 50 sps, 2010-05-27T16:24:03.68, SLIST, INTEGER", l.lineAt(at))
		}
		values, _, _ := strings.Cut(rest, keyword)
		b.start = len(l.text) - len(rest)
		b.end = b.start + len(values)
		if l.blocks, at = append(l.blocks, b), b.end; b.Count > 0 {
			pieces = append(pieces, &b.Piece)
		}
	}
	if err := l.checkCounts(); err != nil {
		return c, err
	} else if c, err = trace.Arrange(pieces, in.Columns); err != nil {
		return c, err
	}
	return l.load(c)
}

func parseSeriesHeader(line string) (b *block, ok bool) {
	m := seriesHeader().FindStringSubmatch(line)
	if m == nil {
		return nil, false
	}
	b = &block{stamped: m[5] == "TSPAIR", coding: fractions}
	if m[6] == "INTEGER" {
		b.coding = trace.Plain(array.Int, 4, false)
	}
	// Network, station, location and channel, without the quality.
	codes := strings.Split(m[1], "_")
	b.Name = strings.Join(codes[:min(len(codes), 4)], ".")
	b.Count, _ = strconv.Atoi(m[2])
	b.Rate, _ = strconv.ParseFloat(m[3], 64)
	start, err := time.Parse("2006-01-02T15:04:05", m[4])
	b.Start = float64(start.UnixMicro()) / 1e6
	return b, err == nil
}

func (SList) Plan(t codec.Target) (codec.Plan, error) { return trace.Plan(t, "SLIST") }
