package contracts

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/internal/records"
	"snell/internal/table"
)

// spelling is what some words say of an option. Any part of it may be missing.
type spelling struct {
	symbol
	// slashed is an expiry such as 03/04/26, whose order of day and month the book must settle.
	slashed string
	// monthly says that only the month was given, so that the expiry is its third Friday.
	monthly bool
	// size is the shares that it delivers: 0 if that is not said, and −1 if it delivers more than shares.
	size  float64
	short bool
}

func (s *spelling) dated() bool { return s.expiry != 0 || s.slashed != "" }

func (s *spelling) whole() bool { return s.kind != 0 && s.strike > 0 && s.dated() }

const (
	monthWord    = `(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)(?:UARY|RUARY|CH|IL|E|Y|UST|T|TEMBER|OBER|EMBER)?\.?`
	figureWord   = `(\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d*\.?\d+)`
	seriesRemark = `((?: [(\[][^)\]]*[)\]])*)`
)

var (
	// thinkorswim's, under a row for the underlying: 100 (Weeklys) 2 JUL 26 460 CALL; 100 MAR 26 95 PUT; 1/50 18 DEC 26 5800 PUT
	sizedSpelling = regexp.MustCompile(`^(?:([A-Z/$][A-Z0-9./]*) )?(\d+)(/\d+)?` + seriesRemark + `(?: (\d\d?))? ` + monthWord + `([1-5])? (\d\d)` + seriesRemark + ` ` + figureWord + ` (CALL|PUT)$`)
	// tastytrade's, on a future: ./ESZ6 EW4X6 261127P5800
	onFutureSpelling = regexp.MustCompile(`^\.(/[A-Z0-9]{1,3}[FGHJKMNQUVXZ]\d) ?[A-Z0-9]+ +(\d{6})([CP])(\d*\.?\d+)$`)

	// Trader Workstation's: SPX APR2022 4300 P [SPXW 220429P04300000 100]
	bracketedSymbol = regexp.MustCompile(`\[(\S+ ?\d{6}[CP]\d{8}) (\d+)\]$`)

	dayMonthYear = regexp.MustCompile(`(?:^| )(\d\d?)[ -]?` + monthWord + `[ -]?'?((?:20)?\d\d)(?: |$)`)
	monthDayYear = regexp.MustCompile(`(?:^| )` + monthWord + `[ -]?(\d\d?)(?:ST|ND|RD|TH)?(?:,? '?|[-'])((?:20)?\d\d)(?: |$)`)
	yearFirst    = regexp.MustCompile(`(?:^| )(?:20(\d\d)[-/.]?(\d\d)[-/.]?(\d\d)|([1-4]\d)([01]\d)([0-3]\d))(?: |$)`)
	slashedDate  = regexp.MustCompile(`(?:^| )(\d\d?[-/.]\d\d?[-/.](?:20)?\d\d)(?: |$)`)

	remarks      = regexp.MustCompile(`\(([^)]*)\)|@ ?\S+|\[[^\]]*\]`)
	sharesRemark = regexp.MustCompile(`^(\d+) (?:SHS|SHARES)$`)
	strikeWord   = regexp.MustCompile(`^([CP]?)(\$?)` + figureWord + `(C|P|CALL|PUT|)$`)
)

// spell reads an option from its symbol, or from words in any order, as brokers and people write them.
func spell(text string) spelling {
	text = strings.ToUpper(strings.Join(strings.Fields(strings.ReplaceAll(text, "’", "'")), " "))
	if len(text) > 120 {
		return spelling{}
	}
	if s, ok := parseSymbol(strings.TrimPrefix(text, "+")); ok {
		return spelling{symbol: s}
	}
	if g := bracketedSymbol.FindStringSubmatch(text); g != nil {
		s, ok := parseSymbol(g[1])
		if ok {
			return spelling{symbol: s, size: figureOf(g[2])}
		}
	}
	if s, ok := spellSized(text); ok {
		return s
	}
	if g := onFutureSpelling.FindStringSubmatch(text); g != nil {
		s := symbol{root: g[1], kind: sideOf(strings.ToLower(g[3])), strike: figureOf(g[4]), future: true}
		s.expiry, _ = calendar.New(2000+whole(g[2][:2]), whole(g[2][2:4]), whole(g[2][4:])) // 0 for no such day
		return spelling{symbol: s}
	}
	var s spelling
	text, class := s.takeRemarks(text)
	s.takeWords(strings.Fields(s.takeExpiry(text)))
	if class != "" && (!isTicker(s.root) || records.SameUnderlying(class, s.root)) {
		s.root = class
	}
	return s
}

func figureOf(text string) float64 {
	x, _ := strconv.ParseFloat(strings.ReplaceAll(text, ",", ""), 64) // the patterns let only digits through
	return x
}

func monthNumber(name string) int {
	return strings.Index("JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC", name)/3 + 1
}

func dateOf(year, month, day string) calendar.Date {
	date, _ := calendar.New(2000+whole(year)%100, monthNumber(month), whole(day)) // 0 for no such day
	return date
}

// spellSized reads the form that begins with the contract's size. With no day in it, the expiry is the
// third Friday, or the one that a digit after the month counts.
func spellSized(text string) (s spelling, ok bool) {
	g := sizedSpelling.FindStringSubmatch(text)
	if g == nil {
		return s, false
	}
	root, size, per, day, month, week, year, remarked := g[1], figureOf(g[2]), g[3], g[5], g[6], g[7], g[8], g[4]+g[9]
	if day == "" && per == "" && size <= 31 {
		return s, false // it is the day
	}
	s = spelling{symbol: symbol{root: root, kind: sideOf(strings.ToLower(g[11])), strike: figureOf(g[10])}, size: size}
	switch {
	case size == 1 && per != "":
		s.size, s.future = figureOf(per[1:]), true
	case per != "" || strings.ContainsAny(remarked, "0123456789"):
		s.size = -1
	}
	thirdFriday := saturdayExpiry(2000+whole(year), monthNumber(month)) - 1
	switch {
	case day != "":
		s.expiry = dateOf(year, month, day)
	case s.future: // each product has its own rule
	case week != "":
		s.expiry, s.monthly = thirdFriday+calendar.Date(7*(whole(week)-3)), true
	case !strings.Contains(remarked, "LYS"): // Weeklys, Quarterlys
		s.expiry, s.monthly = thirdFriday, true
	}
	return s, true
}

// takeRemarks removes what is in brackets, and an exchange or a price after an @. It returns any
// ticker among them, as in XYZ (XYZ1) and CALL (XYZ).
func (s *spelling) takeRemarks(text string) (rest, class string) {
	for _, g := range remarks.FindAllStringSubmatch(text, -1) {
		if shares := sharesRemark.FindStringSubmatch(g[1]); shares != nil {
			s.size = figureOf(shares[1])
		} else if class == "" && isTicker(g[1]) {
			class = g[1]
		}
	}
	return remarks.ReplaceAllString(text, " "), class
}

// takeExpiry reads a date, and returns the text without it.
func (s *spelling) takeExpiry(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	without := func(g []string) string { return strings.Replace(text, g[0], " ", 1) }
	early, late := dayMonthYear.FindStringSubmatch(text), monthDayYear.FindStringSubmatch(text)
	// In 25 MAR 20 2026 the year comes last, and in 20 MAR 26 2050 the strike: such strikes are round.
	if early != nil && (late == nil || len(late[3]) < 4 || whole(late[3])%5 == 0) {
		s.expiry = dateOf(early[3], early[2], early[1])
		return without(early)
	}
	if late != nil {
		s.expiry = dateOf(late[3], late[1], late[2])
		return without(late)
	}
	if g := yearFirst.FindStringSubmatch(text); g != nil {
		s.expiry, _ = calendar.New(2000+whole(g[1]+g[4]), whole(g[2]+g[5]), whole(g[3]+g[6])) // 0 for no such day
		return without(g)
	}
	if g := slashedDate.FindStringSubmatch(text); g != nil {
		s.slashed = g[1]
		return without(g)
	}
	return text
}

// fillers are words that name neither the underlying nor the contract.
var fillers = strings.Fields("LONG BUY BOUGHT CASH EXP EXPIRY EXPIRES EXPIRING STRIKE OPTION OPTIONS WEEKLY WEEKLYS")

// takeWords reads the type, the strike and the root. The strike is the only number, or the only one
// with a dollar sign or a type's letter; a spread, which has two, gives none. A lone C or P counts only
// beside a number, since it is also a class of shares.
func (s *spelling) takeWords(words []string) {
	var plain, marked []float64
	var names []string
	var kinds []option.Type
	isFigure := func(i int) bool { return 0 <= i && i < len(words) && strikeWord.MatchString(words[i]) }
	for i, word := range words {
		g, kind := strikeWord.FindStringSubmatch(word), sideOf(strings.ToLower(word))
		switch {
		case g != nil && g[1]+g[2]+g[4] == "":
			plain = append(plain, figureOf(g[3]))
		case g != nil:
			marked = append(marked, figureOf(g[3]))
			if kind := sideOf(strings.ToLower(g[1] + g[4])); kind != 0 {
				kinds = append(kinds, kind)
			}
		case kind != 0 && (len(word) > 2 || i > 0 && (isFigure(i-1) || isFigure(i+1))):
			kinds = append(kinds, kind)
		case isShort(word):
			s.short = true
		case !slices.Contains(fillers, word) && (isTicker(word) || isFuture(word) || !table.HasDigit(word)):
			names = append(names, word)
		}
	}
	if kinds = slices.Compact(kinds); len(kinds) == 1 {
		s.kind = kinds[0]
	}
	if len(marked) == 1 {
		s.strike = marked[0]
	} else if len(marked) == 0 && len(plain) == 1 {
		s.strike = plain[0]
	}
	s.root = strings.Join(names, " ") // a company's name matches no ticker, and so takes no other's price
	if len(names) > 1 && !s.whole() {
		s.root = names[0]
	}
}

var (
	ticker = regexp.MustCompile(`(?i)^([$^.]?[A-Z0-9]{1,6}(?:[./ -][A-Z]|\.[A-Z]{2})?)(?: (?:US EQUITY|US|NASDAQ(?:\.\w+)?|NYSE|ARCA|AMEX|BATS|SMART|INDEX))?$`)
	future = regexp.MustCompile(`^/[A-Z0-9]{1,7}(?::[A-Z]+)?$`)
)

// tickerIn returns the ticker that some text is, in upper case and without its exchange, or "".
func tickerIn(text string) string {
	if g := ticker.FindStringSubmatch(text); g != nil {
		return strings.ToUpper(g[1])
	}
	return ""
}

func isTicker(text string) bool { return ticker.MatchString(text) }

func isFuture(text string) bool { return future.MatchString(text) }

func isShort(word string) bool {
	return slices.Contains([]string{"short", "sell", "sold", "sld", "written", "write", "sto", "covered", "naked", "secured", "csp", "cc"}, strings.ToLower(word))
}
