package tune

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/ogstune/ogstune/internal/atomicfile"
)

// Each file of a journal is two lines of JSON: a header, and the record that it vouches for.
type recordHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	SHA256  string `json:"sha256"` // of the second line
}

const journalFormat, journalVersion = "ogstune-journal", 1

var errDamagedRecord = errors.New("it is damaged, or is not of a journal")

// writeRecord waits for the disk only if the record must be durable. One that a
// crash tears fails its checksum, and its work is done again.
func writeRecord[R any](path string, record *R, durable bool) error {
	body, err := json.Marshal(record)
	if err != nil {
		return err
	}
	body = append(body, '\n')
	head, _ := json.Marshal(recordHeader{journalFormat, journalVersion, digest(body)})
	write := func() error {
		text := bytes.Join([][]byte{head, body}, []byte("\n"))
		if durable {
			return atomicfile.WriteFile(path, text)
		}
		return os.WriteFile(path, text, 0o666)
	}
	// The folder may be yet to be made, or a run on other files may just have removed it as empty.
	const attempts = 3
	err = write()
	for i := 0; i < attempts && err != nil; i++ {
		if err = os.MkdirAll(filepath.Dir(path), 0o777); err == nil {
			err = write()
		}
	}
	if err != nil {
		return journalError{fmt.Errorf("cannot record finished work in the journal: %w", err)}
	}
	return nil
}

func readRecord[R any](path string, record *R) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	line, body, _ := bytes.Cut(text, []byte("\n"))
	var head recordHeader
	switch {
	case json.Unmarshal(line, &head) != nil || head.Format != journalFormat:
		return errDamagedRecord
	case head.Version != journalVersion:
		return fmt.Errorf("it has version %d, and this release reads version %d", head.Version, journalVersion)
	case head.SHA256 != digest(body) || json.Unmarshal(body, record) != nil:
		return errDamagedRecord
	}
	return nil
}
