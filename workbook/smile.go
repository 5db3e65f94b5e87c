package workbook

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/workbook/chain"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

var smileSheet = &ownSheet{"Snell smile", "The smile at the last fill", []float64{14, 8, 11, 13}}

// smileDays are the times to expiry that the chart aims at, most wanted first.
var smileDays = []float64{30, 91, 365, 7}

// smileReach is how many standard deviations from the spot a line goes. Further out, quotes
// of a cent or two give vols that would flatten the rest of the chart.
const smileReach = 3

// point is a contract and its implied vol.
type point struct {
	*chain.Contract
	vol float64
}

// largestMarket returns, by time to expiry, the points of the underlying and moment that has most.
func largestMarket(all []*valued) map[float64][]point {
	type key struct {
		underlying string
		day        calendar.Date
	}
	each := func(visit func(key, point)) {
		for _, v := range all {
			for i := range v.Contracts {
				if vol, ok := v.row(i)[0].Float(); ok {
					visit(key{v.Contracts[i].Underlying, v.Contracts[i].Date}, point{&v.Contracts[i], vol})
				}
			}
		}
	}
	var largest key
	counts, terms := map[key]int{}, map[float64][]point{}
	each(func(k key, _ point) {
		counts[k]++
		if counts[k] > counts[largest] {
			largest = k
		}
	})
	each(func(k key, p point) {
		if k == largest {
			terms[p.Expiry] = append(terms[p.Expiry], p)
		}
	})
	return terms
}

// smileOf returns an expiry's best points, one a strike, from low to high. It prefers those
// out of the money and those with a bid, as far as that leaves a line to draw.
func smileOf(points []point) []point {
	prefer := func(good func(point) bool) {
		if kept := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return !good(p) }); len(kept) >= 3 {
			points = kept
		}
	}
	distance := func(p point) float64 { return math.Abs(math.Log(p.Strike / p.Spot)) }
	inMoney := func(p point) int {
		if p.Type == option.Put == (p.Strike < p.Spot) {
			return 0
		}
		return 1
	}
	prefer(func(p point) bool { return p.Bid > 0 })
	if slices.ContainsFunc(points, func(p point) bool { return p.Type != points[0].Type }) {
		prefer(func(p point) bool { return inMoney(p) == 0 })
	}
	nearest := slices.MinFunc(points, func(a, b point) int { return cmp.Compare(distance(a), distance(b)) })
	prefer(func(p point) bool { return distance(p) <= smileReach*nearest.vol*math.Sqrt(p.Expiry) })
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Or(cmp.Compare(a.Strike, b.Strike), inMoney(a)-inMoney(b)) })
	return slices.CompactFunc(points, func(a, b point) bool { return a.Strike == b.Strike })
}

// chosenSmiles returns the lines of the chart, from the first expiry to the last.
func chosenSmiles(all []*valued) (chosen [][]point) {
	terms := largestMarket(all)
	for years, points := range terms {
		if terms[years] = smileOf(points); len(terms[years]) < 2 {
			delete(terms, years)
		}
	}
	left := slices.Sorted(maps.Keys(terms))
	for _, days := range smileDays[:min(len(smileDays), len(left))] {
		miss := func(years float64) float64 { return math.Abs(math.Log(years * calendar.DaysPerYear / days)) }
		best := slices.MinFunc(left, func(a, b float64) int { return cmp.Compare(miss(a), miss(b)) })
		chosen, left = append(chosen, terms[best]), slices.DeleteFunc(left, func(years float64) bool { return years == best })
	}
	slices.SortFunc(chosen, func(a, b []point) int { return cmp.Compare(a[0].Expiry, b[0].Expiry) })
	return chosen
}

// writeSmile charts the smiles of a few expiries. It adds no sheet for a chain that has none.
func writeSmile(file *xlsx.File, changes *xlsx.Changes, all []*valued) error {
	chosen := chosenSmiles(all)
	if len(chosen) == 0 && smileSheet.in(file) == nil {
		return nil
	}
	rows := smileSheet.begin("Implied vols of the quotes out of the money, for up to four expiries.")
	rows.add([]*sheet.Look{textHeader, textHeader, numberHeader}, cell.Texts("Expiry", "Type", "Strike", "Implied vol")...)
	chart := &sheet.Smile{Title: "No implied vols to draw", Row: len(rows) - 1, Col: len(smileSheet.widths) + 1}
	looks := []*sheet.Look{textLook, textLook, figureLook("0.00##"), percentLook}
	for _, points := range chosen {
		first := points[0]
		line := sheet.Line{Name: fmt.Sprintf("%.4g years", first.Expiry)}
		if first.Expires != 0 {
			line.Name = first.Expires.Day().String()
		}
		line.XCells = sheet.Area{Top: len(rows), Left: 2, Bottom: len(rows) + len(points) - 1, Right: 2}
		line.YCells = sheet.Area{Top: len(rows), Left: 3, Bottom: len(rows) + len(points) - 1, Right: 3}
		for _, p := range points {
			rows.add(looks, cell.Text(line.Name), cell.Text(p.Type.String()), cell.Number(p.Strike), cell.Number(p.vol))
			line.X, line.Y = append(line.X, p.Strike), append(line.Y, p.vol)
		}
		chart.Lines = append(chart.Lines, line)
		chart.Title = strings.TrimSpace(fmt.Sprintf("%s implied vol by strike, at a spot of %.6g", first.Underlying, first.Spot))
		if first.Underlying == "" {
			chart.Title = "I" + chart.Title[1:]
		}
		if first.Date != 0 {
			chart.Title += " on " + first.Date.String()
		}
	}
	patch, err := smileSheet.write(file, changes, rows)
	if err == nil {
		patch.Smile = chart
	}
	return err
}
