package templates

import (
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
)

// series is a line, or a set of points, whose values are areas of a sheet: "B5:B40"
// for the current one, or "Data!B5:B40".
type series struct {
	name, x, y string
	points     bool
	faint      bool // a thin grey line, for the edge of a band
}

// axis is a chart's axis. With low equal to high, its range follows the data.
type axis struct {
	title, format string
	low, high     float64
}

var palette = []string{navy, "C0504D", "2E8B57", "E08E0B", "7F7F7F", "7A52A1"}

func (b *builder) absolute(area string) string {
	page, cells, ok := strings.Cut(area, "!")
	if !ok {
		page, cells = b.page, area
	}
	var parts []string
	for address := range strings.SplitSeq(cells, ":") {
		letters := strings.TrimRight(address, "0123456789")
		parts = append(parts, "$"+letters+"$"+address[len(letters):])
	}
	return fmt.Sprintf("'%s'!%s", page, strings.Join(parts, ":"))
}

// chart adds a scatter chart with its corner at a cell. A series' name is a cell too.
func (b *builder) chart(corner, headline string, x, y axis, all ...series) {
	text := func(s string, size float64) []excelize.RichTextRun {
		return []excelize.RichTextRun{{Text: s, Font: &excelize.Font{Size: size, Color: "404040"}}}
	}
	convert := func(a axis) excelize.ChartAxis {
		out := excelize.ChartAxis{Title: excelize.ChartTitle{Paragraph: text(a.title, 9)}, NumFmt: excelize.ChartNumFmt{CustomNumFmt: a.format},
			Font: excelize.Font{Color: "404040"}, TickLabelPosition: excelize.ChartTickLabelLow}
		if a.low != a.high {
			out.Minimum, out.Maximum = &a.low, &a.high
		}
		return out
	}
	c := &excelize.Chart{
		Type: excelize.Scatter, Title: excelize.ChartTitle{Paragraph: text(headline, 12)}, XAxis: convert(x), YAxis: convert(y),
		Dimension: excelize.ChartDimension{Width: 560, Height: 320}, Legend: excelize.ChartLegend{Position: "bottom"},
		ShowBlanksAs: "gap", VaryColors: new(false),
	}
	c.YAxis.MajorGridLines = true
	for i, s := range all {
		colour := excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{palette[i%len(palette)]}}
		line := excelize.ChartSeries{Name: b.absolute(s.name), Categories: b.absolute(s.x), Values: b.absolute(s.y), Fill: colour,
			Line: excelize.LineOptions{Type: excelize.LineSolid, Fill: colour, Width: 1.75}, Marker: excelize.ChartMarker{Symbol: "none"}}
		if s.faint {
			colour.Color = []string{"A6A6A6"}
			line.Fill, line.Line.Fill, line.Line.Width = colour, colour, 1
		}
		if s.points {
			line.Line, line.Marker = excelize.LineOptions{Type: excelize.LineNone}, excelize.ChartMarker{Symbol: "circle", Size: 5, Fill: colour}
		}
		c.Series = append(c.Series, line)
	}
	b.check(b.AddChart(b.page, corner, c))
}
