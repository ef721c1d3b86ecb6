package tune

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/buildinfo"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// A Journal records each file of a data set as it is finished, so that a run can be
// resumed, or shared among processes. A record counts only while the program, the
// settings and the bytes of the input, its twin and its output are what they were.
// A run is refused while another works on any of its files with the same journal.
// The zero value records nothing.
type Journal struct {
	// Dir (--journal) is the folder of the records, which is made when it is first needed.
	Dir string
	// Shard (--shard), if not zero, does only every Count-th file, and pools nothing.
	// The result holds just those files.
	Shard tables.Shard
	// Merge (--merge) requires all the shards to be finished, and returns what one run
	// would have. [Batch.Tune] then reads each file again to pool them. With a Shard it
	// does and records that shard's part of the pooling, which the last Merge is then spared.
	Merge bool
	// Tag must change whenever [Batch.AtRate] or [Batch.NoiseRange] does, as functions cannot be compared.
	Tag string
}

func (j Journal) isShard() bool { return j.Shard != tables.Shard{} }

// An openJournal is a [Journal] in use by one run. If it is nil, its methods record nothing.
type openJournal struct {
	Journal
	batch     *Batch
	run       runStamp
	runDigest string
	shards    int // that a merge has found
}

// A runStamp holds a digest of each thing, by name, on which the results of all files depend.
type runStamp map[string]string

// differences names what is not the same in two runs.
func (s runStamp) differences(other runStamp) string {
	names := slices.Concat(slices.Collect(maps.Keys(s)), slices.Collect(maps.Keys(other)))
	slices.Sort(names)
	return strings.Join(slices.DeleteFunc(slices.Compact(names), func(name string) bool { return s[name] == other[name] }), ", ")
}

// A journalError says that finished work could not be recorded.
type journalError struct{ error }

func (e journalError) Unwrap() error { return e.error }

// CanResume reports whether a [Journal] can tell if the files that all inputs share have
// changed. It cannot if they are streams, or are given as data in s, which may be nil.
func (b *Batch) CanResume(s *Settings) bool {
	return !isStream(b.NoiseFrom) && !isStream(b.Truth) && (s == nil || s.NoiseOnly == nil && s.Truth == nil)
}

func (b *Batch) openJournal(ctx context.Context, jobName string, saved *Saved) (_ *openJournal, err error) {
	j := &openJournal{Journal: b.Journal, batch: b}
	switch err := j.Shard.Validate(); {
	case err != nil:
		return nil, diag.SettingsErrorf("%w", err)
	case j.Dir == "" && (j.Merge || j.isShard()):
		return nil, diag.SettingsErrorf("--shard and --merge need --journal, the folder in which the shards record their work")
	case j.Dir == "":
		return nil, nil
	case !b.isDataSet():
		return nil, diag.SettingsErrorf("--journal is for a data set: several files, or a folder")
	case !b.CanResume(&b.settings):
		return nil, diag.SettingsErrorf("--journal needs --noise-from and --truth to be files that can be read again")
	case paths.Exists(j.Dir) && !paths.IsFolder(j.Dir):
		return nil, fmt.Errorf("the journal %s is not a folder", j.Dir)
	}
	if j.run, err = b.stamp(ctx, jobName, saved); err != nil {
		return nil, fmt.Errorf("the settings cannot be recorded: %w", err)
	}
	j.runDigest = digest(fmt.Append(nil, j.run))
	return j, j.startShards()
}

// stamp goes by the JSON of the settings, so that a new field needs no line here.
func (b *Batch) stamp(ctx context.Context, jobName string, saved *Saved) (runStamp, error) {
	type omitted *struct{}
	options := b.Options
	options.Stdin, options.Overwrite = nil, false
	text, err := json.Marshal(struct {
		Settings
		Workers, Progress, MapShapes omitted `json:",omitempty"`

		Program   string   `json:"the build of the program"`
		Job       string   `json:"the command"`
		Saved     *Saved   `json:"--lambda or --alpha or --params"`
		Reading   string   `json:"how files are read and written"`
		NoiseFrom string   `json:"--noise-from"`
		Errors    string   `json:"--errors,omitempty"`
		Truth     []string `json:"--truth"`
		Tag       string   `json:"--frame or --period or --noise-range"`
	}{
		Settings: b.settings, Program: programIdentity(ctx), Job: jobName, Saved: saved, Tag: b.Journal.Tag,
		Reading:   fmt.Sprintf("%#v %v", options, b.Layout),
		NoiseFrom: fileDigest(ctx, b.NoiseFrom), Errors: fileDigest(ctx, b.Options.ErrorsFile()),
		Truth: []string{b.Truth, b.TruthVar, fileDigest(ctx, b.Truth)},
	})
	var fields map[string]json.RawMessage
	if err == nil {
		err = json.Unmarshal(text, &fields)
	}
	stamp := runStamp{}
	for name, value := range fields {
		stamp[name] = digest(value)[:16]
	}
	return stamp, err
}

// programIdentity changes with the code, since another build may give other results.
func programIdentity(ctx context.Context) string {
	info, _ := debug.ReadBuildInfo()
	version, commit := buildinfo.Identity(info)
	identity := fmt.Sprintln(version, commit, runtime.Version(), runtime.GOARCH)
	if version+commit == "" || strings.HasSuffix(commit, "+dirty") {
		path, _ := os.Executable()
		identity += fileDigest(ctx, path)
	}
	return identity
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// fileDigest is empty for what is not a regular file, or cannot be read to its end.
func fileDigest(ctx context.Context, path string) string {
	if !paths.IsRegular(path) {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	const piece = 16 << 20
	hash := sha256.New()
	for err == nil {
		_, err = io.CopyN(hash, file, piece)
		err = cmp.Or(ctx.Err(), err)
	}
	if !errors.Is(err, io.EOF) {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// RemoveJournal removes the records of this batch's files, and then the folder if that is
// empty. Call it once the results are safe. Records that it cannot remove do no harm.
func (b *Batch) RemoveJournal() {
	if !paths.IsFolder(b.Journal.Dir) {
		return
	}
	defer os.Remove(b.Journal.Dir)
	release, err := b.Journal.claim(context.Background(), b.Paths)
	defer release()
	if err != nil {
		return // a run that has started since needs them, not to denoise a file twice
	}
	for _, path := range b.Paths {
		for _, kind := range []recordKind{resultRecord, poolingRecord} {
			os.Remove(b.Journal.recordPath(path, kind))
		}
	}
	os.Remove(b.Journal.planPath(b.Paths))
}
