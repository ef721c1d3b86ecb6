package dataio

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/ogstune/ogstune/dataio/internal/codec"
)

// A source gives random access to an input's bytes.
type source struct {
	*io.SectionReader
	io.Closer
	info fs.FileInfo // of the regular file behind it, if any
}

func openSource(ctx context.Context, path string, stdin io.Reader) (*source, error) {
	if path == "-" {
		if stdin == nil {
			stdin = os.Stdin
		}
		s, err := spoolStream(ctx, stdin)
		if f, ok := stdin.(*os.File); ok && err == nil {
			if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
				s.info = info
			}
		}
		return s, err
	}
	f, err := os.Open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathErr.Err
	} else if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil && info.Mode().IsRegular() {
		return &source{io.NewSectionReader(f, 0, info.Size()), f, info}, nil
	}
	defer f.Close()
	if err != nil {
		return nil, err
	} else if info.IsDir() {
		return nil, errors.New("it is a folder, not a file")
	}
	return spoolStream(ctx, f)
}

// spoolStream copies a pipe. A read from one cannot be interrupted, so it is
// left to a goroutine, and Ctrl-C works even while a terminal waits for input.
func spoolStream(ctx context.Context, r io.Reader) (*source, error) {
	pr, pw := io.Pipe()
	defer pr.Close()
	defer context.AfterFunc(ctx, func() { pw.CloseWithError(ctx.Err()) })()
	go func() {
		_, err := io.Copy(pw, r)
		pw.CloseWithError(err)
	}()
	s := new(codec.Spool)
	if _, err := io.Copy(s, pr); err != nil {
		s.Close()
		return nil, err
	}
	return &source{SectionReader: s.Reader(), Closer: s}, nil
}

type contextReaderAt struct {
	ctx context.Context
	r   io.ReaderAt
}

func (c contextReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.ReadAt(p, offset)
}

type contextWriter struct {
	ctx context.Context
	w   io.Writer
}

func (c contextWriter) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}
