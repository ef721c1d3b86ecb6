package tune

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/penalty"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/domain"
	"github.com/ogstune/ogstune/tune/internal/model"
	"github.com/ogstune/ogstune/tune/internal/samples"
)

// TableSource records the caller's table that a recipe's λ was read from.
type TableSource struct {
	// Noise is the noise that the table was made for.
	Noise noise.Model `json:"noise"`
	// RelativeStdError is that of the α which λ leaves of it.
	RelativeStdError float64 `json:"relative_std_error"`
	// Warning says why that is more than the table was meant to have, if it is.
	Warning string `json:"warning,omitempty"`
}

// RecipeFromTable returns the recipe that leaves the fraction alpha of pure noise, by the table of
// file that fits the data's shape and what s pins. That table supplies the rest of the filter. s may be nil.
//
// Where several fit, the defaults of [Apply] choose the domain, the penalty, β and the iterations,
// but never K. The table of a recording also supplies σ, unless s states it or has a sample of the noise.
//
// The error matches [ErrSettings] if no table fits, or several do. It is a [*tables.RangeError]
// if the table does not reach alpha.
func RecipeFromTable(file *tables.File, alpha float64, data Data, s *Settings) (Recipe, error) {
	if s == nil {
		s = &Settings{}
	}
	layout, err := samples.LayoutOf(data)
	if err != nil {
		return Recipe{}, err
	}
	fit, err := chooseTable(file, s.pins(), layout)
	if err != nil {
		return Recipe{}, err
	}
	found, err := fit.table.Lambda(alpha)
	if err != nil {
		return Recipe{}, err
	}
	r := Recipe{TargetAlpha: alpha}.pinnedBy(s)
	r.Filter, r.Table = fit.filter, &TableSource{fit.table.Noise, found.RelativeStdError, lamgen.EstimateWarning(fit.table, found)}
	r.LambdaOverSigma = found.Lambda
	if rms := fit.table.RecordingRMS(); rms > 0 {
		if r.Noise > White {
			return Recipe{}, diag.SettingsErrorf("the table of a recording holds its colour already, so it does not go with the %v noise model", r.Noise)
		}
		// The solver saw the recording as it is, which is what the white model does.
		if r.Noise = White; s.Sigma == 0 && s.NoiseOnly == nil {
			r.Sigma, r.SigmaSource = rms, SigmaFromNoiseOnly
		}
	}
	return r, nil
}

// A tableFit is a table that describes a filter.
type tableFit struct {
	filter Filter
	table  *tables.Table
	stored tables.Spec // before any change of frame
}

func chooseTable(file *tables.File, pins domain.Pins, l samples.Layout) (tableFit, error) {
	const mostReasons = 4
	var fits []tableFit
	var reasons []string
	for i := range file.Tables {
		t := &file.Tables[i]
		if f, found, err := domain.FitTable(t, pins, l); err == nil {
			fits = append(fits, tableFit{f, found, t.Spec})
		} else {
			reasons = append(reasons, fmt.Sprintf("[%v]: %v", t.Spec, err))
		}
	}
	if len(fits) == 0 {
		if len(reasons) > mostReasons {
			reasons = append(reasons[:mostReasons], fmt.Sprintf("and %d more", len(reasons)-mostReasons))
		}
		return tableFit{}, diag.SettingsErrorf("no table fits the settings and the data:\n%s", strings.Join(reasons, "\n"))
	}
	usual, _ := domain.Resolve(l, pins.Over(Filter{})) // if the pins need the table, nothing is usual
	for _, isUsual := range []func(tableFit) bool{
		func(t tableFit) bool { return t.filter.Domain == usual.Domain },
		func(t tableFit) bool { return t.stored.Noise.Kind == noise.Gaussian },
		func(t tableFit) bool { return t.filter.Penalty == penalty.Atan },
		func(t tableFit) bool { return *t.filter.Beta == 1 },
		func(t tableFit) bool { return t.filter.Iterations == ogs.DefaultIterations },
		func(t tableFit) bool { return t.stored.Noise.Frame == usual.Frame },
	} {
		if slices.ContainsFunc(fits, isUsual) {
			fits = slices.DeleteFunc(fits, func(t tableFit) bool { return !isUsual(t) })
		}
	}
	// Tables of several frames may all be converted to the one that is pinned.
	fits = slices.CompactFunc(fits, func(a, b tableFit) bool { return a.table.Key() == b.table.Key() })
	if len(fits) > 1 {
		var specs []tables.Spec
		for _, t := range fits {
			specs = append(specs, t.stored)
		}
		return tableFit{}, diag.SettingsErrorf("%d tables fit, so give the K or other setting that picks one: %s", len(fits), tables.NameSpecs(specs))
	}
	return fits[0], nil
}

// tablePreference says what the filters of a file's tables would make of a matrix, if they agree.
func tablePreference(file *tables.File, s *Settings) dataio.Preference {
	var all []dataio.Preference
	for _, t := range file.Tables {
		f := domain.FilterOfTable(t.Spec)
		if f.Domain == Signal {
			f.K = t.Canonical().K
		}
		f = s.pins().Over(f)
		all = append(all, domain.Pins{K: []ogs.Shape{f.K}, Domain: f.Domain, FrameShapes: []ogs.Shape{f.FrameShape}, Across: f.Across}.Preference())
	}
	if all = slices.Compact(all); len(all) == 1 {
		return all[0]
	}
	return s.preference()
}

// recipeOn returns the recipe for channel c, whose data need only have its shape.
func (saved *Saved) recipeOn(f *openFile, c int, data Data, s *Settings) (Recipe, error) {
	if saved.Tables != nil {
		return RecipeFromTable(saved.Tables, saved.Recipe.TargetAlpha, data, s)
	}
	return f.recipe(saved, c).pinnedBy(s), nil
}

// isRecorded reports whether there is a table, and it was made of a recording.
func (t *TableSource) isRecorded() bool { return t != nil && t.Noise.Recording != nil }

// tableDoubts says why a recipe from a table may not leave its α of the data's noise.
func (r *Recipe) tableDoubts(nd *model.Data) (doubts []Diagnostic, err error) {
	if r.Table.Warning != "" {
		doubts = append(doubts, Diagnostic{Code: CodeAlphaImprecise, Text: r.Table.Warning})
	}
	if kind := r.Table.Noise.Kind; kind != noise.Gaussian && kind != noise.ComplexGaussian && nd.Noise.Source == SigmaFromData {
		doubts = append(doubts, diag.Newf(CodeAlphaImprecise, "The table is for %v noise, but σ was measured as if it were Gaussian, so α holds only roughly unless σ is given.", kind))
	}
	spectra := r.spectra()
	if spectra == nil || r.Domain != Signal { // a transform evens the colour out
		return doubts, nil
	}
	const tolerated = 1.5
	alpha, isBound, err := domain.AlphaOf(r.Filter, nd.Layout, spectra)
	if !isBound && alpha > tolerated*r.TargetAlpha {
		doubts = append(doubts, diag.Newf(CodeAlphaImprecise, "The table is for white noise, and this noise is coloured: its λ leaves about α = %.2g, not %g. "+
			"A table made of a recording of the noise would allow for that, as would no table at all.", alpha, r.TargetAlpha))
	}
	return doubts, err
}
