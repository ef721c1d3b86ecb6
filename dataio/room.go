package dataio

import (
	"fmt"
	"io"

	"github.com/ogstune/ogstune/dataio/internal/codec"
	"github.com/ogstune/ogstune/internal/heap"
)

// checkRoom foresees a result that will not fit in memory, or in its temporary file.
// What a filter needs beyond that is known only once it is chosen, and is asked for then.
func (o *Output) checkRoom() error {
	d, bytes := o.like, 8*int64(o.size())
	if d.IsComplex() {
		bytes *= 2
	}
	if d.Kind == Audio && d.Channels() > 1 && bytes > codec.MaxSpoolBytes {
		return fmt.Errorf("its %d channels would take %.1f GiB in a temporary file, and the limit is %d GiB; cut the recording, or take one channel at a time with --column",
			d.Channels(), float64(bytes)/(1<<30), codec.MaxSpoolBytes>>30)
	}
	inBlocks := d.Kind == Audio || len(Array{Shape: d.Shape}.Squeeze().Shape) == 1 && !d.IsComplex()
	if d.source == nil || inBlocks && o.plan.Whole == nil {
		return nil // the caller has the result already, or it is never whole
	}
	return heap.CheckRoom(bytes)
}

// letGoOfFile closes the input's file, so that Windows can replace it. Samples that are
// read in place move to a temporary copy, since pooling and reports read them again.
func (d *Data) letGoOfFile() error {
	s := d.source
	var copied codec.Spool
	if d.contents.Samples != nil && s.Size() <= codec.MaxSpoolBytes {
		if _, err := io.Copy(&copied, io.NewSectionReader(s, 0, s.Size())); err != nil {
			copied.Close()
			return err
		}
	}
	err := s.Closer.Close()
	s.SectionReader, s.Closer = copied.Reader(), &copied
	return err
}
