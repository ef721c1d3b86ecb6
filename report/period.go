package report

import (
	"fmt"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/tune"
)

// periodText gives a fault's period, and how clearly the envelope spectrum shows it.
func periodText(r *tune.Result, rate float64) string {
	if r.Period == 0 {
		return ""
	}
	text := render.Digits(r.Period, 4) + " samples"
	if rate > 0 {
		text += " (" + render.Digits(rate/r.Period, 4) + " Hz)"
	}
	if e := r.Envelope; e != nil && e.LineBefore != nil && e.LineAfter != nil {
		text += fmt.Sprintf("; its line in the envelope spectrum stands %.0f dB above the rest before, and %.0f dB after", *e.LineBefore, *e.LineAfter)
	}
	return text
}
