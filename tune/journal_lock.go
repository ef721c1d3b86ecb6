package tune

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/paths"
)

// Shards, and runs on other files, share a journal, so what is locked is its files. Each
// run lists those in a claim, which it keeps locked. Runs take turns to read and add claims.
const claimSuffix, turnName = ".claim", "turn.lock"

var errClaimed = errors.New("another run is working on it")

// claim keeps other runs off these inputs until release is called. If the folder cannot
// be written it claims nothing, and the first record that is written will say why.
func (j Journal) claim(ctx context.Context, inputs []string) (release func(), err error) {
	isNew := !paths.Exists(j.Dir)
	var own *atomicfile.Lock
	release = func() {
		if own != nil {
			own.Release()
		}
		if isNew {
			os.Remove(j.Dir) // unless it has records by now
		}
	}
	turn, err := j.takeTurn(ctx)
	if err != nil {
		return release, ctx.Err()
	}
	defer turn.Release()
	taken := j.claimedByOthers()
	var list strings.Builder
	for _, input := range inputs {
		key := claimKey(input)
		if taken[key] {
			return release, fmt.Errorf("%s: %w, with the journal %s; let that run finish, or stop it", input, errClaimed, j.Dir)
		}
		list.WriteString(key + "\n")
	}
	if own, err = atomicfile.TryLock(filepath.Join(j.Dir, rand.Text()+claimSuffix)); err == nil {
		fmt.Fprint(own, list.String())
	}
	return release, nil
}

// claimKey is the same however the path is spelt.
func claimKey(input string) string {
	if resolved, err := filepath.EvalSymlinks(input); err == nil {
		input = resolved
	}
	input, _ = filepath.Abs(input)
	return digest([]byte(input))[:32]
}

func (j Journal) takeTurn(ctx context.Context) (*atomicfile.Lock, error) {
	const pause, mostLosses = 5 * time.Millisecond, 10
	for losses := 0; ctx.Err() == nil; time.Sleep(pause) {
		if err := os.MkdirAll(j.Dir, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
		switch turn, err := atomicfile.TryLock(filepath.Join(j.Dir, turnName)); {
		case errors.Is(err, atomicfile.ErrLocked):
		case err != nil && losses < mostLosses: // another run may just have removed the folder or the file
			losses++
		default:
			return turn, err
		}
	}
	return nil, ctx.Err()
}

// claimedByOthers returns the keys in the claims that are held, and removes those of runs that were killed.
func (j Journal) claimedByOthers() map[string]bool {
	taken := map[string]bool{}
	entries, _ := os.ReadDir(j.Dir)
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), claimSuffix) {
			continue
		}
		path := filepath.Join(j.Dir, entry.Name())
		if stale, err := atomicfile.TryLock(path); err == nil {
			stale.Release()
			continue
		}
		list, _ := os.ReadFile(path)
		for key := range strings.FieldsSeq(string(list)) {
			taken[key] = true
		}
	}
	return taken
}

// claim does nothing without a journal.
func (j *openJournal) claim(ctx context.Context, files []int) (release func(), err error) {
	if j == nil {
		return func() {}, nil
	}
	inputs := make([]string, len(files))
	for i, index := range files {
		inputs[i] = j.batch.Paths[index]
	}
	return j.Journal.claim(ctx, inputs)
}
