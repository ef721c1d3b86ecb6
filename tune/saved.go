package tune

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/encoding/unicode"
	texttransform "golang.org/x/text/transform"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/tables"
	"github.com/ogstune/ogstune/tune/internal/diag"
	"github.com/ogstune/ogstune/tune/internal/mix"
)

// Saved is what [Batch.Apply] needs of a result that was saved as JSON.
type Saved struct {
	// Recipe is that of the one channel, or the one pooled over channels or files.
	Recipe Recipe
	// Channels holds each channel's own recipe, if one file with several was tuned.
	Channels []Recipe
	// Tables, if not nil, gives each channel its recipe for Recipe.TargetAlpha, by [RecipeFromTable].
	Tables *tables.File `json:",omitempty"`
	// Mix, if not nil, says how the channels were mixed, and Components holds the recipe of each component.
	Mix        *Mix     `json:",omitempty"`
	Components []Recipe `json:",omitempty"`
	// Unpooled says that no setting suited all, so Recipe is that of the first.
	Unpooled   bool
	SampleRate float64 // 0 if unknown
	Layout     string  // the value of --channels, if one was given
	// GivenRate is the value of --rate, if one was given. It serves the files that have no rate of their own.
	GivenRate float64 `json:",omitempty"`
}

// savedJSON has pointers for the fields whose absence matters.
type savedJSON struct {
	Recipe
	Lambda          *float64     `json:"lambda"`
	LambdaOverSigma *float64     `json:"lambda_over_sigma"`
	SigmaSource     *SigmaSource `json:"sigma_source"`
	SigmaEstimated  *bool        `json:"sigma_estimated"`
	SampleRate      float64      `json:"sample_rate"`
	GivenRate       float64      `json:"given_rate"`
	Pooled          *bool        `json:"pooled"`
	Layout          string       `json:"channel_layout"`
	Channels        []savedJSON  `json:"channels"`

	Mix        *Mix                 `json:"mix"`
	Components []savedJSON          `json:"components"`
	Files      []struct{ Mix *Mix } `json:"files"`
}

const savedAdvice = "it must be what tune --format json prints, or tune --save writes"

// ReadSaved reads the JSON of a [Result] or of a report on files, of this schema or an earlier one.
func ReadSaved(text []byte) (*Saved, error) {
	// Windows PowerShell redirects output as UTF-16, with a byte-order mark.
	text, _, err := texttransform.Bytes(unicode.BOMOverride(texttransform.Nop), text)
	if err != nil {
		return nil, err
	}
	var doc savedJSON
	if err := json.Unmarshal(text, &doc); err != nil || doc.Schema > NewestSchema {
		return nil, whyUnreadable(text, err)
	}
	recipe, err := doc.recipe()
	if err != nil {
		return nil, err
	}
	if err := diag.CheckLevel("given_rate", doc.GivenRate); err != nil {
		return nil, err
	}
	saved := &Saved{Recipe: recipe, Unpooled: doc.Pooled != nil && !*doc.Pooled, SampleRate: doc.SampleRate, Layout: doc.Layout, GivenRate: doc.GivenRate}
	for i, channel := range doc.Channels {
		recipe, err := channel.recipe()
		if err != nil {
			return nil, fmt.Errorf("channel %d: %w", i+1, err)
		}
		saved.Channels = append(saved.Channels, recipe)
	}
	for i, component := range doc.Components {
		recipe, err := component.recipe()
		if err != nil {
			return nil, fmt.Errorf("component %d: %w", i+1, err)
		}
		saved.Components = append(saved.Components, recipe)
	}
	saved.Mix = doc.Mix
	for _, file := range doc.Files {
		if file.Mix != nil && file.Mix.Kind == NoMix { // so the setting was pooled over red, green and blue
			saved.Mix = file.Mix
		}
	}
	if err := mix.Check(saved.Mix, len(saved.Channels)); err != nil {
		return nil, err
	}
	return saved, nil
}

// whyUnreadable looks at the schema before err, because a newer one may have changed any other field.
func whyUnreadable(text []byte, err error) error {
	var head struct{ Schema int }
	if err := json.Unmarshal(text, &head); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return fmt.Errorf("not JSON, at line %d: %w; %s", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err, savedAdvice)
		}
		return errors.New("not a saved result; " + savedAdvice)
	}
	if head.Schema > NewestSchema {
		return fmt.Errorf("it has schema %d, and this release reads up to %d: use a newer ogstune", head.Schema, NewestSchema)
	} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the field %q cannot be a JSON %s; %s", strings.TrimPrefix(wrong.Field, "Recipe.Filter."), wrong.Value, savedAdvice)
	}
	return err
}

func (doc *savedJSON) recipe() (Recipe, error) {
	r := doc.Recipe
	if len(r.K) == 0 || doc.Lambda == nil && doc.LambdaOverSigma == nil {
		return r, errors.New("it holds no λ and K; " + savedAdvice)
	}
	if doc.Lambda != nil {
		r.Lambda = *doc.Lambda
	}
	if doc.LambdaOverSigma != nil {
		r.LambdaOverSigma = *doc.LambdaOverSigma
	}
	if doc.SigmaSource != nil {
		r.SigmaSource = *doc.SigmaSource
	} else if r.Sigma > 0 && (doc.SigmaEstimated == nil || !*doc.SigmaEstimated) {
		r.SigmaSource = SigmaGiven
	}
	if err := r.Validate(); err != nil {
		return r, errors.New(err.Error()) // a bad file is a failure, not a wrong setting
	}
	return r, nil
}

// Recipes returns the pooled recipe and those of the channels and components, so that a choice can be changed in them all.
func (saved *Saved) Recipes() []*Recipe {
	all := []*Recipe{&saved.Recipe}
	for i := range saved.Channels {
		all = append(all, &saved.Channels[i])
	}
	for i := range saved.Components {
		all = append(all, &saved.Components[i])
	}
	return all
}

// recipeFor returns a channel's own recipe if as many were saved as there are channels.
func (saved *Saved) recipeFor(in *dataio.Channels, c int) Recipe {
	switch place, all := in.Place(c); len(saved.Channels) {
	case len(in.Signals):
		return saved.Channels[c]
	case all:
		return saved.Channels[place]
	}
	return saved.Recipe
}

func (saved *Saved) mismatches(in *dataio.Channels) (found []Diagnostic) {
	_, all := in.Place(0)
	if n := len(saved.Channels); n > 0 && n != len(in.Signals) && n != all {
		found = append(found, diag.Newf(CodeSavedMismatch, "The setting was tuned on %d channels, and these data have %s, so the one setting for all channels is used.", n, countChannels(in)))
	}
	if was, is := saved.SampleRate, in.File.Rate; ratesDiffer(was, is, 1.2) {
		found = append(found, diag.Newf(CodeSavedMismatch, "The setting was tuned at %g Hz, and these data are at %g Hz. Its frame and K count samples, so they span another time here.", was, is))
	}
	return found
}

func (saved *Saved) unpooled() []Diagnostic {
	if !saved.Unpooled || saved.Channels != nil {
		return nil
	}
	return []Diagnostic{{Code: CodeNotPooled, Text: "The saved data set has no pooled setting, so that of its first file is used."}}
}
