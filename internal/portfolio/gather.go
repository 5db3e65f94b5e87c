package portfolio

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/records/contracts"
)

// Finder reads one table's contracts, with these facts given outright. If it fails for lack of
// a fact, a *contracts.Lack is in its error's chain.
type Finder func(given map[columns.Role]cell.Value) ([]*contracts.Contract, error)

// Gather reads positions and the chains for them. Where one kind lacks the date or the rate, it
// takes the other's. A vol or a type that was given is for the positions alone, and an expiry for
// whichever has none. A chain keeps its own date and spot, since its quotes are of those.
func Gather(given map[columns.Role]cell.Value, positions Finder, chains []Finder) (held, quoted []*contracts.Contract, err error) {
	own, shared, spare := maps.Collect(maps.All(given)), maps.Collect(maps.All(given)), map[columns.Role]cell.Value{}
	delete(shared, columns.Vol)
	delete(shared, columns.Type)
	delete(shared, columns.Spot)
	delete(shared, columns.Date)
	if expiry, ok := given[columns.Expiry]; ok && len(chains) > 0 {
		delete(own, columns.Expiry)
		delete(shared, columns.Expiry)
		spare[columns.Expiry] = expiry
	}
	held, lack := withSpare(positions, own, spare)
	if _, lacking := errors.AsType[*contracts.Lack](lack); lack != nil && (!lacking || chains == nil) {
		return nil, nil, lack
	}
	offer(spare, held)
	if date, ok := given[columns.Date]; ok {
		spare[columns.Date] = date
	}
	for _, find := range chains {
		found, err := withSpare(find, shared, spare)
		if spot, ok := given[columns.Spot]; ok && err == nil && !slices.ContainsFunc(found, func(c *contracts.Contract) bool { return c.Spot > 0 }) {
			spotted := maps.Clone(shared)
			spotted[columns.Spot] = spot
			found, err = withSpare(find, spotted, spare)
		}
		if err != nil {
			return nil, nil, err
		}
		quoted = append(quoted, found...)
	}
	if lack != nil {
		offer(spare, quoted)
		if held, err = withSpare(positions, own, spare); err != nil {
			return nil, nil, err
		}
	}
	return held, quoted, cmp.Or(checkOneDay(held), checkNames(held, quoted))
}

// checkOneDay refuses to add up what was held on different days.
func checkOneDay(held []*contracts.Contract) error {
	var first calendar.Date
	for _, c := range held {
		first = cmp.Or(first, c.Date.Day())
		if c.Date != 0 && c.Date.Day() != first {
			return &problem.Problem{Kind: problem.Ambiguous, Field: "positions", Cure: "pick a sheet with --sheet, or pass --asof if all are held now",
				Message: fmt.Sprintf("there are positions of both %v and %v, which cannot be added up; keep those of one day", first, c.Date.Day())}
		}
	}
	return nil
}

// offer adds the latest date among some contracts, and the first rate, to the spare facts.
func offer(spare map[columns.Role]cell.Value, from []*contracts.Contract) {
	for _, c := range slices.Backward(from) {
		if latest, _ := spare[columns.Date].Float(); float64(c.Date) > latest {
			spare[columns.Date] = cell.Number(float64(c.Date))
		}
		if !c.Stock && !math.IsNaN(c.Rate) {
			spare[columns.Rate] = cell.Number(c.Rate)
		}
	}
}

// withSpare reads a table, and once more with the spare facts that it lacks.
func withSpare(find Finder, given, spare map[columns.Role]cell.Value) ([]*contracts.Contract, error) {
	given = maps.Clone(given)
	for {
		found, err := find(given)
		lack, lacking := errors.AsType[*contracts.Lack](err)
		before := len(given)
		for i := 0; lacking && i < len(lack.Roles); i++ {
			if v, ok := spare[lack.Roles[i]]; ok {
				given[lack.Roles[i]] = v
			}
		}
		if len(given) == before {
			return found, err
		}
	}
}

// checkNames refuses to guess which of several underlyings some unnamed contracts are on.
func checkNames(held, quoted []*contracts.Contract) error {
	unnamed := func(c *contracts.Contract) bool { return c.Underlying == "" && !c.Broken }
	for _, pair := range []struct {
		what     string
		own, all []*contracts.Contract
	}{{"quotes", quoted, held}, {"positions", held, quoted}} {
		var names records.Names
		for _, c := range pair.all {
			names.Add(c.Underlying)
		}
		if len(names.List) > 1 && slices.ContainsFunc(pair.own, unnamed) {
			return &problem.Problem{Kind: problem.Ambiguous, Field: pair.what,
				Message: fmt.Sprintf("the %s do not say which of %v they are on; add an underlying column", pair.what, &names)}
		}
	}
	return nil
}

// MostScenarios bounds the scenarios of one table.
const MostScenarios = 10_000

// SpotMove reads a move of the spot, as a share of it.
func SpotMove(name string, v cell.Value) (float64, error) {
	x, ok := v.Numeric()
	if !ok || x <= -1 || x > 4 {
		return 0, read.Refuse(name, v, "a share of the spot above -1 and at most 4, such as -0.1 or -10%")
	}
	return x, nil
}

// VolMove reads a move of the vol.
func VolMove(name string, v cell.Value) (float64, error) {
	x, ok := v.Numeric()
	if !ok || math.Abs(x) >= 1 {
		return 0, read.Refuse(name, v, "between -1 and 1, such as 0.05 or 5% for five points")
	}
	return x, nil
}
