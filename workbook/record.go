package workbook

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/read"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// Version is the version of Snell that a filled workbook records. The command sets it.
var Version = "unknown"

var recordSheet = &ownSheet{"Snell record", "What Snell used", []float64{16, 14, 19, 20, 19, 11, 18, 18, 11}}

// mostRecorded bounds each table of the record, since a history of chains has a market a day.
const mostRecorded = 2000

// section is a table of the record. Its first column names the sheet that a row is about.
type section struct {
	heading string
	headers []string
	looks   []*sheet.Look
	none    string // what to say in place of no rows
}

func figureLook(format string) *sheet.Look {
	return &sheet.Look{Like: -1, Number: format, Style: logicalStyle}
}

var (
	markets = section{"Markets", []string{"Sheet", "Underlying", "Valued at", "Spot", "Expiry", "Years", "Rate", "Yield", "Contracts"},
		[]*sheet.Look{textLook, textLook, rightLook, figureLook("0.00##"), rightLook, figureLook("0.0000"), figureLook("0.000%"), figureLook("0.000%"), rightLook},
		"No contract could be valued."}
	payments = section{"Cash dividends", []string{"Sheet", "Underlying", "Ex-date", "Amount"},
		[]*sheet.Look{textLook, textLook, rightLook, figureLook("0.00##")}, "None falls before an expiry."}
)

// writeRecord records what was used. Rename gives the name under which a sheet's results are found.
func writeRecord(file *xlsx.File, changes *xlsx.Changes, all []*valued, pages []*page, summary []string, rename func(*sheet.Sheet) string) error {
	untouched := map[string]bool{}
	for _, s := range file.Book.Sheets {
		untouched[s.Name] = true
	}
	for _, v := range all {
		untouched[rename(v.Sheet)] = false
	}
	old := recordSheet.in(file)
	rows := recordSheet.begin("Rates and yields are continuous. Changing a cell here changes no result.")
	rows.add([]*sheet.Look{textLook}, cell.Texts("Version", Version)...)
	markets.write(&rows, slices.Concat(markets.rowsOf(old, untouched), marketsUsed(all, rename)))
	payments.write(&rows, slices.Concat(payments.rowsOf(old, untouched), dividendsUsed(all, rename)))
	rows.skip()
	rows.say(headingLook, "Summary of the last fill")
	for _, line := range summary[:min(len(summary), mostRecorded)] {
		for _, part := range wrap(line, 150) {
			rows.say(textLook, part)
		}
	}
	hidden := fingerprintRows(old, untouched)
	for _, p := range pages {
		hidden = append(hidden, p.fingerprints().rows(rename(p.Sheet))...)
	}
	for _, row := range hidden {
		rows.add([]*sheet.Look{hiddenLook}, row...)
	}
	_, err := recordSheet.write(file, changes, rows)
	return err
}

// wrap breaks a line at its spaces, and indents what follows the first part.
func wrap(line string, width int) (parts []string) {
	rest := []rune(line)
	for len(rest) > width {
		cut := width
		for cut > width/2 && rest[cut] != ' ' {
			cut--
		}
		parts, rest = append(parts, string(rest[:cut])), append([]rune("   "), rest[cut:]...)
	}
	return append(parts, string(rest))
}

func (t *section) write(to *lines, rows [][]cell.Value) {
	to.skip()
	to.say(headingLook, t.heading)
	if len(rows) == 0 {
		to.say(textLook, t.none)
		return
	}
	to.add([]*sheet.Look{textHeader, textHeader, numberHeader}, cell.Texts(t.headers...)...)
	for _, row := range rows[:min(len(rows), mostRecorded)] {
		to.add(t.looks, row...)
	}
	if len(rows) > mostRecorded {
		to.say(remarkLook, fmt.Sprintf("and %d more; snell fill --tidy gives every contract's market", len(rows)-mostRecorded))
	}
}

// rowsOf returns the rows that an earlier record has for these sheets, which this fill leaves alone.
func (t *section) rowsOf(record *sheet.Sheet, sheets map[string]bool) (rows [][]cell.Value) {
	if record == nil {
		return nil
	}
	within := false
	for r := range record.Rows {
		switch first := record.At(r, 0); {
		case first.IsBlank():
			within = false
		case !within:
			within = first.String() == t.heading
		case sheets[first.String()] && record.At(r-1, 0).String() != t.heading:
			rows = append(rows, record.Grid(sheet.Area{Top: r, Bottom: r, Right: len(t.headers) - 1}).Cells)
		}
	}
	return rows
}

// span is the least and the greatest of some numbers.
type span struct{ low, high float64 }

func (s *span) take(x float64) { s.low, s.high = min(s.low, x), max(s.high, x) }

// show returns the number, or the range if they differ.
func (s span) show(format string, scale float64) cell.Value {
	if s.low == s.high {
		return cell.Number(s.low)
	}
	return cell.Text(fmt.Sprintf(format+" to "+format, scale*s.low, scale*s.high))
}

func dateText(d calendar.Date) cell.Value {
	if d == 0 {
		return cell.Value{}
	}
	return cell.Text(d.String())
}

// marketsUsed returns a row for each sheet, underlying, moment and expiry.
func marketsUsed(all []*valued, rename func(*sheet.Sheet) string) (rows [][]cell.Value) {
	type key struct {
		sheet         *sheet.Sheet
		underlying    string
		date, expires calendar.Date
		years         float64
	}
	type used struct {
		key
		spot, rate, yield span
		contracts         int
	}
	var list []*used
	byKey, order := map[key]*used{}, map[*sheet.Sheet]int{}
	for at, v := range all {
		order[v.Sheet] = at
		for i := range v.Contracts {
			c := &v.Contracts[i]
			if c.Broken || math.IsNaN(c.Spot+c.Rate+c.Yield+c.Expiry) {
				continue
			}
			k := key{v.Sheet, c.Underlying, c.Date, c.Expires, c.Expiry}
			u := byKey[k]
			if u == nil {
				u = &used{k, span{c.Spot, c.Spot}, span{c.Rate, c.Rate}, span{c.Yield, c.Yield}, 0}
				byKey[k], list = u, append(list, u)
			}
			u.spot.take(c.Spot)
			u.rate.take(c.Rate)
			u.yield.take(c.Yield)
			u.contracts++
		}
	}
	slices.SortStableFunc(list, func(a, b *used) int {
		return cmp.Or(order[a.sheet]-order[b.sheet], cmp.Compare(a.underlying, b.underlying), cmp.Compare(a.date, b.date), cmp.Compare(a.years, b.years))
	})
	rows = make([][]cell.Value, len(list)) // those past mostRecorded are only counted
	for i, u := range list[:min(len(list), mostRecorded)] {
		rows[i] = []cell.Value{cell.Text(rename(u.sheet)), cell.Text(u.underlying), dateText(u.date), u.spot.show("%.7g", 1), dateText(u.expires),
			cell.Number(u.years), u.rate.show("%.3f%%", 100), u.yield.show("%.3f%%", 100), cell.Number(float64(u.contracts))}
	}
	return rows
}

// dividendsUsed returns a row for each dividend that falls in some contract's life.
func dividendsUsed(all []*valued, rename func(*sheet.Sheet) string) (rows [][]cell.Value) {
	type key struct {
		sheet      *sheet.Sheet
		underlying string
		date       calendar.Date
	}
	type life struct {
		key
		years    float64
		schedule read.Schedule
	}
	var lives []*life
	longest := map[key]*life{}
	for _, v := range all {
		for i := range v.Contracts {
			c := &v.Contracts[i]
			if c.Broken || len(v.schedule(i)) == 0 {
				continue
			}
			k := key{v.Sheet, c.Underlying, c.Date}
			if longest[k] == nil {
				longest[k] = &life{key: k}
				lives = append(lives, longest[k])
			}
			if c.Expiry > longest[k].years {
				*longest[k] = life{k, c.Expiry, v.schedule(i)}
			}
		}
	}
	listed := map[key]bool{}
	for _, l := range lives {
		var fresh []key
		for _, p := range slices.SortedStableFunc(slices.Values(l.schedule), func(a, b read.Payment) int { return cmp.Compare(a.ExDate, b.ExDate) }) {
			within, err := read.Schedule{p}.Within(read.Clock{AsOf: l.date}, l.years)
			k := key{l.sheet, l.underlying, calendar.Date(p.ExDate)}
			if err != nil || len(within) == 0 || listed[k] {
				continue
			}
			when := cell.Text(fmt.Sprintf("in %g years", p.ExDate))
			if p.ExDate > read.MaxYears {
				when = dateText(k.date)
			}
			rows, fresh = append(rows, []cell.Value{cell.Text(rename(l.sheet)), cell.Text(l.underlying), when, cell.Number(within[0].Amount)}), append(fresh, k)
		}
		for _, k := range fresh { // only now, since one day can have a regular and a special dividend
			listed[k] = true
		}
	}
	return rows
}
