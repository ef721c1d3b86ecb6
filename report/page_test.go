package report

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/ogstune/ogstune/noise"
	"github.com/ogstune/ogstune/report/internal/summary"
	"github.com/ogstune/ogstune/tune"
)

var (
	markup  = regexp.MustCompile(`(?s)<style>.*</style>|<[^>]*>`)
	unset   = strings.NewReplacer("×10<sup>", "e", "×", "x", "−", "-")
	figures = regexp.MustCompile(`\d[\d.]*(e-?\d+|x\d+)?`)
)

// plainWords undoes what the forms may differ in: type, case and spacing.
func plainWords(s string) string {
	s = html.UnescapeString(markup.ReplaceAllString(unset.Replace(s), " "))
	return strings.ToLower(strings.Join(strings.Fields(s), ""))
}

func pageWords(t *testing.T, tuning *Tuning) string {
	var page strings.Builder
	if err := tuning.WriteHTML(t.Context(), &page, nil); err != nil {
		t.Fatal(err)
	}
	return plainWords(page.String())
}

func TestThePageSaysWhatTheTextSays(t *testing.T) {
	for name, tuning := range madeUpReports() {
		tuning.Files[0].Notes = []string{"The column of times is carried through."}
		tuning.Files[0].Diagnostics = coded(tune.CodeOutputAltered, "The output was rounded.")
		tuning.Diagnostics = coded(tune.CodeNotPooled, "No one setting was pooled.")
		want := []string{"times is carried through", "output was rounded", "No one setting was pooled"}
		want = append(want, summary.ColumnsKey(tuning.results())...)
		for _, r := range tuning.results() {
			for _, f := range summary.ResultFacts(r, 16000) {
				if f.Headline == "" {
					want = append(want, f.Label+f.Text())
					continue
				}
				want = append(want, figures.FindAllString(f.Value, -1)...)
				for _, detail := range f.Details {
					want = append(want, detail[1:])
				}
			}
			for _, section := range summary.Sections(r, false) {
				lines, _ := section.Table.Shown()
				whole := section.Heading
				for _, line := range lines {
					whole += strings.Join(line, "")
				}
				want = append(want, whole)
			}
		}
		page := pageWords(t, tuning)
		for _, phrase := range want {
			if !strings.Contains(page, plainWords(phrase)) {
				t.Errorf("%s: the page lacks %q", name, phrase)
			}
		}
	}
}

func TestCountsAreNotCalledWhite(t *testing.T) {
	r := madeUpResult(2)
	r.Noise, r.Detector = tune.Poisson, &noise.Detector{Gain: 4}
	tuning := tuningOf(tunedFile("counts.csv", unnamed, r))
	for _, said := range []string{pageWords(t, tuning), plainWords(written(t, tuning, Text)), plainWords(written(t, tuning, Markdown))} {
		if strings.Contains(said, "white") || !strings.Contains(said, plainWords("a gain of 4.000 for each count")) {
			t.Error(said)
		}
	}
}
