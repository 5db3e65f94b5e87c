// Package columns is the vocabulary of option tables: which header means what. Filled
// chains and the functions that take a range of quotes share it.
// It is in the arguments layer.
//
// A header is split into words, stripped of filler, and looked up among those that exchanges,
// brokers and vendors use. Nothing is matched by likeness: an unknown header has no role.
package columns

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"snell/functions/option"
)

// Role is what a column holds.
type Role uint8

// The roles.
const (
	None Role = iota
	Type
	Strike
	Expiry // a date, or else years
	Years
	Days
	Date // of valuation
	Spot
	Rate
	Yield
	Vol
	ImpliedVol // a vendor's
	Market     // the quote itself, which comes before bid and ask
	Bid
	Ask
	Price  // the last trade, or a vendor's mark
	Symbol // of the contract
	Underlying
	Style
	Weight
	Count
	Roles
)

// vocabulary lists each role's headers, best first, without spaces or filler. The
// first is the role's own name.
var vocabulary = [Roles]string{
	Type: "type callput putcall cp pc cpflag putcallflag callputflag callorput putorcall ccallpput right contracttype kind side flag " +
		"putcallind putorcallind optiontyp optntp callputindicator putcallindicator cpind",
	Strike: "strike strikes exerciseprice strikepx strk k strikeprc strikepr strkpric",
	Expiry: "expiry expiration expirydate expirationdate expiredate expire expires expdate exp expirdate expdt expiredt maturity maturitydate exdate timetoexpiry timetoexpiration timetoexpire timetomaturity tte ttm tenor tau t " +
		"expirydt expirationdt xprydt lasttradedateorcontractmonth expirationtimestamp expirytimestamp expiredatetime expirydatetime expirationdatetime",
	Years: "years yrs yearstoexpiry yearstoexpiration yearstomaturity timeyears yearfraction yte timetoexpireyears",
	Days: "days dte daystoexpiry daystoexpiration daystoexpire daystomaturity daystoexp daysleft timedays dtm " +
		"daysuntilexpiration daysuntilexpiry daysremaining",
	Date: "date asof asofdate valuationdate valdate quotedate pricingdate pricedate datadate sessiondate snapshotdate tradedate businessdate quotedatetime quotetime startdate today " +
		"cfdate effectivedate tradingdate traddt currentdate observationdate timestamp datetime quotereadtime quotetimestamp snapshottimestamp snapshotdatetime fetchtime",
	Spot: "spot underlyingprice underlyinglast underlyingmid underlyingclose underlyingspot stockprice stockpriceclose stocklast stockclose shareprice undprice undlprice ulprice activeunderlyingprice adjustedclose futuresprice futureprice s s0 " +
		"priceunderlying pricestock underlyingvalue underlyinglastprice underlyingstockprice underlyingstocklast underlyingassetprice underlyingmark underlyinglevel optundlpx undlpx undpx undlast undlylast undrlygpric underlyingpx stkpx stockpx stkprice ullast ulpx indexprice indexlevel indexvalue assetprice currentstockprice currentspot underlyingfuturesprice futprice futpx futuressettle futuresettle futureslast futurelast futuresclose futuresprc",
	Rate: "rate riskfreerate interestrate riskfreeinterestrate riskfree rfrate financerate intrate rfr rf r " +
		"irate zerorate riskfreerates",
	Yield: "yield dividendyield divyield divyld dvdyld q divrate",
	Vol:   "vol volatility sigma σ annualvol annualvolatility",
	ImpliedVol: "iv impliedvolatility impliedvol implvol implvolatility impvol ivol ivm " +
		"markiv midiv ivmid ivolmid ivollast impvolt impliedvolatilitymid midimpliedvolatility",
	Market: "market mkt",
	Bid:    "bid cfbid bidprc bidpr",
	Ask:    "ask offer cfask askprc askpr",
	Price: "price mid midpoint mark last lastsale lasttradeprice premium quote close settle settlement " +
		"ltp lasttradedprice lastpr latest cflast trdprc1 lastpric midprc cfclose clspric settlepr sttlmpric",
	Symbol: "symbol contractsymbol contractname contract occsymbol osisymbol osi occ code contractid security " +
		"instrument instrumentname ric localsymbol tradingsymbol",
	Underlying: "underlying underlyingsymbol underlyingticker underlier ticker tickersymbol root stock stocksymbol actsymbol " +
		"undlticker undsymbol underlyingsym tckrsymb",
	Style: "style exercisestyle exercisetype americaneuropean aamericaneeuropean americaneuropeanor " +
		"exertyp exercisetyp",
	Weight: "weight weights",
	Count:  "count exercises exercised",
}

// String returns the role's name, as --column takes it.
func (r Role) String() string {
	name, _, _ := strings.Cut(vocabulary[r], " ")
	return name
}

// Named returns the role with this name, or None.
func Named(name string) Role {
	if h := headers[Key(name)]; h.Rank == 0 || h.Role == Price {
		return h.Role
	}
	return None
}

// Header is what a header says of its column.
type Header struct {
	Role Role
	Rank int // among several columns with one role, the lowest is used
	// Side is set if the column is for calls alone, or puts alone.
	Side option.Type
	// Thousands marks strikes times 1000, and Percent numbers that are percentages.
	Thousands, Percent bool
}

var headers = func() map[string]Header {
	all := map[string]Header{}
	for role, words := range vocabulary {
		for rank, word := range strings.Fields(words) {
			all[word] = Header{Role: Role(role), Rank: rank}
		}
	}
	return all
}()

var (
	filler = strings.Fields("the of this in a option options opt px per highest lowest closing best across all exchanges " +
		"eod 1545 usd eur annual annualized annualised continuous pct percent")
	// foreign words make a column something else, whatever stands beside them.
	foreign     = strings.Fields("size sz qty exch exchange chg change snell theo theoretical prev previous")
	inBrackets  = regexp.MustCompile(`\s[(\[][^)\]]*[)\]]`)
	timesOneK   = regexp.MustCompile(`(?i)(times|[x×*]) ?1,?000`)
	sideOfWords = map[string]option.Type{"c": option.Call, "call": option.Call, "calls": option.Call, "p": option.Put, "put": option.Put, "puts": option.Put}
)

// Words splits text at spaces, punctuation and the humps of camelCase, in lower case.
func Words(text string) []string {
	var spaced strings.Builder
	before := ' '
	for _, r := range text {
		if unicode.IsLower(before) && unicode.IsUpper(r) {
			spaced.WriteByte(' ')
		}
		before = r
		if !unicode.Is(unicode.Cf, r) && r != '(' && r != ')' {
			spaced.WriteRune(unicode.ToLower(r))
		} else if r == '(' && spaced.Len() > 2 { // but (A)merican is one word
			spaced.WriteByte(' ')
		}
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// Key returns a header's letters and digits, in lower case.
func Key(text string) string { return strings.Join(Words(text), "") }

// Classify reads a header. Snell's own columns, whose headers begin "Snell", have no role.
func Classify(text string) Header {
	if len(text) > 80 {
		return Header{}
	}
	bare := timesOneK.ReplaceAllString(text, "")
	words := Words(bare)
	if len(words) == 0 || slices.ContainsFunc(words, func(w string) bool { return slices.Contains(foreign, w) }) {
		return Header{}
	}
	h := classify(words)
	if h.Role == None {
		h = classify(Words(inBrackets.ReplaceAllString(bare, "")))
	}
	unit := words[len(words)-1]
	if h.Role == None || h.Role == Expiry {
		role := headers[unit].Role
		if (role == Years || role == Days) && classify(words[:len(words)-1]).Role == Expiry {
			h = Header{Role: role, Rank: 1}
		}
	}
	h.Thousands = bare != text
	h.Percent = strings.Contains(text, "%") || slices.Contains(words, "pct") || slices.Contains(words, "percent")
	if h.Percent && !slices.Contains([]Role{Rate, Yield, Vol, ImpliedVol}, h.Role) {
		return Header{} // "Strike %" is moneyness
	}
	return h
}

func classify(words []string) Header {
	if h := lookUp(words); h.Role != None || len(words) == 0 {
		return h
	}
	if side, ok := sideOfWords[words[0]]; ok && len(words) == 1 && len(words[0]) > 1 {
		return Header{Role: Symbol, Side: side} // "Calls" over their symbols, or their prices
	}
	first, last := words[0], words[len(words)-1]
	candidates := [][2]string{{first, strings.Join(words[1:], " ")}, {last, strings.Join(words[:len(words)-1], " ")}}
	for _, side := range []string{"call", "put"} {
		if rest, ok := strings.CutPrefix(first, side); ok && len(words) == 1 {
			candidates = append(candidates, [2]string{side, rest})
		}
	}
	for _, c := range candidates {
		if h := lookUp(strings.Fields(c[1])); sideOfPrefix(c[0]) != 0 && h.Role != None {
			h.Side = sideOfPrefix(c[0])
			return h
		}
	}
	return Header{}
}

// sideOfPrefix also knows India's CE and PE, which in a title would more likely mean something else.
func sideOfPrefix(word string) option.Type {
	if word == "ce" || word == "pe" {
		word = word[:1]
	}
	return sideOfWords[word]
}

func lookUp(words []string) Header {
	whole := strings.Join(words, "")
	key := strings.Join(slices.DeleteFunc(slices.Clone(words), func(w string) bool { return slices.Contains(filler, w) }), "")
	key = strings.TrimPrefix(key, "option")
	for _, k := range []string{whole, key} {
		if h, ok := headers[k]; ok {
			return h
		}
	}
	switch h := headers[strings.TrimSuffix(key, "price")]; h.Role {
	case Strike, Spot, Market, Bid, Ask, Price, Date:
		return h
	}
	return Header{}
}

// SideOf returns the type that a label such as "Calls" or "Put options" names, and
// whether it names one at all. A label that names both gives 0 and true.
func SideOf(label string) (side option.Type, named bool) {
	for _, w := range Words(label) {
		if s := sideOfWords[w]; s != 0 && len(w) > 1 {
			if named && s != side {
				return 0, true
			}
			side, named = s, true
		}
	}
	return side, named
}

// Missing reports whether text is one of the ways in which tables say "no value".
func Missing(text string) bool {
	text = strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("-–—.?*", r) })
	if len(text) > 20 {
		return false
	}
	switch strings.ToLower(text) {
	case "", "n/a", "na", "n.a", "#n/a", "#n/a n/a", "#na", "nan", "null", "none", "nil", "unch", "<empty>", "<na>", `\n`, "n/d", "#nv":
		return true
	}
	return false
}
