package lamgen

import (
	"context"
	"errors"
	"fmt"

	"github.com/ogstune/ogstune/tables"
)

// Finder answers from the embedded tables where they reach, then from the cache,
// and computes and caches the rest. An answer never depends on what the cache holds.
type Finder struct {
	// Settings applies to what is computed. If Precision is set, an embedded
	// table is used only where it is that precise.
	Settings
	// CacheDir is the cache folder, usually [DefaultCacheDir]; empty means no cache.
	// Processes may share it. One that cannot be written is no error.
	CacheDir string
	// SkipEmbedded leaves the embedded tables out.
	SkipEmbedded bool
	// File, if not nil, is the only source: nothing is computed, and what it lacks is an error.
	File *tables.File
}

// Lambda returns the λ/σ that leaves alpha.
func (f Finder) Lambda(ctx context.Context, spec tables.Spec, alpha float64) (Result, error) {
	read := func(t *tables.Table) (tables.Estimate, error) { return t.Lambda(alpha) }
	if f.File != nil {
		return f.fromFile(spec, read)
	}
	if err := errors.Join(spec.Validate(), f.Validate(), checkAlpha(alpha)); err != nil {
		return Result{}, err
	}
	if r, ok := f.embedded(spec, read); ok {
		return r, nil
	}
	return f.compute(ctx, spec, read, func(_, a float64) bool { return a < alpha })
}

// farTail is the α below which one point is much cheaper than the pilot run down to it.
const farTail = 1e-9

// Alpha returns the α that lambda leaves.
func (f Finder) Alpha(ctx context.Context, spec tables.Spec, lambda float64) (Result, error) {
	read := func(t *tables.Table) (tables.Estimate, error) { return t.Alpha(lambda) }
	if f.File != nil {
		return f.fromFile(spec, read)
	}
	if err := errors.Join(spec.Validate(), f.Validate(), checkLambda(lambda)); err != nil {
		return Result{}, err
	}
	if r, ok := f.embedded(spec, read); ok {
		return r, nil
	}
	if rough, err := Quick(spec, lambda); err == nil && rough.Below && rough.estimate < farTail {
		return Alpha(ctx, spec, lambda, f.Settings)
	}
	return f.compute(ctx, spec, read, func(l, _ float64) bool { return l > lambda })
}

func (f Finder) fromFile(spec tables.Spec, read func(*tables.Table) (tables.Estimate, error)) (Result, error) {
	t, err := f.tableInFile(spec)
	if err != nil {
		return Result{}, err
	}
	e, err := read(t)
	if err != nil {
		return Result{}, err
	}
	return Result{e, FromFile, EstimateWarning(t, e)}, nil
}

func (f Finder) tableInFile(spec tables.Spec) (*tables.Table, error) {
	if t, ok := f.File.Find(spec); ok {
		return t, nil
	}
	return nil, fmt.Errorf("the file has no table for [%v]", spec)
}

func (f Finder) embedded(spec tables.Spec, read func(*tables.Table) (tables.Estimate, error)) (Result, bool) {
	t, ok := tables.Embedded(spec)
	if !ok || f.SkipEmbedded {
		return Result{}, false
	}
	e, err := read(t)
	return Result{Estimate: e, Source: Embedded}, err == nil && f.accepts(e.RelativeStdError)
}

func (f Finder) accepts(relativeStdError float64) bool {
	return f.Precision == 0 || relativeStdError <= f.Precision
}

func (f Finder) compute(ctx context.Context, spec tables.Spec, read func(*tables.Table) (tables.Estimate, error), beyond func(lambda, alpha float64) bool) (Result, error) {
	c := newCurve(spec, f.withDefaults(), f.CacheDir)
	t, err := c.around(ctx, beyond)
	if err != nil {
		return Result{}, err
	}
	e, err := read(t)
	if err != nil {
		return Result{}, err
	}
	source := Cached
	if c.computed {
		source = Computed
	}
	return Result{e, source, EstimateWarning(t, e)}, nil
}

// Tables returns the whole table of each distinct spec. If MinAlpha is set, an
// embedded table is used only if it reaches that far.
func (f Finder) Tables(ctx context.Context, specs []tables.Spec) (*tables.File, error) {
	if err := f.Validate(); err != nil {
		return nil, err
	}
	specs = distinct(specs)
	file := &tables.File{Tables: make([]tables.Table, len(specs))}
	var missing []tables.Spec
	var places []int
	for i, spec := range specs {
		if f.File != nil {
			t, err := f.tableInFile(spec)
			if err != nil {
				return nil, err
			}
			file.Tables[i] = *t
		} else if t, ok := tables.Embedded(spec); ok && f.acceptsTable(t) {
			file.Tables[i] = *t
		} else {
			missing, places = append(missing, spec), append(places, i)
		}
	}
	if missing == nil {
		return file, nil
	}
	computed, err := Generate(ctx, Job{Specs: missing, ResumeDir: f.CacheDir}, f.Settings)
	if err != nil {
		return nil, err
	}
	for i, place := range places {
		file.Tables[place] = computed.Tables[i]
	}
	return file, nil
}

func (f Finder) acceptsTable(t *tables.Table) bool {
	for _, p := range t.Points {
		if !f.accepts(p.RelativeStdError) {
			return false
		}
	}
	return !f.SkipEmbedded && (f.MinAlpha == 0 || t.Points[len(t.Points)-1].Alpha <= f.MinAlpha)
}
