package tune

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/tune/internal/pool"
)

// A planRecord spares a resumed run, and other shards, the search for the pooled filter.
type planRecord struct {
	Basis string     `json:"basis"` // the digest of all that the search went by
	Plan  *pool.Plan `json:"plan"`
}

// A poolRecord holds what the channels of one file bring to a pool.
type poolRecord struct {
	fileStamp
	Points  string        `json:"points"` // the digest of the plan
	Members []pool.Member `json:"members"`
}

func digestOf(plan *pool.Plan) string {
	text, _ := json.Marshal(plan) // it came from valid filters
	return digest(text)
}

func (j Journal) planPath(inputs []string) string {
	return j.recordPath(strings.Join(inputs, "\x00"), plannedRecord)
}

// recallPlan returns a record whose plan is nil unless it was made for these results, on these files.
func (j *openJournal) recallPlan(ctx context.Context, set *memberSet, panel []int) (r planRecord) {
	if j == nil {
		return r
	}
	var basis []byte
	for _, file := range panel {
		stamp := j.entry(ctx, file).stamp
		if stamp.Input == "" {
			return r // nothing can tell whether a stream has changed
		}
		basis = append(basis, stamp.Run+stamp.Input...)
	}
	for _, member := range set.results {
		text, _ := json.Marshal(member.Recipe)
		basis = fmt.Appendln(basis, digest(text), member.MSE, member.Samples, member.methodRatio())
	}
	if err := readRecord(j.planPath(j.batch.Paths), &r); err != nil || r.Basis != digest(basis) {
		return planRecord{Basis: digest(basis)}
	}
	return r
}

func (j *openJournal) rememberPlan(r planRecord) error {
	if r.Basis == "" {
		return nil
	}
	return writeRecord(j.planPath(j.batch.Paths), &r, true) // shards may write it at once
}

// recallPooling returns what the file's n channels bring to a pool, or nil if that is not recorded.
func (e *journalEntry) recallPooling(plan *pool.Plan, digest string, n int) []pool.Member {
	if e == nil {
		return nil
	}
	var r poolRecord
	err := readRecord(e.recordPath(e.input, poolingRecord), &r)
	misfits := func(m pool.Member) bool { return !m.Fits(plan) }
	if err != nil || r.fileStamp != e.stamp || r.Points != digest || len(r.Members) != n || slices.ContainsFunc(r.Members, misfits) {
		return nil
	}
	return r.Members
}

func (e *journalEntry) rememberPooling(digest string, members []pool.Member) error {
	if e == nil || e.stamp.Input == "" {
		return nil
	}
	return e.unlessUnwritable(writeRecord(e.recordPath(e.input, poolingRecord), &poolRecord{e.stamp, digest, members}, false))
}
