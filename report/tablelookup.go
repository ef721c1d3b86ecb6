package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/lamgen"
	"github.com/ogstune/ogstune/tables"
)

// Lookup is a matching λ and α, as a [lamgen.Finder] gave them.
type Lookup struct {
	Spec  tables.Spec
	Found lamgen.Result
	// Sigma is the noise level, and Lambda is λ in its units.
	Sigma, Lambda float64
	// GivenLambda says that α was looked up for a λ, and not λ for an α.
	GivenLambda bool
}

type lookupJSON struct {
	Lambda           float64 `json:"lambda"`
	Alpha            float64 `json:"alpha"`
	RelativeStdError float64 `json:"relative_std_error"`
	LambdaStdError   float64 `json:"lambda_std_error"`
	LambdaOverSigma  float64 `json:"lambda_over_sigma"`
	Sigma            float64 `json:"sigma"`
	// These two are in the units of a recorded noise.
	RecordingLambda *float64 `json:"recording_lambda,omitempty"`
	RecordingRMS    float64  `json:"recording_rms,omitempty"`
	specJSON
	Source   lamgen.Source `json:"source"`
	Warnings []string      `json:"warnings"`
}

func (l Lookup) json() lookupJSON {
	f, warnings := l.Found, []string{}
	if f.Warning != "" {
		warnings = append(warnings, f.Warning)
	}
	return lookupJSON{l.Lambda, f.Alpha, f.RelativeStdError, f.LambdaStdError * l.Sigma, f.Lambda, l.Sigma,
		l.recordingLambda(), l.Spec.RecordingRMS(), newSpecJSON(l.Spec), l.source(), warnings}
}

// recordingLambda is λ in the units of a recorded noise, and nil for any other.
func (l Lookup) recordingLambda() *float64 {
	if l.Spec.Noise.Recording == nil {
		return nil
	}
	return new(l.Found.Lambda * l.Spec.RecordingRMS())
}

// source does not tell the cache from the engine, so that every run prints the same.
func (l Lookup) source() lamgen.Source {
	if l.Found.Source == lamgen.Cached {
		return lamgen.Computed
	}
	return l.Found.Source
}

// WriteLookups prints a row for each look-up. One alone is a sentence in text,
// and is not put in a list in JSON.
func WriteLookups(w io.Writer, format Format, lookups ...Lookup) error {
	var results []lookupJSON
	for _, l := range lookups {
		results = append(results, l.json())
	}
	switch {
	case format == JSON && len(lookups) == 1:
		return render.WriteJSON(w, struct {
			Schema int `json:"schema"`
			lookupJSON
		}{tableSchema, results[0]})
	case format == JSON:
		return render.WriteJSON(w, struct {
			Schema  int          `json:"schema"`
			Results []lookupJSON `json:"results"`
		}{tableSchema, results})
	case format == Text && len(lookups) == 1:
		_, err := io.WriteString(w, lookups[0].text())
		return err
	}
	names := []string{"λ", "α", "error of α", "λ in the recording"}
	if format == CSV {
		names = []string{"lambda", "alpha", "relative_std_error", "recording_lambda"}
	}
	if !slices.ContainsFunc(lookups, func(l Lookup) bool { return l.recordingLambda() != nil }) {
		names = names[:len(names)-1]
	}
	rows := render.Table{Header: append(specColumns(render.Format(format)), names...)}
	for _, l := range lookups {
		cells := specCells(l.Spec, render.Number(l.Lambda, 4), render.Number(l.Found.Alpha, 3), stdErrorCell(l.Found.RelativeStdError))
		if lambda := l.recordingLambda(); lambda != nil {
			cells = append(cells, render.Number(*lambda, 4))
		}
		rows.Add(cells...)
	}
	return rows.Write(w, render.Format(format))
}

// text puts what was looked for first.
func (l Lookup) text() string {
	lambda, alpha := "λ = "+render.Digits(l.Found.Lambda, 4)+"σ", "α = "+render.Digits(l.Found.Alpha, 3)
	if l.Sigma != 1 {
		lambda = fmt.Sprintf("λ = %s (%sσ)", render.Digits(l.Lambda, 4), render.Digits(l.Found.Lambda, 4))
	}
	doubt := "no sampling error"
	if l.Found.RelativeStdError > 0 {
		doubt = fmt.Sprintf("standard error %s %% of α", render.Digits(100*l.Found.RelativeStdError, 2))
	}
	first := fmt.Sprintf("%s leaves %s", lambda, alpha)
	if l.GivenLambda {
		first = fmt.Sprintf("%s is left by %s", alpha, lambda)
	}
	text := fmt.Sprintf("%s (%s)\n%v; %s\n", first, doubt, l.Spec, lookupSources[l.source()])
	if own := l.recordingLambda(); own != nil {
		text += fmt.Sprintf("λ = %s in the recording's units, in which σ = %s\n", render.Digits(*own, 4), render.Digits(l.Spec.RecordingRMS(), 4))
	}
	return text
}

var lookupSources = map[lamgen.Source]string{lamgen.Embedded: "built in", lamgen.Computed: "computed", lamgen.FromFile: "from the file"}
