package xlsx

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/workbook/sheet"
)

// chartName is the name of the smile among a sheet's shapes. Excel keeps it.
const chartName = "Snell smile"

// draw writes the smile: over the one that the sheet has, or on a sheet that is new. One
// that the user has deleted stays so.
func (w *writer) draw(s *sheet.Sheet, smile *sheet.Smile) error {
	part, err := w.findChart(s)
	if err == nil && slices.Contains(w.added, w.paths[s]) {
		part, err = w.addChart(s, smile)
	}
	if err == nil && part != "" {
		w.store(part, document(xmlHeader+w.spelt(chartXML(s.Name, smile))))
	}
	return err
}

// findChart returns the part of a sheet's smile, or "".
func (w *writer) findChart(s *sheet.Sheet) (string, error) {
	links, err := w.relations(w.paths[s])
	name := find(links, "drawing").target
	if err != nil || name == "" {
		return "", err
	}
	drawing, err := w.load(name)
	if err != nil {
		return "", err
	}
	links, err = w.relations(name)
	for _, anchor := range drawing.top().children("") {
		shape, _ := anchor.child("graphicFrame", "nvGraphicFramePr", "cNvPr")
		chart, _ := anchor.child("graphicFrame", "graphic", "graphicData", "chart")
		for _, link := range links {
			if attr(shape.tag(), "name") == chartName && link.id == attr(chart.tag(), "id") {
				return link.target, nil
			}
		}
	}
	return "", err
}

// addChart gives a new sheet a drawing with one chart, and returns the chart's part.
func (w *writer) addChart(s *sheet.Sheet, smile *sheet.Smile) (string, error) {
	drawing, chart := w.unusedPart("drawings/drawing"), w.unusedPart("charts/chart")
	drawingID, err := w.addPart(drawing, typePrefix+"drawing+xml", w.paths[s], w.spelt(linkNamespace+"/drawing"))
	if err != nil {
		return "", err
	}
	chartID, err := w.addPart(chart, typePrefix+"drawingml.chart+xml", drawing, w.spelt(linkNamespace+"/chart"))
	if err != nil {
		return "", err
	}
	w.store(drawing, document(xmlHeader+w.spelt(fmt.Sprintf(drawingXML, smile.Col, smile.Row, chartName, chartID))))
	return chart, w.edit(w.paths[s], "", func(top element) document {
		return top.appended(fmt.Sprintf(`<~drawing xmlns:r="%s" r:id="%s"/>`, w.spelt(linkNamespace), drawingID))
	})
}

const drawingNamespace = "http://schemas.openxmlformats.org/drawingml/2006"

// drawingXML holds a chart of 800 by 460 pixels, at 9,525 units a pixel.
const drawingXML = `<xdr:wsDr xmlns:xdr="` + drawingNamespace + `/spreadsheetDrawing" xmlns:a="` + drawingNamespace + `/main"><xdr:oneCellAnchor>` +
	`<xdr:from><xdr:col>%d</xdr:col><xdr:colOff>0</xdr:colOff><xdr:row>%d</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:from><xdr:ext cx="7620000" cy="4381500"/>` +
	`<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr><xdr:cNvPr id="2" name="%s"/><xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>` +
	`<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm><a:graphic><a:graphicData uri="` + drawingNamespace + `/chart">` +
	`<c:chart xmlns:c="` + drawingNamespace + `/chart" xmlns:r="` + linkNamespace + `" r:id="%s"/></a:graphicData></a:graphic></xdr:graphicFrame>` +
	`<xdr:clientData/></xdr:oneCellAnchor></xdr:wsDr>`

var lineColours = []string{"C0504D", "E08E0B", "2E8B57", "1F3A5F"}

func solid(colour string) string {
	return `<a:solidFill><a:srgbClr val="` + colour + `"/></a:solidFill>`
}

func chartXML(sheetName string, smile *sheet.Smile) string {
	var series strings.Builder
	var xs, ys []float64
	for i, line := range smile.Lines {
		colour := solid(lineColours[i%len(lineColours)])
		fmt.Fprintf(&series, `<c:ser><c:idx val="%d"/><c:order val="%[1]d"/><c:tx><c:v>%s</c:v></c:tx><c:spPr><a:ln w="15875">%s</a:ln></c:spPr>`+
			`<c:marker><c:symbol val="circle"/><c:size val="3"/><c:spPr>%[3]s<a:ln>%[3]s</a:ln></c:spPr></c:marker>`+
			`<c:xVal>%s</c:xVal><c:yVal>%s</c:yVal><c:smooth val="0"/></c:ser>`,
			i, appendEscaped(nil, line.Name), colour, numbersXML(sheetName, line.XCells, line.X), numbersXML(sheetName, line.YCells, line.Y))
		xs, ys = append(xs, line.X...), append(ys, line.Y...)
	}
	return `<c:chartSpace xmlns:c="` + drawingNamespace + `/chart" xmlns:a="` + drawingNamespace + `/main"><c:roundedCorners val="0"/><c:chart>` +
		titleXML(smile.Title, 13) + `<c:autoTitleDeleted val="0"/><c:plotArea><c:layout/>` +
		`<c:scatterChart><c:scatterStyle val="lineMarker"/><c:varyColors val="0"/>` + series.String() + `<c:axId val="1"/><c:axId val="2"/></c:scatterChart>` +
		axisXML(1, "b", cmp.Or(smile.X.Title, "Strike"), cmp.Or(smile.X.Format, "General"), xs) +
		axisXML(2, "l", cmp.Or(smile.Y.Title, "Implied vol"), cmp.Or(smile.Y.Format, "0.0%"), ys) +
		`</c:plotArea><c:legend><c:legendPos val="b"/><c:overlay val="0"/></c:legend><c:plotVisOnly val="1"/><c:dispBlanksAs val="gap"/></c:chart>` +
		`<c:spPr>` + solid("FFFFFF") + `<a:ln>` + solid("D9D9D9") + `</a:ln></c:spPr></c:chartSpace>`
}

// numbersXML refers to cells, and repeats their numbers for viewers that do not read them.
func numbersXML(sheetName string, cells sheet.Area, values []float64) string {
	b := fmt.Appendf(nil, `<c:numRef><c:f>%s</c:f><c:numCache><c:formatCode>General</c:formatCode><c:ptCount val="%d"/>`,
		appendEscaped(nil, reference(sheetName, cells)), len(values))
	for i, x := range values {
		b = fmt.Appendf(b, `<c:pt idx="%d"><c:v>%g</c:v></c:pt>`, i, x)
	}
	return string(b) + `</c:numCache></c:numRef>`
}

func titleXML(text string, points int) string {
	return fmt.Sprintf(`<c:title><c:tx><c:rich><a:bodyPr/><a:p><a:r><a:rPr lang="en-US" sz="%d" b="0">%s</a:rPr><a:t>%s</a:t></a:r></a:p></c:rich></c:tx>`+
		`<c:overlay val="0"/></c:title>`, 100*points, solid("404040"), appendEscaped(nil, text))
}

// axisXML writes axis 1 or 2, fitted to its values. Left to itself, Excel would start it at 0.
func axisXML(id int, side, title, format string, values []float64) string {
	bounds, unit := "", ""
	if len(values) > 0 && slices.Min(values) < slices.Max(values) {
		low, high := slices.Min(values), slices.Max(values)
		step := roundStep((high - low) / 10)
		bounds = fmt.Sprintf(`<c:max val="%.12g"/><c:min val="%.12g"/>`, step*math.Ceil(high/step), step*math.Floor(low/step))
		unit = fmt.Sprintf(`<c:majorUnit val="%.12g"/>`, step)
	}
	return fmt.Sprintf(`<c:valAx><c:axId val="%d"/><c:scaling><c:orientation val="minMax"/>%s</c:scaling><c:delete val="0"/><c:axPos val="%s"/>`+
		`<c:majorGridlines><c:spPr><a:ln>%s</a:ln></c:spPr></c:majorGridlines>%s<c:numFmt formatCode="%s" sourceLinked="0"/>`+
		`<c:majorTickMark val="out"/><c:minorTickMark val="none"/><c:tickLblPos val="low"/><c:crossAx val="%d"/><c:crosses val="min"/>`+
		`<c:crossBetween val="midCat"/>%s</c:valAx>`, id, bounds, side, solid("E5E5E5"), titleXML(title, 10), format, 3-id, unit)
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= x {
			return multiple * power
		}
	}
	return 10 * power
}
