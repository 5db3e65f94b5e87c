package chain

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/problem"
	. "snell/internal/reference"
	"snell/workbook/delimited"
	"snell/workbook/sheet"
)

// bookOf makes a book of the sheets A, B and so on, from their CSV.
func bookOf(t *testing.T, sheets ...string) *sheet.Book {
	book := &sheet.Book{}
	for i, text := range sheets {
		one := Must(delimited.Read(t.Context(), []byte(text), string(rune('A'+i)))).Book
		book.Sheets, book.Decimal = append(book.Sheets, one.Sheets[0]), one.Decimal
	}
	return book
}

func TestRunsKeepTheirSheetsAndColumns(t *testing.T) {
	book := bookOf(t, "Notes\nnone", "Spot,100\nRate,4%\nCall,Strike,Put,Days\n3,100,2,73\n1,105,6,73", "type,strike,price,years,spot,rate\nput,50,1,0.5,51,0.03")
	found := Must(Find(t.Context(), book, Options{}))
	var got []string
	for _, run := range found.Runs {
		c := run.Contracts[len(run.Contracts)-1]
		got = append(got, fmt.Sprint(run.Sheet.Name, " ", run.Label, " ", run.HeaderRow, run.Neighbour, run.Sources[columns.Price].Col, c.Row, c.Quote, c.Expiry, c.Spot, c.Rate))
	}
	if want := []string{"B call 2 3 0 4 1 0.2 100 0.04", "B put 2 3 2 4 6 0.2 100 0.04", "C  0 5 2 1 1 0.5 51 0.03"}; !slices.Equal(got, want) || found.Contracts() != 5 {
		t.Errorf("got %q", got)
	}
	halves := Must(Find(t.Context(), bookOf(t, "Last,Strike,Last,Days,Spot,Rate\n3,100,2,73,100,0\n1,105,6,73,100,0"), Options{})).Runs
	if halves[0].Label != "call" || halves[1].Label != "put" {
		t.Errorf("the halves are %q and %q", halves[0].Label, halves[1].Label)
	}
	if only := Must(Find(t.Context(), book, Options{Sheet: "C"})); only.Contracts() != 1 || !slices.Contains(only.Summary, `spot: column E, "spot"`) {
		t.Errorf("the one sheet gives %+v", only)
	}
	if _, err := Find(t.Context(), book, Options{Sheet: "D"}); err == nil || problem.Of(err)[0].Field != "sheet" {
		t.Errorf("a sheet that is not there gives %v", err)
	}
}

func TestOptionsReachTheReader(t *testing.T) {
	book := bookOf(t, "type;strike;cost;date;expiry\nput;1,234;250;01/02/2026;01/03/2026")
	o := Options{Given: map[columns.Role]cell.Value{columns.Rate: cell.Number(0.04)}, Columns: map[columns.Role]string{columns.Price: "cost"},
		Order: calendar.DayFirst, Decimal: ',', QuoteScale: 0.01, Future: true}
	_, err := Find(t.Context(), book, o)
	if lack, ok := errors.AsType[*Lack](err); !ok || !slices.Equal(lack.Roles, []columns.Role{columns.Spot}) || problem.Of(err)[0].Field != "spot" || !strings.Contains(err.Error(), "--spot") {
		t.Fatalf("with no spot: %v", err)
	}
	o.SpotImplied = true
	c := Must(Find(t.Context(), book, o)).Runs[0].Contracts[0]
	if c.Strike != 1.234 || c.Quote != 2.5 || c.Expiry != 28.0/365 || c.Yield != 0.04 || c.RateFrom != FromFlag || !math.IsNaN(c.Spot) || c.Start().String() != "2026-02-01" {
		t.Errorf("got %+v", c)
	}
}

func TestDividendsByUnderlying(t *testing.T) {
	book := bookOf(t, "ticker,ex-date,amount\nXYZ,44632,1\nABC,44633,2\nxyz,44634,3")
	book.Date1904 = true // 44632 is then 2026-03-13
	listed := Must(ReadDividends(book, Options{}))
	for name, want := range map[string]string{"XYZ US Equity": "[{46094 1} {46096 3}]", "ABC1": "[{46095 2}]", "AB": "[]"} {
		if got := fmt.Sprint(Must(listed.For(name))); got != want {
			t.Errorf("%s has %s, want %s", name, got, want)
		}
	}
	if _, err := listed.For(""); err == nil {
		t.Error("a chain with no underlying took the dividends of one of two")
	}
	if got := Must(Must(ReadDividends(bookOf(t, "XYZ,2026-03-13,1"), Options{})).For("")); len(got) != 1 {
		t.Errorf("the only underlying has %v", got)
	}
	for text, want := range map[string]string{"ex-date,amount\n2026-03-13,-1": "row 2", "pay date,amount\n2026-03-13,1": "it has the headers"} {
		if _, err := ReadDividends(bookOf(t, text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", text, err)
		}
	}
}
