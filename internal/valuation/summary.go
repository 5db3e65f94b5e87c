package valuation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/option"
	"snell/functions/read"
	"snell/internal/market"
	"snell/internal/marks"
	"snell/internal/problem"
)

// exercise is a contract to exercise tonight.
type exercise struct {
	index int
	gain  float64
}

// count adds a valued contract to the summary.
func (c *Chain) count(i int, m *marks.Marked) (err error) {
	var advice marks.Advice
	eve := read.Clock{AsOf: m.Now}.Eve()
	if m.Style == option.American && m.Payoff(m.Spot) > 0 {
		advice, err = m.Advise(eve, false)
	}
	if advice.Exercise {
		advice, err = m.Advise(eve, true)
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	c.counts[m.Basis]++
	if advice.Exercise && (m.Expiry == 0 || m.Holder != nil && advice.Gain == 0) {
		c.expiring++
	} else if advice.Exercise {
		c.exercises = append(c.exercises, exercise{i, advice.Gain})
	}
	return err
}

// refusal returns the error for a spot or yield that was to be implied, and could not be for any market.
func (c *Chain) refusal() error {
	const needs = "needs a call and a put with quotes on one strike and expiry, and there are none"
	switch {
	case len(c.groups) == 0:
	case !slices.ContainsFunc(c.groups, func(g *marks.Group) bool { return g.Err == nil }):
		return &problem.Problem{Kind: problem.Missing, Field: "spot", Message: "an implied spot " + needs, Cure: "pass the price, as --spot 101.5"}
	case c.ImplyYield && !slices.ContainsFunc(c.groups, func(g *marks.Group) bool { return g.ImpliedYields() > 0 }):
		return &problem.Problem{Kind: problem.Missing, Field: "yield", Message: "an implied yield " + needs, Cure: "pass a number, such as --yield 0.01"}
	}
	return nil
}

// mostMarkets bounds the markets that get a line of their own.
const mostMarkets = 4

// Spots says which spots were implied, replaced or contradicted.
func (c *Chain) Spots() (lines []problem.Problem) {
	for _, g := range c.groups {
		m := g.Market
		if m == nil || !m.Contradicted && g.First().SpotRule != market.ImplySpot {
			continue
		}
		p := problem.Problem{Kind: problem.Doubt, Field: "spot", Value: money(g.GivenSpot)}
		gap := m.ImpliedSpot - g.GivenSpot
		by := fmt.Sprintf("the calls and puts imply %s, which differs by %+.4g (%+.2f%%)", money(m.ImpliedSpot), math.Round(100*gap)/100+0, 100*gap/g.GivenSpot)
		switch rule := g.First().SpotRule; {
		case rule == market.ImplySpot && m.ImpliedSpot == 0:
			p.Message = fmt.Sprintf("spot%s: no call and put imply one, so the file's %s is used", c.of(g), p.Value)
		case rule == market.ImplySpot:
			p.Kind, p.Value = problem.Note, ""
			p.Message = fmt.Sprintf("spot%s: %s, implied by the nearest expiry's calls and puts", c.of(g), money(m.Spot))
		case m.Spot != g.GivenSpot:
			p.Message = fmt.Sprintf("spot%s: the file's %s is replaced, since %s", c.of(g), p.Value, by)
			p.Cure = fmt.Sprintf("pass --spot %.10g to keep it", g.GivenSpot)
		default:
			p.Message = fmt.Sprintf("the spot%s of %s is used, but is contradicted: %s", c.of(g), p.Value, by)
			p.Cure = "pass --spot implied to use theirs"
		}
		lines = append(lines, p)
	}
	return abridged(lines, "spot")
}

// Line words one of Spots or Payouts for a summary: under its field as the topic, or else as a warning.
func Line(p *problem.Problem) string {
	if strings.HasPrefix(p.Message, p.Field) {
		return p.Error()
	}
	return "warning: " + p.Error()
}

// abridged cuts short the lines about a field.
func abridged(lines []problem.Problem, field string) []problem.Problem {
	if more := len(lines) - mostMarkets; more > 1 {
		lines = append(lines[:mostMarkets], problem.Problem{Kind: problem.Note, Field: field, Message: fmt.Sprintf("%s: and likewise for %d more underlyings or dates", field, more)})
	}
	return lines
}

// of names a group, where there are several.
func (c *Chain) of(g *marks.Group) (name string) {
	if len(c.groups) > 1 && g.Underlying != "" {
		name = " of " + g.Underlying
	}
	if len(c.groups) > 1 && g.Now != 0 {
		name += " on " + g.Now.String()
	}
	return name
}

// money shows a price to the cent, or to five figures if it is small.
func money(x float64) string {
	if math.Abs(x) < 10 {
		return fmt.Sprintf("%.5g", x)
	}
	return fmt.Sprintf("%.2f", x)
}

// percent shows a rate to a hundredth of a point, and never as −0.
func percent(x float64) string { return fmt.Sprintf("%.2f%%", math.Round(1e4*x)/100+0) }

// Yields says what came of implying yields, or is "" if none was to be.
func (c *Chain) Yields() string {
	var implied, terms, without int
	low, high := math.Inf(1), math.Inf(-1)
	for _, g := range c.groups {
		switch {
		case !g.First().ImplyYield:
		case g.ImpliedYields() == 0:
			without++
		default:
			implied, terms = implied+g.ImpliedYields(), terms+len(g.Market.Terms)
			for _, t := range g.Market.Terms {
				low, high = min(low, t.Yield), max(high, t.Yield)
			}
		}
	}
	if implied == 0 && without == 0 {
		return ""
	} else if implied == 0 {
		return "yield: 0, assumed, since no pairs of a call and a put on one strike imply one"
	}
	line := fmt.Sprintf("yield: implied by calls and puts for %d of %d expiries, from %s to %s", implied, terms, percent(low), percent(high))
	if terms == 1 {
		line = "yield: implied by calls and puts for the one expiry, at " + percent(low)
	}
	if c.Dividends != nil {
		line += ", beside the dividends"
	}
	if implied < terms {
		line += "; the rest take it from their neighbours"
	}
	if without > 0 && !c.ImplyYield {
		line += fmt.Sprintf("; 0, assumed, for %d underlyings or dates with no pairs", without)
	}
	return line
}

// mostListed bounds the contracts that the summary lists.
const mostListed = 10

// Exercises lists the contracts to exercise tonight, the largest gain first, once all are valued.
func (c *Chain) Exercises() (lines []string) {
	slices.SortFunc(c.exercises, func(a, b exercise) int { return cmp.Or(cmp.Compare(b.gain, a.gain), cmp.Compare(a.index, b.index)) })
	for _, e := range c.exercises[:min(len(c.exercises), mostListed)] {
		contract := c.contracts[e.index]
		expiry := fmt.Sprintf("%.4g years", contract.Expiry)
		if contract.Expires != 0 {
			expiry = contract.Expires.Day().String()
		}
		line := strings.TrimSpace(fmt.Sprintf("%s %s %.10g %v (row %d)", contract.Underlying, expiry, contract.Strike, contract.Type, contract.Row+1))
		if e.gain > 0 {
			line += fmt.Sprintf(" gains %.4f a share", e.gain)
		}
		if more := contract.Bid - contract.Payoff(contract.Spot); more >= halfCent {
			line += fmt.Sprintf("; but the bid of %.10g pays %.2f more than exercising, so sell it", contract.Bid, more)
			if more > staleBid*contract.Spot {
				line += " if that bid still stands"
			}
		}
		lines = append(lines, "exercise tonight: "+line)
	}
	if rest := c.exercises[len(lines):]; len(rest) > 0 {
		line := fmt.Sprintf("exercise tonight: %d more, which gain less", len(rest))
		if sell := c.betterSold(rest); sell > 0 {
			line += fmt.Sprintf("; for %d of them the bid pays more than exercising", sell)
		}
		lines = append(lines, line)
	}
	if c.Dividends == nil && slices.ContainsFunc(c.exercises, func(e exercise) bool {
		r := &c.rows[c.rowOf[e.index]]
		return r.Type == option.Call && !r.Future && r.Yield > 0
	}) {
		lines = append(lines, "warning: the advice on calls takes the yield to accrue every day, as a cost of borrowing does; "+
			"if it stands for a cash dividend, exercise only on the eve of its ex-date, and give the dividends")
	}
	if c.expiring > 0 {
		lines = append(lines, fmt.Sprintf("exercise at expiry: %d contracts are in the money on their last day", c.expiring))
	}
	return lines
}

const (
	halfCent = 0.005
	// staleBid, as a share of the spot, is more than anyone knowingly bids for a time value of nothing.
	staleBid = 0.005
)

func (c *Chain) betterSold(list []exercise) (n int) {
	for _, e := range list {
		if contract := c.contracts[e.index]; contract.Bid-contract.Payoff(contract.Spot) >= halfCent {
			n++
		}
	}
	return n
}

// Counts returns how many contracts were priced at a given vol and at a fair one, and how many
// are to be exercised, once all are valued.
func (c *Chain) Counts() (given, fair, exercise int) {
	return c.counts[marks.GivenVol], c.counts[marks.FairForNone] + c.counts[marks.FairForVague] + c.counts[marks.FairForStray], len(c.exercises) + c.expiring
}
