package workbook

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/problem"
	"snell/internal/records"
	tables "snell/internal/table"
	"snell/workbook/chain"
)

// evidence is what the results say of the reading. Vols are taken near the money, where a quote
// says most and vendors agree best.
type evidence struct {
	vols        []float64
	ours, files []float64 // where both have a vol
	near        int       // quoted contracts, whether they have a vol or not
	rate, yield float64   // the largest in size that the user gave
	nearest     float64   // the strike nearest its spot, as a multiple of it
	payout      float64   // the largest dividend in a contract's life, as a share of its spot
	vix         bool      // there are options on VIX at an assumed yield

	run, withFileIV *chain.Run
	longestDays     float64 // in a column of days
	partDays        bool
}

func gather(all []*valued) *evidence {
	e := &evidence{}
	for _, v := range all {
		for i := range v.Contracts {
			if c := &v.Contracts[i]; !c.Broken {
				iv, _ := v.row(i)[0].Float()
				e.add(v.Run, c, iv)
				within, _ := v.schedule(i).Within(read.Clock{AsOf: c.Date}, c.Expiry) // a fault in it is the row's note
				for _, d := range within {
					e.payout = max(e.payout, d.Amount/c.Spot)
				}
			}
		}
	}
	return e
}

// add weighs a contract, whose implied vol is 0 if it has none.
func (e *evidence) add(run *chain.Run, c *chain.Contract, iv float64) {
	if math.Abs(c.Rate) > math.Abs(e.rate) {
		e.rate = c.Rate
	}
	if c.YieldFrom != chain.Assumed && !c.Future && math.Abs(c.Yield) > math.Abs(e.yield) {
		e.yield = c.Yield
	}
	if run.Sources[columns.Days].Col >= 0 {
		days := tables.Round(c.Expiry * 365)
		e.longestDays, e.partDays = max(e.longestDays, days), e.partDays || days != math.Trunc(days)
	}
	if e.run == nil {
		e.run = run
		e.vix = c.YieldFrom == chain.Assumed && c.Yield == 0 && !c.Future && records.Index(c.Underlying) == "VIX"
	}
	if ratio := c.Strike / c.Spot; e.nearest == 0 || math.Abs(math.Log(ratio)) < math.Abs(math.Log(e.nearest)) {
		e.nearest = ratio
	}
	const nearTheMoney = 0.1
	if math.Abs(c.Strike-c.Spot) > nearTheMoney*c.Spot || math.IsNaN(c.Quote) {
		return
	}
	e.near++
	if iv == 0 {
		return
	}
	e.vols = append(e.vols, iv)
	const placeholder = 0.001 // vendors write such a vol where they have none
	if c.FileIV > placeholder {
		e.ours, e.files, e.withFileIV = append(e.ours, iv), append(e.files, c.FileIV), run
	}
}

func median(xs []float64) float64 {
	const most = 2000 // enough for a figure of two digits
	var some []float64
	for i := 0; i < len(xs); i += 1 + len(xs)/most {
		some = append(some, xs[i])
	}
	slices.Sort(some)
	return some[len(some)/2]
}

func headerOf(run *chain.Run, role columns.Role) string {
	return tables.At(run.Headers, run.Sources[role].Col).String()
}

// doubts tests what was read against itself, and returns what speaks against it, each with its
// figure and its cure.
func doubts(all []*valued, o *Options) (found []problem.Problem) {
	e := gather(all)
	doubt := func(field, cure, format string, args ...any) {
		found = append(found, problem.Problem{Kind: problem.Doubt, Field: field, Message: fmt.Sprintf(format, args...), Cure: cure})
	}
	// Few markets have seen rates, or stocks yields, beyond these; percentages below 1 often are.
	const highestRate, highestYield = 0.2, 0.15
	if math.Abs(e.rate) > highestRate {
		doubt("rate", fmt.Sprintf("if it is %.4g%%, pass --rate %.4g", e.rate, e.rate/100), "the rate %.4g was read as %.4g%%", e.rate, 100*e.rate)
	}
	signed := strings.Contains(o.Given[columns.Yield].String(), "%") // so it is no slip
	if math.Abs(e.yield) > highestYield && !o.ImpliedYield && !signed {
		doubt("yield", fmt.Sprintf("if it is %.4g%%, pass --yield %.4g; if it is a cash amount, --yield 0 and --dividends", e.yield, e.yield/100), "the yield %.4g was read as %.4g%%", e.yield, 100*e.yield)
	}
	const farthest = 8 // so that a slip of one decimal place is caught
	if e.nearest > farthest || 0 < e.nearest && e.nearest < 1.0/farthest {
		doubt("spot", "give the strikes and the spot in one unit; --spot sets the spot", "the nearest strike is %.3g times the spot", e.nearest)
	}
	const highestPayout = 0.2
	if e.payout > highestPayout {
		doubt("dividends", `if the amounts are in cents or pence and the spot is not, head them "amount (cents)"`, "one dividend is %.3g%% of the spot", 100*e.payout)
	}
	if e.vix && !o.ImpliedYield {
		doubt("yield", "pass --yield implied", "options on VIX are on the future of their expiry, but were valued on the index at a yield of 0")
	}
	if p, ok := e.doubtVols(); ok {
		found = append(found, p)
	}
	return found
}

// doubtVols returns the likeliest cause of vols that are implausible, or far from the file's own.
func (e *evidence) doubtVols() (p problem.Problem, doubted bool) {
	// Currencies' vols reach down to 4%, and those of stocks before news up to 250%.
	const lowest, highest = 0.03, 2.5
	// Vendors count time and take the spot in their own ways, which moves a vol by up to a fifth.
	const widestRatio = 1.25
	typical, said := math.Inf(1), "no quote near the money has an implied vol"
	if e.vols != nil {
		typical = median(e.vols)
		said = fmt.Sprintf("the typical implied vol near the money is %.3g%%", 100*typical)
	}
	ratio := 1.0
	if e.ours != nil {
		ours, theirs := median(e.ours), median(e.files)
		ratio = ours / theirs
		said = fmt.Sprintf("implied vols near the money are about %.3g%%, but the file's own, under %q, are %.3g%%", 100*ours, headerOf(e.withFileIV, columns.ImpliedVol), 100*theirs)
	}
	p = problem.Problem{Kind: problem.Doubt, Field: "asof", Message: said, Cure: "check the moment, the spot and the yield: --asof, --spot and --yield set them"}
	const longestYears = 5
	switch agreed := e.ours != nil && 1/widestRatio < ratio && ratio < widestRatio; {
	case e.near == 0 || agreed:
		return p, false
	case e.partDays && e.longestDays < longestYears && typical > 1:
		header := headerOf(e.run, columns.Days)
		p.Field, p.Cure = "column", fmt.Sprintf("if so, pass --column \"years=%s\"", header)
		p.Message += fmt.Sprintf(", and the days under %q, at most %.3g, look like fractions of a year", header, e.longestDays)
	case (typical < lowest || ratio < 0.5) && e.run.Sources[columns.Years].Col >= 0 && e.run.Contracts[0].Expiry >= longestYears:
		p.Field, p.Cure = "column", fmt.Sprintf("if its years are days, pass --column \"days=%s\"", headerOf(e.run, columns.Years))
	case typical < lowest || ratio < 0.5:
		p.Field, p.Cure = "quote-scale", "if the quotes are in coins, pass --quote-scale spot; or else "+p.Cure
	case typical > highest && (e.vols != nil || e.near > 2):
		p.Field, p.Cure = "quote-scale", "if the quotes are in cents or for 100 shares, pass --quote-scale 0.01; or else "+p.Cure
	case e.ours == nil:
		return p, false
	}
	return p, true
}

// review returns the lines of the summary that weigh the reading: the dividends and events that applied, and the doubts.
func review(found *chain.Chain, all []*valued, o *Options) (lines []string) {
	lines = dividendSummary(all, o.Dividends)
	if slices.ContainsFunc(lines, func(line string) bool { return strings.HasSuffix(line, pastDividends.Text) }) {
		found.Problems = append(found.Problems, pastDividends)
	}
	lines = append(lines, eventSummary(all, o.events)...)
	for _, p := range doubts(all, o) {
		lines, found.Problems = append(lines, "doubt: "+p.Error()), append(found.Problems, p)
	}
	return lines
}
