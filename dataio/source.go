package dataio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const (
	spoolMemoryBytes = 4 << 20
	maxSpoolBytes    = 32 << 30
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
	s := new(spool)
	if _, err := io.Copy(s, pr); err != nil {
		s.Close()
		return nil, err
	}
	return &source{SectionReader: s.reader(), Closer: s}, nil
}

// A spool keeps bytes in memory while they are few, and then in a temporary file.
type spool struct {
	memory []byte
	file   *os.File
	named  bool
	size   int64
}

func (s *spool) Write(p []byte) (int, error) { return s.WriteAt(p, s.size) }

func (s *spool) WriteAt(p []byte, offset int64) (int, error) {
	s.size = max(s.size, offset+int64(len(p)))
	if s.size > maxSpoolBytes {
		return 0, fmt.Errorf("the data would take more than the limit of %d GiB in a temporary file", maxSpoolBytes>>30)
	}
	if s.file == nil && s.size <= spoolMemoryBytes {
		s.memory = append(s.memory, make([]byte, int(s.size)-len(s.memory))...)
		return copy(s.memory[offset:], p), nil
	}
	err := s.moveToFile()
	if err == nil {
		_, err = s.file.WriteAt(p, offset)
	}
	if err != nil {
		return 0, fmt.Errorf("cannot keep a temporary copy (TMPDIR sets its folder): %w", err)
	}
	return len(p), nil
}

func (s *spool) moveToFile() (err error) {
	if s.file != nil {
		return nil
	}
	if s.file, err = os.CreateTemp("", "ogstune-*"); err != nil {
		return err
	}
	// Where an open file can lose its name, nothing is left even after a crash.
	s.named = os.Remove(s.file.Name()) != nil
	_, err = s.file.Write(s.memory)
	s.memory = nil
	return err
}

// reader returns what has been written so far.
func (s *spool) reader() *io.SectionReader {
	if s.file == nil {
		return io.NewSectionReader(bytes.NewReader(s.memory), 0, s.size)
	}
	return io.NewSectionReader(s.file, 0, s.size)
}

func (s *spool) Close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if s.named {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	s.file = nil
	return err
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
