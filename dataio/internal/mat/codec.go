package mat

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ogstune/ogstune/dataio/internal/array"
	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// Codec is the binary MAT-file format.
type Codec struct{}

func (Codec) Recognize(in *codec.Input) codec.Match {
	_, isV4 := parseV4Head(in.Head)
	return codec.Plausible.If(isV4 || isLevel5(in.Head))
}

// MATLAB stores its arrays in HDF5 with their axes reversed.
var version73 = codec.Loader{Module: "h5py", Array: "h5py.File(PATH)[NAME][()].T"}

func isLevel5(head []byte) bool {
	const title = "MATLAB 5.0 MAT-file"
	if len(head) < headerBytes {
		return strings.HasPrefix(title, string(head[:min(len(head), len(title))]))
	}
	return codec.HasPrefix(head[headerBytes-4:], "\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI")
}

func (Codec) Read(_ context.Context, in *codec.Input) (codec.Contents, error) {
	if _, isV4 := parseV4Head(in.Head); isV4 {
		return readV4(in)
	} else if len(in.Head) < headerBytes {
		return codec.Contents{}, array.ErrCutOff
	}
	file, err := Open(in.File, in.Var)
	if errors.Is(err, errHDF5) {
		err = fmt.Errorf("%w; save the file again in MATLAB with save('name.mat', '-v7'), or %s", err, version73.Advice(in.Path, strings.ReplaceAll(in.Var, ".", "/")))
	}
	if err != nil {
		return codec.Contents{}, err
	}
	return codec.ReadContainer(file, in.Var)
}

func readV4(in *codec.Input) (codec.Contents, error) {
	file, err := openV4(in.File)
	if err != nil {
		return codec.Contents{}, err
	}
	c, err := codec.ReadContainer(file, in.Var)
	if err == nil && file.isPhysioNetRecord() {
		physioNetRecord{file}.adjust(&c)
	}
	return c, err
}

func (Codec) Plan(t codec.Target) (codec.Plan, error) {
	if record, ok := t.Header.(physioNetRecord); ok {
		return record.plan(t)
	} else if _, err := array.Count(t.Shape, t.Values.IsComplex(), MaxWrittenValues); err != nil {
		return codec.Plan{}, errors.New("a variable in a MAT-file must take less than 2 GiB; use .npy")
	}
	return codec.PlanContainer(t, Write), nil
}
