package chart

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Legend returns the named series, lines and dots before areas.
func (f Figure) Legend() []Series {
	var lines, areas []Series
	for _, s := range f.Series {
		switch {
		case s.Name == "":
		case s.Kind == Band || s.Kind == Span:
			areas = append(areas, s)
		default:
			lines = append(lines, s)
		}
	}
	return append(lines, areas...)
}

// legend is set in columns below the plot, where it can hide no data.
type legend struct {
	entries             []Series
	style               text.Style
	columns             int
	columnWidth, height vg.Length
}

const rowHeight, swatchWidth, swatchGap, columnGap = 14, 24, 5, 14

func layOutLegend(f Figure, room vg.Length) legend {
	l := legend{
		entries: f.Legend(),
		style:   textStyle(9.5, text.XLeft, text.YCenter),
	}
	if len(l.entries) == 0 {
		return l
	}
	const around = swatchWidth + swatchGap + columnGap
	for i, s := range l.entries {
		l.entries[i].Name = fit(s.Name, l.style, room/2-around)
		l.columnWidth = max(l.columnWidth, l.style.Width(l.entries[i].Name)+around)
	}
	most := max(1, int(room/l.columnWidth))
	rows := (len(l.entries) + most - 1) / most
	l.columns = (len(l.entries) + rows - 1) / rows
	l.height = vg.Length(rows*rowHeight + 8)
	return l
}

func (l legend) draw(c draw.Canvas) {
	left := c.Center().X - (vg.Length(l.columns)*l.columnWidth-columnGap)/2
	for i, s := range l.entries {
		x := left + vg.Length(i%l.columns)*l.columnWidth
		y := c.Min.Y + l.height - vg.Length(i/l.columns+1)*rowHeight
		switch s.Kind {
		case Band, Span:
			c.FillPolygon(s.Style.fill(), []vg.Point{{X: x, Y: y - 4}, {X: x + swatchWidth, Y: y - 4}, {X: x + swatchWidth, Y: y + 4}, {X: x, Y: y + 4}})
		case Dots:
			c.DrawGlyphNoClip(s.Style.dot(bigDot), vg.Point{X: x + swatchWidth/2, Y: y})
		default:
			c.StrokeLine2(s.Style.line(), x, y, x+swatchWidth, y)
		}
		c.FillText(l.style, vg.Point{X: x + swatchWidth + swatchGap, Y: y + 1}, s.Name)
	}
}
