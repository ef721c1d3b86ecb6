package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// svgText draws f, checks that the result is well-formed, and returns its text.
func svgText(t *testing.T, f Figure) []string {
	t.Helper()
	var svg bytes.Buffer
	if err := f.Write(&svg, SVG); err != nil {
		t.Fatal(err)
	}
	if s := svg.String(); strings.Contains(s, "NaN") || strings.Contains(s, "Inf") {
		t.Errorf("a coordinate is not finite:\n%s", s)
	}
	var texts []string
	for decoder := xml.NewDecoder(&svg); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(data)) > 0 {
			texts = append(texts, string(data))
		}
	}
}

func wantText(t *testing.T, f Figure, want ...string) {
	t.Helper()
	texts := svgText(t, f)
	for _, w := range want {
		if !slices.Contains(texts, w) {
			t.Errorf("no text %q among %q", w, texts)
		}
	}
}

func fallingCurve(name string, rate float64) AlphaCurve {
	c := AlphaCurve{Name: name}
	for lambda := 0.2; lambda < 1.5; lambda += 0.1 {
		c.Points = append(c.Points, AlphaPoint{lambda, math.Exp(-rate * lambda * lambda), 0.1 * lambda})
	}
	return c
}

func TestAlphaIsLabelled(t *testing.T) {
	f := Alpha("real noise", fallingCurve("K = 3", 4), fallingCurve("<b>&\x01\n", 6))
	wantText(t, f, "real noise", "λ (multiples of σ)", "Noise left, α (rms out / rms in)", "10", "−3", "0.4", "K = 3", "<b>&  ")
}

func TestManyCurvesKeepDistinctStyles(t *testing.T) {
	var curves []AlphaCurve
	for i := range 40 {
		curves = append(curves, fallingCurve(fmt.Sprint(strings.Repeat("long ", i), i), float64(i+1)))
		curves[i].Shape = curves[i].Name
	}
	f := Alpha("", curves...)
	seen := map[Style]bool{}
	for _, s := range f.Legend() {
		if seen[s.Style] {
			t.Errorf("%q repeats a style", s.Name)
		}
		seen[s.Style] = true
	}
	wantText(t, f, "16 more")
}

func TestAlphaColoursByShapeAndDashesByPenalty(t *testing.T) {
	penalties := []string{"abs", "log", "atan", "rat"}
	var curves []AlphaCurve
	for _, penalty := range penalties {
		for k := range 7 {
			c := fallingCurve("named in full", float64(k+1))
			c.Shape, c.Penalty = fmt.Sprint("K = ", k), penalty
			curves = append(curves, c)
		}
	}
	f := Alpha("", curves...)
	for i, s := range f.Series[:len(curves)] {
		if s.Style != (Style{Color(i % 7), Dash(i / 7), 1}) {
			t.Errorf("%s, %s has the style %v", curves[i].Shape, curves[i].Penalty, s.Style)
		}
	}
	wantText(t, f, append(penalties, "K = 0", "K = 6")...)
}

func TestAlphaSurvivesOddData(t *testing.T) {
	for _, points := range [][]AlphaPoint{
		nil, {{}}, {{1, 0.1, 0}}, {{1, -1, 0}, {2, 0, 0}}, {{1e-150, 1e-300, 1}, {1e150, 1e300, 1e9}},
		{{math.NaN(), 1, 0}, {1, math.Inf(1), math.NaN()}, {2, 0.5, math.NaN()}},
	} {
		wantText(t, Alpha("odd", AlphaCurve{Points: points}), "odd")
	}
	wantText(t, Alpha("none"), "none")
}

func TestPNGShowsTheCurve(t *testing.T) {
	var file bytes.Buffer
	if err := Alpha("", fallingCurve("", 4)).Write(&file, PNG); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	// The curve falls, so its highest blue pixel lies left of its lowest.
	first, last := -1, -1
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if r, _, b, _ := picture.At(x, y).RGBA(); r>>8 == 0 && b>>8 == 0xb2 {
				if last = x; first < 0 {
					first = x
				}
			}
		}
	}
	if w := picture.Bounds().Dx(); first < 0 || first > w/4 || last < 3*w/4 {
		t.Errorf("the curve runs from x = %d to %d of %d", first, last, w)
	}
}

func TestFontHasOurSymbols(t *testing.T) {
	style := textStyle(10, 0, 0)
	face := fonts().Lookup(sans, 10)
	runs, _ := style.Handler.(typesetter).runs("λσαβ×−…·⁻⁰¹²³⁴⁵⁶⁷⁸⁹", style.Font)
	for _, r := range runs[0].text + runs[1].text {
		if glyph, err := face.Face.GlyphIndex(nil, r); glyph == 0 || err != nil {
			t.Errorf("no glyph for %q", r)
		}
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string
	}{
		{Linear("x", "s", []float64{-0.25, 0.61}), "x (s): −0.2 0 0.2 0.4 0.6"},
		{Linear("x", "", []float64{0, 3e-5}), "x (×10⁻⁵): 0 1 2 3"},
		{Linear("x", "V", []float64{1e150, 4e150}), "x (×10¹⁵⁰ V): 1 2 3 4"},
		{Log("x", "", []float64{-1, 0.1, 2}), "x: 0.1 0.2 0.3 0.5 1 2"},
		{Log("x", "", []float64{1e-4, 1}), "x: 10⁻⁴ 10⁻³ 10⁻² 10⁻¹ 1"},
	} {
		got := c.axis.Label() + ":"
		for _, tick := range c.axis.Ticks(6) {
			got += " " + tick.Label
		}
		if got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestAnyAxisHasOrderedTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64(), 0, 3).Draw(t, "values")
		for _, a := range []Axis{Linear("", "", values), Log("", "", values).Padded(0.05)} {
			ticks := a.Ticks(6)
			if len(ticks) < 2 || len(ticks) > 6 {
				t.Fatalf("%+v has ticks %v", a, ticks)
			}
			for i := 1; i < len(ticks); i++ {
				if !(ticks[i-1].Position < ticks[i].Position) || ticks[i-1].Label == ticks[i].Label {
					t.Fatalf("%+v has ticks %v", a, ticks)
				}
			}
		}
	})
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 0.012345: "0.0123", -4.5: "−4.50", 7.891e-5: "7.89×10⁻⁵", 1234: "1234", 9.999e5: "1.00×10⁶"} {
		if got := Number(v, 3); got != want {
			t.Errorf("Number(%g) = %q, want %q", v, got, want)
		}
	}
}
