package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	spoolMemoryBytes = 4 << 20
	MaxSpoolBytes    = 32 << 30
)

// A Spool keeps bytes in memory while they are few, and then in a temporary file.
type Spool struct {
	memory []byte
	file   *os.File
	named  bool
	size   int64
}

func (s *Spool) Write(p []byte) (int, error) { return s.WriteAt(p, s.size) }

func (s *Spool) WriteAt(p []byte, offset int64) (int, error) {
	s.size = max(s.size, offset+int64(len(p)))
	if s.size > MaxSpoolBytes {
		return 0, fmt.Errorf("the data would take more than the limit of %d GiB in a temporary file", MaxSpoolBytes>>30)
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

func (s *Spool) moveToFile() (err error) {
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

// Reader returns what has been written so far.
func (s *Spool) Reader() *io.SectionReader {
	if s.file == nil {
		return io.NewSectionReader(bytes.NewReader(s.memory), 0, s.size)
	}
	return io.NewSectionReader(s.file, 0, s.size)
}

func (s *Spool) Close() error {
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
