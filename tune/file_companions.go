package tune

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune/internal/diag"
)

// openCompanion opens a file that goes with the input. It may lack the other
// columns and variables that the input's are picked from.
func openCompanion(ctx context.Context, flag, path string, options dataio.Options) (*dataio.Data, error) {
	file, err := dataio.Open(ctx, path, options)
	if err == nil {
		return file, nil
	} else if paths.IsRegular(path) && (options.Columns != nil || options.Var != "") {
		options.Columns, options.Var = nil, ""
		if whole, wholeErr := dataio.Open(ctx, path, options); wholeErr == nil {
			return whole, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", flag, err)
}

// sharedFile opens, once, a companion of all the inputs. It returns nil for an empty path.
func (b *Batch) sharedFile(ctx context.Context, flag, path string, options dataio.Options) (*dataio.Data, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if file := b.companions[flag]; file != nil || path == "" {
		return file, nil
	} else if b.companions == nil {
		b.companions = map[string]*dataio.Data{}
	}
	file, err := openCompanion(ctx, flag, path, options)
	if err == nil {
		b.companions[flag] = file
	}
	return file, err
}

func (b *Batch) addNoiseOnly(f *openFile, settings []Settings) (err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	source := f.Channels
	if file := b.companions["--noise-from"]; file != nil {
		if source, err = f.DivideAlike(file); err != nil {
			return err
		} else if err := checkCompanion("--noise-from", source, f.Channels); err != nil {
			return err
		}
	} else if b.NoiseRange == nil {
		return nil
	}
	for c := range settings {
		alone := ChannelData(source, c%len(source.Signals))
		alone.Errors, alone.Times = nil, nil
		alone.SampleRate = max(alone.SampleRate, f.File.Rate)
		if shape := source.Shape(); b.NoiseRange != nil {
			from, to, err := b.NoiseRange(shape[0], alone.SampleRate)
			if err == nil && (from < 0 || from >= to || to > shape[0]) {
				err = fmt.Errorf("samples %d to %d are not a stretch of the %d that there are", from, to, shape[0])
			}
			if err != nil {
				return diag.SettingsErrorf("%s: --noise-range: %w", source.Name(), err)
			}
			alone = rows(alone, shape, from, to)
		}
		settings[c].NoiseOnly = &alone
	}
	return nil
}

func (b *Batch) addTruth(ctx context.Context, f *openFile, settings []Settings) error {
	file, err := b.openTruth(ctx, f)
	if file == nil {
		return err
	}
	truth, err := b.divideAlike(f, file)
	if err != nil {
		return err
	} else if own, other := describeChannels(f.Channels), describeChannels(truth); own != other {
		return fmt.Errorf("%s has %s, but --truth %s has %s", f.Name(), own, truth.Name(), other)
	}
	for c := range settings {
		settings[c].Truth = new(ChannelData(truth, c))
	}
	return checkCompanion("--truth", truth, f.Channels)
}

// divideAlike takes turns, as other files may share the companion.
func (b *Batch) divideAlike(f *openFile, companion *dataio.Data) (*dataio.Channels, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return f.DivideAlike(companion)
}

func (b *Batch) openTruth(ctx context.Context, f *openFile) (file *dataio.Data, err error) {
	options := b.Options
	options.Var = cmp.Or(b.TruthVar, options.Var)
	if !paths.IsFolder(b.Truth) {
		return b.sharedFile(ctx, "--truth", b.Truth, options)
	}
	path, err := b.twinOf(f.File.Path)
	if err != nil {
		return nil, err
	} else if file, err = openCompanion(ctx, "--truth", path, options); err == nil {
		f.owned = append(f.owned, file)
	}
	return file, err
}

// twinOf finds an input's twin in the folder Truth.
func (b *Batch) twinOf(path string) (_ string, err error) {
	b.mu.Lock()
	if b.twins == nil {
		b.twins, _, err = dataio.ListFolder(b.Truth)
	}
	twins := b.twins
	if b.mu.Unlock(); err != nil {
		return "", err
	}
	return paths.MatchTruth(path, twins)
}

// checkCompanion requires a file that goes with an input to have its rate, and its channels or else just one.
func checkCompanion(flag string, companion, in *dataio.Channels) error {
	switch n, own, other := len(companion.Signals), in.File.Rate, companion.File.Rate; {
	case n != 1 && n != len(in.Signals):
		return fmt.Errorf("%s has %s, but %s %s has %d", in.Name(), countChannels(in), flag, companion.Name(), n)
	case ratesDiffer(own, other, 1.001):
		return fmt.Errorf("%s is sampled at %g Hz, but %s %s at %g Hz", in.Name(), own, flag, companion.Name(), other)
	}
	return nil
}

func ratesDiffer(a, b, ratio float64) bool { return a > 0 && b > 0 && max(a, b) > ratio*min(a, b) }

func countChannels(in *dataio.Channels) string { return diag.CountOf(len(in.Signals), "channel") }

func describeChannels(in *dataio.Channels) string {
	text := ogs.Shape(in.Shape()).String() + " samples"
	if len(in.Signals) > 1 {
		text = countChannels(in) + " of " + text
	}
	if in.File.IsComplex() {
		text += ", complex"
	}
	return text
}

// rows returns a stretch of d, which has this shape, along its first axis.
func rows(d Data, shape ogs.Shape, from, to int) Data {
	row := d.Len() / shape[0]
	d.Shape = slices.Concat(ogs.Shape{to - from}, shape[1:])
	switch {
	case d.Source != nil:
		d.Source = sourceSection{d.Source, from, to - from}
	case d.Complex != nil:
		d.Complex = d.Complex[from*row : to*row]
	default:
		d.Real = d.Real[from*row : to*row]
	}
	return d
}

type sourceSection struct {
	whole         Source
	start, length int
}

func (s sourceSection) Len() int { return s.length }

func (s sourceSection) ReadAt(dst []float64, offset int) error {
	return s.whole.ReadAt(dst, s.start+offset)
}
