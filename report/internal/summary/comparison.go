package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ogstune/ogstune/internal/render"
	"github.com/ogstune/ogstune/report/internal/words"
	"github.com/ogstune/ogstune/tune"
)

// ComparisonFacts returns the answer of a comparison.
func ComparisonFacts(c *tune.Comparison) []Fact {
	first := c.Denoisers[0]
	best := Fact{Label: "Best", Value: first.Name, Title: "Least estimated error", Headline: first.Name}
	best.add(", ", Setting(first.Parameters, first.Values))
	if first.Gain != nil && first.Name != "none" {
		best.add("; ", Decibels(*first.Gain)+" dB better than doing nothing")
	}
	var tied []string
	for _, s := range c.Denoisers[1:] {
		if s.Tied {
			tied = append(tied, s.Name)
		}
	}
	if tied != nil {
		best.add("; ", "the data cannot tell it from "+render.List(tied))
	}
	noise := &tune.Recipe{Sigma: c.Sigma, SigmaSource: c.SigmaSource, Noise: c.Noise}
	facts := []Fact{best, noiseLevel(noise, c.SigmaStdError, c.SigmaIsUpperBound, c.NoiseVaries)}
	if c.OGS != nil {
		facts = append(facts, Counts(c.OGS.Detector), repairs(&c.OGS.Recipe), Fact{Label: "OGS", Value: words.Filter(c.OGS.Filter)})
	}
	return Known(facts...)
}

// Setting puts values after the names that they have, as in "order 2, window 9".
func Setting(names []string, values []tune.Value) string {
	phrases := make([]string, len(values))
	for i, v := range values {
		name, text := names[i], string(v)
		if v.IsNumber() && len(text) > 7 {
			text = render.Digits(v.Float(), 4)
		}
		if name == "lambda" {
			name = "λ"
		}
		phrases[i] = strings.TrimSpace(name + " " + text)
	}
	return strings.Join(phrases, ", ")
}

// RankingSection has a row for each denoiser. A short one leaves out the names in a long setting, to fit a terminal.
func RankingSection(c *tune.Comparison, short bool) Section {
	hasLoss := slices.ContainsFunc(c.Denoisers, func(s tune.Standing) bool { return s.Loss != nil })
	hasTruth := c.Denoisers[0].TrueMSE != nil
	t := &render.Table{Header: []string{"denoiser", "MSE", "95 % interval", "gain dB"}}
	help := "The gain is over doing nothing. = marks a tie with the first, at 95 %."
	if hasTruth {
		t.Header = append(t.Header, "true dB")
	}
	if t.Header = append(t.Header, "setting"); hasLoss {
		t.Header = append(t.Header, "loss dB")
		help += " Errors are those of each signal at its own best setting. The setting shown is the best for them all, and the loss is what it costs."
	}
	if c.MSEIsLowerBound {
		help += " The errors are lower bounds: see the warnings."
	}
	for i, s := range c.Denoisers {
		name, setting := s.Name, Setting(s.Parameters, s.Values)
		if short {
			room := []int{28, 20, 12}[len(t.Header)-5]
			if isLong := render.Columns(setting) > room; isLong && s.Name == "blend" {
				setting = Setting(s.Parameters, s.Values[:1]) + ", …"
			} else if isLong {
				setting = Setting(make([]string, len(s.Values)), s.Values)
			}
			name, setting = render.Shorten(name, 14), render.Shorten(setting, max(room, 20))
		}
		if s.Tied && i > 0 {
			name += " ="
		}
		row := []render.Cell{render.String(name), render.Number(s.MSE, 3), intervalCell(s.Score), OptionalCell(s.Gain, twoPlaces)}
		if hasTruth {
			row = append(row, OptionalCell(s.TrueGain, twoPlaces))
		}
		if row = append(row, render.String(setting)); hasLoss {
			row = append(row, OptionalCell(s.Loss, twoPlaces))
		}
		t.Add(row...)
	}
	return Section{Heading: "Ranking", Help: help, Table: t}
}

// SettingsSection has a row for each setting that was tried.
func SettingsSection(c *tune.Comparison) Section {
	t := &render.Table{Header: []string{"denoiser", "setting", "MSE", "95 % interval"}}
	if c.Denoisers[0].TrueMSE != nil {
		t.Header = append(t.Header, "true MSE")
	}
	for _, s := range c.Denoisers {
		for _, p := range s.Curve {
			row := []render.Cell{render.String(s.Name), render.String(Setting(s.Parameters, p.Values)), render.Number(p.MSE, 4), intervalCell(p)}
			if p.TrueMSE != nil {
				row = append(row, render.Number(*p.TrueMSE, 4))
			}
			t.Add(row...)
		}
	}
	return Section{Heading: "Settings tried", Table: t}
}

// WinnerHeader heads the cells of [WinnerCells].
var WinnerHeader = []string{"σ", "best", "gain dB", "next", "gain dB"}

// WinnerCells sums up one of several comparisons.
func WinnerCells(c *tune.Comparison) []render.Cell {
	cells := []render.Cell{render.Number(c.Sigma, 3)}
	for i, s := range c.Denoisers[:min(2, len(c.Denoisers))] {
		if s.Tied && i > 0 {
			s.Name += " ="
		}
		cells = append(cells, render.String(s.Name), OptionalCell(s.Gain, twoPlaces))
	}
	return append(cells, make([]render.Cell, len(WinnerHeader)-len(cells))...)
}

func intervalCell(s tune.Score) render.Cell {
	return render.String(render.Digits(s.MSEInterval[0], 3) + " to " + render.Digits(s.MSEInterval[1], 3))
}

func twoPlaces(db float64) string {
	return strings.Replace(fmt.Sprintf("%.2f", db), "-0.00", "0.00", 1)
}
