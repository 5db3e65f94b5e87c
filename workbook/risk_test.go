package workbook

import (
	"bytes"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/exchange"
	. "snell/internal/reference"
	"snell/workbook/xlsx"
)

func TestRiskReport(t *testing.T) {
	const positions = `account,underlying,type,strike,expiry,quantity,price
Z12345678,XYZ,stock,,,500,100
Z12345678,XYZ,call,80,2026-02-20,-5,20.20
Z12345678,XYZ,call,110,2026-02-20,-5,0.45
Z12345678,XYZ,put,130,2026-06-18,1,30.40
X98765432,ABC,stock,,,0,48.2
X98765432,ABC,put,70,2026-03-20,4,21.80
X98765432,QQQ,put,500,2026-03-20,1,9.5
`
	var o Options
	o.Calendar = exchange.US
	o.Given = map[columns.Role]cell.Value{columns.Rate: cell.Number(0.04), columns.Date: cell.Number(float64(Must(calendar.Parse("2026-01-15", 0))))}
	if err := o.SetDividends(t.Context(), []byte(`{"ticker","ex-date","amount";"XYZ",2026-01-20,0.9}`)); err != nil {
		t.Fatal(err)
	}
	result := Must(Risk(t.Context(), []byte(positions), nil, o, Scenarios{SpotMoves: []float64{0, 0.1}, Days: []float64{3}}))
	summary := strings.Join(result.Summary, "\n")
	// The put earns 400 × 70 × 4% for Thursday's four days, since Monday is a holiday; and so Friday is the eve of Tuesday's ex-date.
	// By quadrature over Black-Scholes, exercising the calls then gains 29.2, and about 4 more for the day of interest
	// that settlement saves. A quarter of a cent a share is allowed for that estimate.
	says(t, summary, `tonight: exercise: 4 of ABC 2026-03-20 70 put \(row 7\), with 12\.27 at stake`,
		`2026-01-16: expect assignment: 5 of XYZ 2026-02-20 80 call \(row 3\), with 3[2-4]\.\d\d at stake; the stock goes ex-dividend on 2026-01-20`,
		`nothing is known of the exercise or assignment of 1 position left out`, `left out: QQQ 2026-03-20 500 put \(row 8\)`, `total of 6 positions in 2 accounts: .*it leaves out QQQ`)

	var file bytes.Buffer
	if err := result.Write(&file); err != nil {
		t.Fatal(err)
	}
	book := Must(xlsx.Read(t.Context(), file.Bytes(), xlsx.AsShown)).Book
	for _, s := range book.Sheets {
		if text := cell.Literal(s.Grid(s.Used())) + summary; strings.Contains(text, "2345") && strings.Contains(text, "Z123") || strings.Contains(text, "X9876") {
			t.Errorf("%s shows an account's number", s.Name)
		}
	}
	scenarios := Must(book.Find("Scenarios"))
	says(t, cell.Literal(scenarios.Grid(scenarios.Used())), `Every total leaves out QQQ`, `"Spot move","Today","In 3 days"[^;]*;0,0,`)
	if _, drawn := partsOf(file.Bytes())["xl/charts/chart1.xml"]; !drawn {
		t.Error("there is no chart")
	}
}
