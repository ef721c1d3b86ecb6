package lamgen

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/tables"
)

// DefaultCacheDir returns $OGSTUNE_CACHE_DIR, or else the folder ogstune in the
// user's cache folder. It is empty, which means no cache, if the variable is
// "off" or the user has no such folder.
func DefaultCacheDir() string {
	if dir := os.Getenv("OGSTUNE_CACHE_DIR"); dir == "off" {
		return ""
	} else if dir != "" {
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "ogstune")
}

const cacheVersion = 1

// cacheEntry is what is known of one curve. It is replaced whole, and any two entries
// with one key agree where they overlap, so processes can share a folder without locks.
type cacheEntry struct {
	// Key names all that the points depend on.
	Key   string `json:"key"`
	Knots []knot `json:"stops"`
	// Ended says that the curve has no more knots.
	Ended bool `json:"ended,omitempty"`
}

// knot is a λ/σ that the pilot run chose for a point of the table.
type knot struct {
	Lambda     float64 `json:"lambda"`
	PilotAlpha float64 `json:"pilot_alpha"`
	// Point is nil until it has been computed.
	Point *tables.Point `json:"point,omitempty"`
}

// sealedEntry is an entry on disk. The digest catches damage that is still valid JSON.
type sealedEntry struct {
	Version int             `json:"version"`
	SHA256  string          `json:"sha256"`
	Entry   json.RawMessage `json:"entry"`
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

func (e cacheEntry) path(dir string) string {
	return filepath.Join(dir, "curve-"+digest([]byte(e.Key))[:24]+".json")
}

// loadCacheEntry returns the entry for key. One that is absent, damaged or of another
// version counts as empty.
func loadCacheEntry(dir, key string) cacheEntry {
	empty := cacheEntry{Key: key}
	if dir == "" {
		return empty
	}
	data, err := os.ReadFile(empty.path(dir))
	var s sealedEntry
	var e cacheEntry
	if err != nil || json.Unmarshal(data, &s) != nil || s.Version != cacheVersion ||
		s.SHA256 != digest(s.Entry) || json.Unmarshal(s.Entry, &e) != nil || e.Key != key {
		return empty
	}
	return e
}

// save keeps the entry if it can. A failure only means computing again later.
func (e cacheEntry) save(dir string) {
	if dir == "" || os.MkdirAll(dir, 0o777) != nil {
		return
	}
	body, err := json.Marshal(e)
	if err != nil {
		return
	}
	if data, err := json.Marshal(sealedEntry{cacheVersion, digest(body), body}); err == nil {
		_ = atomicfile.WriteFile(e.path(dir), append(data, '\n'))
	}
}

// Started reports whether an earlier run has left anything in ResumeDir.
func (j Job) Started() bool { return resumeFiles(j.ResumeDir) != nil }

// RemoveResumeDir deletes the points kept in ResumeDir, and the folder if it holds
// nothing else. What cannot be removed does no harm, and is no error.
func (j Job) RemoveResumeDir() {
	for _, path := range resumeFiles(j.ResumeDir) {
		_ = os.Remove(path)
	}
	if info, err := os.Lstat(j.ResumeDir); err == nil && info.IsDir() {
		_ = os.Remove(j.ResumeDir)
	}
}

// resumeFiles lists what a run has left in dir: curves, and any that a kill cut short.
func resumeFiles(dir string) []string {
	files, _ := os.ReadDir(dir)
	var paths []string
	for _, file := range files {
		if name := file.Name(); strings.HasPrefix(name, "curve-") && strings.HasSuffix(name, ".json") || strings.HasPrefix(name, ".ogstune-") {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths
}
