package read

import (
	"fmt"
	"strings"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	. "snell/internal/reference"
)

func grid(text string) cell.Grid { return Must(cell.ParseLiteral("{" + text + "}")) }

// expect compares a result with want or, if want begins with "!", its error with the rest.
func expect(t *testing.T, what, got any, err error, want string) {
	t.Helper()
	if part, refused := strings.CutPrefix(want, "!"); refused && (err == nil || !strings.Contains(err.Error(), part)) || !refused && (err != nil || fmt.Sprintf("%.10v", got) != want) {
		t.Errorf("%v\ngot  %.10v (%v)\nwant %s", what, got, err, want)
	}
}

// friday is 2026-03-20.
const friday = 46101

func TestRules(t *testing.T) {
	for name, c := range map[string]struct {
		rule  Rule
		cases string // cell → result
	}{
		"within":   {Within(1, 2), "1→1|2→2|0.9→!from 1 to 2|2.1→!is 2.1|x→!number"},
		"count":    {Count(1, 3), "1→1|3→3|0→!whole|4→!whole|1.5→!whole"},
		"or":       {Count(1, 3).Or(7), "→7|0→7|2→2"},
		"positive": {Positive, "0.5→0.5|0→!positive|1e51→!between|1e-51→!between|#N/A→!is #N/A"},
		"amount":   {Amount, "0→0|2→2|-0.1→!0 or more|1e51→!amount"},
		"rate":     {Rate, "→0|-0.99→-0.99|5%→0.05|1→!write 0.01|-5→!write -0.05|x→!0.05 for 5%"},
		"vol":      {Vol, "0.2→0.2|0→!tiny|-1→!positive|25→!write 0.25"},
		"type":     {Type, "Call→1|c→1|PUT→-1|p→-1|1→!call"},
		"word":     {Word("one", "down-and-out"), "One→0|Down And_Out→1|two→!one of one, down-and-out"},
		"time":     {Time, "0.5→0.5|20 Mar 2026→46101|03/04/2026→!YYYY-MM-DD|soon→!years"},
		"asof":     {AsOf, "→0|20260320→46101|2026-03-20 12:00→46101.5|0.5→!a date|199→!a date|03/04/2026→!YYYY-MM-DD"},
	} {
		for each := range strings.SplitSeq(c.cases, "|") {
			text, want, _ := strings.Cut(each, "→")
			got, err := c.rule(name, cell.Parse(text))
			expect(t, name+" "+text, got, err, want)
		}
	}
}

func TestClock(t *testing.T) {
	years, dated, noon := Clock{}, Clock{friday}, Clock{friday + 0.5}
	for i, c := range []struct {
		read func(string, float64) (float64, error)
		time float64
		want string // in hours
	}{
		{years.Expiry, 1, "8760"}, {years.Expiry, 0, "0"}, {years.Expiry, -1, "!expired"}, {years.Expiry, 51, "!divide days by 365"}, {years.Moment, -1, "-8760"},
		{dated.Expiry, friday + 3, "72"}, {dated.Expiry, 20260323, "72"}, {dated.Expiry, friday - 1, "!expired"}, {dated.Expiry, 0.5, "!must be a date"},
		{dated.Expiry, friday + 51*365, "!more than 50 years"}, {noon.Expiry, friday, "4"}, {noon.Moment, friday + 1, "12"}, {noon.Close, friday - 1, "-20"},
	} {
		got, err := c.read("expiry", c.time)
		expect(t, i, got*8760, err, c.want)
	}
	Near(t, "the days from Friday to the end of Monday", dated.Eve()*365, 4, 1e-8)
	Near(t, "the same with no date", years.Eve()*365, 1, 1e-8)
	if got := fmt.Sprint(dated.Describe(1), "|", years.Describe(1), "|", dated.Show(1).IsDate(), years.Show(1)); got != "2027-03-20|1 years from now|true 1" {
		t.Error(got)
	}
}

func TestDividendsWithinALife(t *testing.T) {
	for text, want := range map[string]string{
		"0.5,2;0.25,1": "[{0.25 1} {0.5 2}]", "0,0;-0.1,x;1,3;1.1,x": "[{1 3}]", "0.5,1;0.5,2;0.75,0": "[{0.5 3}]", "ex-date,amount": "[]",
		"0.5,1;0.6,-1;0.7,1": "!0 or more", "0.5,1;0,1": "!blank or 0", "0.5": "!two columns", "A,0.5,1;B,0.5,2": "!several underlyings, A, B",
	} {
		schedule, err := Dividends(grid(text))
		got, fault := schedule.Within(Clock{}, 1)
		if err == nil {
			err = fault
		}
		expect(t, text, got, err, want)
	}
	got, err := Must(DividendsOf(grid("A,2026-06-01,1;B,2026-06-01,2;B,2026-03-20,4"), "b")).Within(Clock{friday}, 1)
	expect(t, "one underlying's, after today's", got, err, "[{0.2 2}]")
}

func TestDatesCurvesAndEvents(t *testing.T) {
	for text, want := range map[string]string{"4": "[0.25 0.5 0.75 1]", "dates;0.5;-1;0.25;0.5;1": "[0.25 0.5 1]", "0.5;1.5": "!after expiry", "2.5": "!whole", "0;0": "!blank"} {
		got, err := Dates(grid(text), Clock{}, 1)
		expect(t, text, got, err, want)
	}
	for text, want := range map[string]string{
		"2027-03-20,0.05,0,0.3;3M,0.04,0.01,0.2;2026-01-01,0,0,0.1": "[0.25 0.04 0.01 0.2 1 0.05 0 0.3]", "3M,0,0,0.4;1Y,0,0,0.19": "!arbitrage",
		"1Y,0,0,0.2;1Y,0,0,0.3": "!two different rows", "2026-01-01,0,0,0.1": "!in the future", "1Y,0,0,0.2;2Y,4,0,0.2": "!(row 2)",
	} {
		pillars, err := Curves(grid(text), Clock{friday})
		var got []float64
		for _, p := range pillars {
			got = append(got, p.Time, p.Rate, p.Yield, p.Vol)
		}
		expect(t, text, got, err, want)
	}
	for _, c := range [][3]string{{"0.25,0.5", "", "[0.25 0.5]"}, {"Earnings;0;0", "", "[]"}, {"soon", "", "!no rows"}, {"2026-03-19 AMC;0", "", "[46101]"}, {"A,2026-03-20;B,2026-03-23", "B", "[46104]"}, {"A,2026-03-20;B,2026-03-23", "", "!several"}} {
		got, err := Events(grid(c[0]), c[1])
		expect(t, c[0], got, err, c[2])
	}
}

func TestCalendars(t *testing.T) {
	for text, want := range map[string]string{"eurex": "true", "Closed,Why;2026-03-20,Storm": "false", "2026-03-23": "true", "Mars": "!US, Eurex", "2026-03-20;soon": "!a date"} {
		c, err := Calendar("calendar", grid(text))
		expect(t, text, err == nil && c.Open(calendar.Date(friday)), err, want)
	}
	if c, err := Calendar("calendar", grid("None")); c != nil || err != nil {
		t.Errorf("none gives %v, %v", c, err)
	}
}

func TestSeries(t *testing.T) {
	const halved = "2026-03-06,100;2026-03-13,101;2026-03-20,102;2026-03-27,51"
	for _, c := range []struct {
		how        SeriesOptions
		text, want string
	}{
		{SeriesOptions{}, "100,101,102", "[252 [100 101 102] [0 1 2]]"}, {SeriesOptions{}, "100;101", "!at least 3"}, {SeriesOptions{}, halved, "!from 102 to 51 on 2026-03-27"},
		{SeriesOptions{}, "100;101;102;51", "!in row 4"}, {SeriesOptions{AcceptJumps: true}, halved, "[52 [100 101 102 51] [0 1 2 3]]"},
		{SeriesOptions{PerYear: 12}, "2026-03-20,102;2026-03-13,101;2026-03-06,100", "[12 [100 101 102] [2 1 0]]"},
	} {
		s, err := c.how.Series(grid(c.text), 3)
		expect(t, c.text, []any{s.PerYear, s.Prices, fmt.Sprint(s.Rows)}, err, c.want)
	}
}

func TestOptions(t *testing.T) {
	for text, want := range map[string]string{
		`"Paths = 5; method=b"`: "[5 1]", `"paths=5, method=b"`: "[5 1]", "name,value;paths,5;method,B": "[5 1]", `"paths="`: "[2 0]",
		`"paths=0"`: "!paths in options is 0", `"path=x"`: `!unknown name "path"; the names are paths, method`, `"paths=1;paths=2"`: "!twice", "paths": "!name=value",
	} {
		o := NewOptions("options", grid(text))
		got := []float64{float64(o.Int("paths", 1, 9, 2)), float64(o.Word("method", "a", "b"))}
		expect(t, text, got, o.Err(), want)
	}
}

func TestCorrelationIsItsFactorSquared(t *testing.T) {
	for text, want := range map[string][9]float64{
		"0.5": {1, 0.5, 0.5, 0.5, 1, 0.5, 0.5, 0.5, 1}, "1,1,-0.2;1,1,-0.2;-0.2,-0.2,1": {1, 1, -0.2, 1, 1, -0.2, -0.2, -0.2, 1},
	} {
		f := Must(Correlation(grid(text), 3))
		for at, x := range want {
			a, b := f[at/3*3:], f[at%3*3:]
			Near(t, text, a[0]*b[0]+a[1]*b[1]+a[2]*b[2], x, 1e-14)
		}
	}
	for text, want := range map[string]string{
		"1,0,0;0,1,0;0,0,1": "[]", "-0.6": "!semi-definite", "1,0;0,1": "!3 by 3", "1,0,0;0,0.9,0;0,0,1": "!diagonal", "1,0.1,0;0,1,0;0,0,1": "!symmetric", "1,0,0;0,1,2;0,0,1": "!row 2, column 3",
	} {
		got, err := Correlation(grid(text), 3)
		expect(t, text, got, err, want)
	}
}

func TestModel(t *testing.T) {
	const heston = "kappa=2;theta=0.09;volofvol=0.5;rho=-0.7"
	for text, want := range map[string]string{
		heston: "[0.04 2 0.09 0.5 -0.7 false]", heston + ";v0=0.01;rmse=1": "[0.01 2 0.09 0.5 -0.7 false]", "yieldvol=0.1": "[0.04 0 0.04 0 0 true]", "yieldkappa=1": "[]", "kappa=2": "!no theta",
	} {
		o := NewOptions("model", cell.Single(cell.Text(text)))
		var got []any
		if m := Model(o, 0.04, 0.01); m != nil {
			got = []any{m.V0, m.Kappa, m.Theta, m.VolOfVol, m.Rho, m.Yield != nil}
		}
		expect(t, text, got, o.Err(), want)
	}
}
