package functions

import (
	"strings"
	"unicode"
)

// Shared lists of keywords.
const (
	underlyings = "futures Black-76 currency FX Garman-Kohlhagen index ETF stock commodity"
	americans   = underlyings + " Barone-Adesi-Whaley Bjerksund-Stensland"
	europeans   = underlyings + " Black-Scholes-Merton BSM"
	greekNames  = " delta gamma theta vega rho sensitivities hedge"
	simulations = "Monte Carlo Longstaff-Schwartz least squares Asian average basket rainbow spread exotic path-dependent"
)

// keywords holds the names by which people know a function, where its help uses others.
var keywords = map[string]string{
	"AMERCALL": americans, "AMERPUT": americans, "AMERPRICE": americans, "EUROPRICE": europeans,
	"AMERGREEKS": underlyings + greekNames + " assignment", "EUROGREEKS": europeans + greekNames,
	"AMERIV": underlyings + " IV Goal Seek solve", "EUROIV": europeans + " IV Goal Seek solve",
	"EXBOUNDARY": "early assignment", "EXREGION": "early boundary",
	"AMERTREE":    "binomial lattice CRR",
	"TERMPRICE":   "curve",
	"AMERBARRIER": "knock-out knock-in exotic", "AMERLOOKBACK": "exotic", "CAPPEDCALL": "exotic",
	"LSMVALUE": simulations, "LSMREPORT": simulations, "LSMBOUNDARY": simulations,
	"NPPRICE": "nonparametric smile skew surface", "NPVOL": "nonparametric smile skew surface IV",
	"NPREPORT": "nonparametric smile surface earnings",
	"HISTVOL":  "historical realised realized", "EWMAVOL": "RiskMetrics historical", "GBMFIT": "historical realised realized",
	"SVPRICE": "Heston", "SVBOUNDARY": "Heston", "SVFIT": "calibrate calibration",
	"IMPLIEDYIELD": "borrow put-call parity",
	"HOLIDAYS":     "calendar trading days",
	"AMERCHAIN":    "marks smile IV assignment" + greekNames,
	"AMERRISK":     "portfolio book assignment" + greekNames, "AMERSCENARIO": "portfolio P&L stress what-if",
}

// SearchText returns all that a search should find the function by, as [SearchWords]
// gives it and joined by spaces.
func (f *Function) SearchText() string {
	text := []string{f.Name, f.Group, f.Summary, f.Details, keywords[f.Name]}
	for _, p := range f.Params {
		text = append(text, p.Name)
	}
	return strings.Join(SearchWords(strings.Join(text, " ")), " ")
}

// SearchWords returns a text's runs of letters and digits in lower case, so that
// "Black-Scholes" and "black scholes" are one query.
func SearchWords(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}
