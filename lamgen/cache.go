package lamgen

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/tables"
)

// DefaultCacheDir returns $OGSTUNE_CACHE_DIR, or else the folder ogstune in the
// user's cache folder. It is empty if the user has none.
func DefaultCacheDir() string {
	if dir := os.Getenv("OGSTUNE_CACHE_DIR"); dir != "" {
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "ogstune")
}

const entryVersion = 1

// entry is what is known of one curve. It is replaced whole, and any two entries
// with one key agree where they overlap, so processes can share a folder without locks.
type entry struct {
	// Key names all that the points depend on.
	Key   string `json:"key"`
	Stops []stop `json:"stops"`
	// Ended says that the curve has no more stops.
	Ended bool `json:"ended,omitempty"`
}

type stop struct {
	Lambda     float64 `json:"lambda"`
	PilotAlpha float64 `json:"pilot_alpha"`
	// Point is nil until it has been computed.
	Point *tables.Point `json:"point,omitempty"`
}

// sealed is an entry on disk. The digest catches damage that is still valid JSON.
type sealed struct {
	Version int             `json:"version"`
	SHA256  string          `json:"sha256"`
	Entry   json.RawMessage `json:"entry"`
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

func (e entry) path(dir string) string {
	return filepath.Join(dir, "curve-"+digest([]byte(e.Key))[:24]+".json")
}

// loadEntry returns the entry for key. One that is absent, damaged or of another
// version counts as empty.
func loadEntry(dir, key string) entry {
	empty := entry{Key: key}
	if dir == "" {
		return empty
	}
	data, err := os.ReadFile(empty.path(dir))
	var s sealed
	var e entry
	if err != nil || json.Unmarshal(data, &s) != nil || s.Version != entryVersion ||
		s.SHA256 != digest(s.Entry) || json.Unmarshal(s.Entry, &e) != nil || e.Key != key {
		return empty
	}
	return e
}

// save keeps the entry if it can. A failure only means computing again later.
func (e entry) save(dir string) {
	if dir == "" || os.MkdirAll(dir, 0o777) != nil {
		return
	}
	body, err := json.Marshal(e)
	if err != nil {
		return
	}
	if data, err := json.Marshal(sealed{entryVersion, digest(body), body}); err == nil {
		_ = atomicfile.WriteFile(e.path(dir), append(data, '\n'))
	}
}
