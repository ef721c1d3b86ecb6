package tune_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/internal/synth"
	"github.com/ogstune/ogstune/ogs"
	"github.com/ogstune/ogstune/tune"
)

func TestTargetAlphaReachesEachFilterOfABlend(t *testing.T) {
	t.Setenv("OGSTUNE_CACHE_DIR", t.TempDir())
	data := tune.Data{Real: synth.White(5000, 1)}
	want := make([]float64, data.Len())
	blend := tune.Recipe{TargetAlpha: 0.05}
	for _, k := range []int{3, 5} {
		f := tune.Filter{K: ogs.Shape{k}, LambdaOverSigma: 9}
		blend.Blend = append(blend.Blend, tune.Term{Weight: 0.5, Filter: f})
		for i, v := range applied(t, data, tune.Recipe{TargetAlpha: 0.05, Filter: f}) {
			want[i] += 0.5 * v
		}
	}
	if e := rmsError(applied(t, data, blend), want); e > 1e-12 {
		t.Errorf("the blend is %g from the mean of its filters at that α", e)
	}
}

func TestAnOutputSharesNoMemoryWithRecipes(t *testing.T) {
	data := tune.Data{Real: synth.White(3000, 1), Shape: ogs.Shape{3000}}
	recipe := func() tune.Recipe {
		f := func() tune.Filter { return tune.Filter{K: ogs.Shape{5}, Beta: new(0.5), Lambda: 0.3} }
		return tune.Recipe{Filter: f(), Blend: []tune.Term{{Weight: 1, Filter: f()}}, NoiseSpectrum: []float64{1, 1}}
	}
	spoil := func(r tune.Recipe) {
		r.K[0], *r.Beta, r.NoiseSpectrum[0] = 2, 0, 2
		r.Blend[0].K[0], *r.Blend[0].Beta = 2, 0
	}
	given := recipe()
	o, err := tune.Apply(t.Context(), data, given, nil)
	if err != nil {
		t.Fatal(err)
	}
	spoil(given)
	if got, want := encode(t, &tune.Result{Recipe: o.Recipe}), encode(t, &tune.Result{Recipe: given}); o.Recipe.K[0] != 5 ||
		*o.Recipe.Beta != 0.5 || o.Recipe.Blend[0].K[0] != 5 || o.Recipe.NoiseSpectrum[0] != 1 {
		t.Errorf("the output's recipe %s followed the caller's %s", got, want)
	}
	spoil(o.Recipe)
	if !slices.Equal(values(t, o), applied(t, data, recipe())) {
		t.Error("changing a recipe changed the output")
	}

	k := ogs.Shape{5}
	r := mustTune(t, data, tune.Settings{Sigma: 0.5, K: []ogs.Shape{k}, Lambdas: []float64{0.3}})
	want := values(t, r.Output())
	if k[0] = 2; r.K[0] != 5 {
		t.Error("the result's K followed that of the settings")
	}
	if r.K[0] = 3; !slices.Equal(values(t, r.Output()), want) {
		t.Error("changing the result changed its output")
	}
}

func TestARecipeHasTheOldestSchemaThatAppliesItRightly(t *testing.T) {
	t.Setenv("OGSTUNE_CACHE_DIR", t.TempDir())
	data := tune.Data{Real: synth.White(5000, 1)}
	f := tune.Filter{K: ogs.Shape{5}, Lambda: 1}
	blend := []tune.Term{{Weight: 1, Filter: f}}
	for want, recipes := range map[int][]tune.Recipe{
		1: {{Filter: f}, {Schema: 2, Filter: f}, {Blend: blend}, {TargetAlpha: 0.01}},
		2: {{Schema: 1, Filter: f, MaxReduction: 20}, {Blend: blend, TargetAlpha: 0.01}, {Filter: f, Noise: tune.Capped}},
	} {
		for _, r := range recipes {
			if o, err := tune.Apply(t.Context(), data, r, nil); err != nil || o.Recipe.Schema != want {
				t.Errorf("%+v: got %+v and %v, want schema %d", r, o, err, want)
			}
		}
	}
	for _, r := range []tune.Recipe{{Schema: tune.NewestSchema + 1}, {MaxReduction: -20}, {MaxReduction: math.NaN()}} {
		if err := r.Validate(); !errors.Is(err, tune.ErrSettings) {
			t.Errorf("%+v: got %v", r, err)
		}
	}
}

func TestPinsReachEachFilterOfASavedBlend(t *testing.T) {
	path := filepath.Join(t.TempDir(), "y.txt")
	y := synth.White(500, 1)
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(strings.Trim(fmt.Sprint(y), "[]"), " ", "\n")), 0o666); err != nil {
		t.Fatal(err)
	}
	f := tune.Filter{K: ogs.Shape{3}, Lambda: 0.3}
	saved := &tune.Saved{Recipe: tune.Recipe{Filter: f, Blend: []tune.Term{{Weight: 0.5, Filter: f}, {Weight: 0.5, Filter: f}}}}
	b := tune.Batch{Paths: []string{path}}
	defer b.Close()
	found, err := b.Apply(t.Context(), saved, &tune.Settings{K: []ogs.Shape{{7}}, Iterations: 2})
	if err != nil {
		t.Fatal(err)
	}
	f.K, f.Iterations = ogs.Shape{7}, 2
	data := tune.Data{Real: y}
	if e := rmsError(applied(t, data, *found.Files[0].Channels[0].Value), applied(t, data, tune.Recipe{Filter: f})); e > 1e-12 {
		t.Errorf("the blend is %g from the pinned filter", e)
	}
	if k := saved.Recipe.Blend[0].K; k[0] != 3 {
		t.Errorf("the saved K became %v", k)
	}
}
