package htmlreport

import (
	"strings"

	"github.com/ogstune/ogstune/report/internal/summary"
)

// answer is what a reader who goes no further needs.
type answer struct {
	Cards, Lines []card
	Warnings     []string
	Repeat       string
	Caption      string
}

type card struct {
	Label, Value string
	Notes        []string
}

// newAnswer lays out the facts: those with a headline as cards, and the others as lines below them.
func newAnswer(facts []summary.Fact, warnings []string, repeat string) answer {
	a := answer{Warnings: sentences(warnings), Repeat: command(repeat)}
	for _, f := range facts {
		var help []string
		if f.Help != "" {
			help = []string{inType(f.Help)}
		}
		if f.Headline == "" {
			a.Lines = append(a.Lines, card{f.Label, inType(f.Text()), help})
			continue
		}
		var notes []string
		for _, detail := range f.Details {
			notes = append(notes, capitalized(inType(strings.TrimLeft(detail, ",;: "))))
		}
		a.Cards = append(a.Cards, card{f.Title, inType(f.Headline), append(notes, help...)})
	}
	return a
}
