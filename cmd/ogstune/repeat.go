package main

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ogstune/ogstune/dataio"
	"github.com/ogstune/ogstune/internal/atomicfile"
	"github.com/ogstune/ogstune/internal/notation"
	"github.com/ogstune/ogstune/internal/paths"
	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report"
	"github.com/ogstune/ogstune/tune"
)

// repeatCommand returns the denoise command that gives the same output again,
// or for a data set the one that applies the pooled setting.
func (t *tuneCommand) repeatCommand(cmd *cobra.Command, args []string, tuning *report.Tuning) []string {
	if t.IsDataSet {
		return t.pooledCommand(cmd, args, tuning.Pooled)
	} else if t.Options.Overwrite && atomicfile.Same(t.Paths[0], t.Outputs[0]) {
		return nil // the input is gone
	} else if tuning.IsJudged {
		return t.denoiseCommand(cmd, args, suggestOutput(t.Paths[0]), t.judgedFlags(cmd))
	}
	var flags []string
	switch channels := tuning.Files[0].Channels; {
	case len(channels) == 1 && len(channels[0].Value.Blend) == 0 && t.flagsRepeat(cmd.Context(), channels[0].Value):
		flags = t.recipeFlags(cmd, channels[0].Value)
	case isRegularOrNew(t.sideFiles.save):
		flags = t.paramsFlags(cmd)
	default:
		// No flags can state a blend, a setting for each channel, or plain OGS that
		// spares silence; the same search finds them again.
		flags = flagWords(append(givenFlags(cmd, noiseHeading, repairHeading, filterHeading, searchHeading), cmd.Flag("seed"))...)
		if i := slices.Index(flags, "--lambda"); i >= 0 {
			flags[i] = "--lambdas"
		}
	}
	return t.denoiseCommand(cmd, args, cmp.Or(t.Outputs[0], suggestOutput(t.Paths[0])), flags)
}

func (t *tuneCommand) pooledCommand(cmd *cobra.Command, args []string, pooled *tune.Result) []string {
	const mostNamed = 8
	if len(args) > mostNamed {
		if all, _, _ := dataio.ListFolder(filepath.Dir(args[0])); slices.Equal(all, args) {
			args = []string{filepath.Dir(args[0])}
		} else {
			args = []string{"FILE..."}
		}
	}
	switch {
	case pooled == nil:
	case t.params != "":
		return t.denoiseCommand(cmd, args, "denoised/", t.judgedFlags(cmd))
	case isRegularOrNew(t.sideFiles.save):
		return t.denoiseCommand(cmd, args, "denoised/", t.paramsFlags(cmd))
	case len(pooled.Blend) == 0:
		return t.denoiseCommand(cmd, args, "denoised/", t.recipeFlags(cmd, pooled))
	}
	return nil
}

func (t *tuneCommand) paramsFlags(cmd *cobra.Command) []string {
	return append([]string{"--params", t.sideFiles.save}, noiseOnlyFlags(cmd)...)
}

// judgedFlags apply the setting that was judged, as it was judged.
func (t *tuneCommand) judgedFlags(cmd *cobra.Command) []string {
	given := givenFlags(cmd, noiseHeading, repairHeading)
	return append([]string{"--params", t.params}, flagWords(append(given, cmd.Flag("max-reduction"))...)...)
}

func isRegularOrNew(path string) bool {
	return path != "" && (paths.IsRegular(path) || !paths.Exists(path))
}

func (t *tuneCommand) denoiseCommand(cmd *cobra.Command, files []string, out string, flags []string) []string {
	words := []string{"ogstune", "denoise"}
	for _, path := range files {
		if path != "-" && strings.HasPrefix(path, "-") {
			path = "./" + path
		}
		words = append(words, path)
	}
	return slices.Concat(words, []string{"-o", out}, flags, flagWords(givenFlags(cmd, inputHeading)...), flagWords(cmd.Flag("depth")))
}

func suggestOutput(path string) string {
	if path == "-" {
		return "-"
	}
	name := dataio.OutputName(path)
	return paths.Stem(name) + "_denoised" + filepath.Ext(name)
}

func noiseOnlyFlags(cmd *cobra.Command) []string {
	return flagWords(cmd.Flag("noise-from"), cmd.Flag("noise-range"), cmd.Flag("errors"))
}

func (t *tuneCommand) statesLambdaInDataUnits() bool {
	return len(t.lambdas.Values) > 0 && !t.lambdas.OverSigma && !t.IsDataSet
}

// flagsRepeat reports whether recipeFlags are sure to give the output of r, the only result, again.
func (t *tuneCommand) flagsRepeat(ctx context.Context, r *tune.Result) bool {
	if !t.statesLambdaInDataUnits() {
		return true
	}
	data, err := t.Load(ctx, 0, 0)
	return err == nil && r.RepeatsAtLambda(ctx, data, &tune.Options{Workers: t.workers})
}

// recipeFlags returns the flags of denoise that state r's filter. It leaves out
// those that denoise would assume.
func (t *tuneCommand) recipeFlags(cmd *cobra.Command, r *tune.Result) []string {
	l := notation.Lambda{Value: r.LambdaOverSigma, OverSigma: true}
	if r.LambdaOverSigma == 0 || t.statesLambdaInDataUnits() {
		l = notation.Lambda{Value: r.Lambda}
	}
	words, sigma := []string{"--lambda", l.String()}, t.settings.Sigma
	for _, option := range r.Recipe.Flags() {
		if words = append(words, "--"+option.Name); option.Value != "" {
			words = append(words, option.Value)
		}
	}
	if sigma > 0 {
		words = append(words, "--sigma", render.Exact(sigma))
	}
	// The rest of a sample may be white, but to say so would leave its tones in.
	detectedAgain := l.OverSigma && r.Noise == r.DetectedNoise
	if !detectedAgain && (r.Noise > tune.White || r.Noise == tune.White && sigma == 0 && r.NoiseTones == nil) {
		words = append(words, "--noise", r.Noise.String())
	}
	return slices.Concat(words, detectorFlags(cmd), noiseOnlyFlags(cmd))
}
