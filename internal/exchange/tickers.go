package exchange

import (
	"cmp"
	"regexp"
	"strings"

	"golang.org/x/text/width"
)

// dressing matches what vendors put around a ticker: ^SPX, $SPX.X, I:SPX, NASDAQ:AAPL, AAPL.O,
// AAPL US Equity, SPX Index.
var dressing = regexp.MustCompile(`^(?:[A-Z]+:|[\^$_.#])|(?:\.(?:X|O|OQ|N|US|T|HK|IN)|(?: [A-Z]{2})? (?:EQUITY|INDEX)| US|-INDEX)$`)

// RootOf returns a ticker as the exchange has it: in upper case, without a vendor's marks, the
// punctuation of a share class, or the zeros before a number.
func RootOf(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r < 'A' || r > 'Z' }) {
		return name
	}
	bare := dressing.ReplaceAllString(strings.ToUpper(strings.TrimSpace(width.Fold.String(name))), "")
	return strings.TrimLeft(punctuation.Replace(bare), "0")
}

var punctuation = strings.NewReplacer(".", "", "/", "", "-", "", " ", "")

// indices gives, for each root of European index options, the index that they are on.
var indices = map[string]string{
	"SPX": "SPX", "SPXW": "SPX", "SPXQ": "SPX", "SPXPM": "SPX", "GSPC": "SPX", "XSP": "XSP", "XEO": "XEO", "DJX": "DJX",
	"NDX": "NDX", "NDXP": "NDX", "XND": "XND", "NQX": "NQX", "RUT": "RUT", "RUTW": "RUT", "MRUT": "MRUT", "RUI": "RUI",
	"VIX": "VIX", "VIXW": "VIX", "MXEA": "MXEA", "MXEF": "MXEF",
	"S&P500": "SPX", "SP500": "SPX", "NASDAQ100": "NDX", "RUSSELL2000": "RUT",
	"SX5E": "SX5E", "OESX": "SX5E", "STOXX50E": "SX5E", "ESTX50": "SX5E", "EUROSTOXX50": "SX5E", "ODAX": "ODAX", "GDAXI": "ODAX", "DAX40": "ODAX",
	"OSMI": "OSMI", "SSMI": "OSMI", "UKX": "UKX", "FTSE": "UKX", "FTSE100": "UKX", "NKY": "NKY", "N225": "NKY", "NIKKEI225": "NKY",
	"NIFTY": "NIFTY", "NIFTY50": "NIFTY", "NSEI": "NIFTY", "BANKNIFTY": "BANKNIFTY", "NIFTYBANK": "BANKNIFTY", "FINNIFTY": "FINNIFTY",
	"MIDCPNIFTY": "MIDCPNIFTY", "SENSEX": "SENSEX", "BANKEX": "BANKEX",
	"HSI": "HSI", "HSCEI": "HSCEI", "TXO": "TXO", "KOSPI200": "KOSPI200", "XJO": "XJO", "OMXS30": "OMXS30", "IBOV": "IBOV", "CAC40": "CAC40",
}

// alsoStocks are indices whose bare names are also the tickers of funds or stocks.
var alsoStocks = map[string]string{"DAX": "ODAX", "SMI": "OSMI"}

// futureTicker matches /ES, /CLZ26, ES=F and Bloomberg's ESH6 Index and CLZ5 Comdty.
var futureTicker = regexp.MustCompile(`^/[A-Z0-9]{2,6}(?::\w+)?$|^[A-Z0-9]{1,5}=F$|^[A-Z0-9 ]{2,4}[FGHJKMNQUVXZ]\d\d? (?i:INDEX|CURNCY)$|^[A-Z0-9 ]{2,7} (?i:COMDTY)$`)

// IsFuture reports whether a ticker is spelt as only a futures contract's is.
func IsFuture(name string) bool { return futureTicker.MatchString(name) }

// IndexOf returns the index that a ticker stands for, however it is spelt, if options on it are
// European; or else "". Those on OEX are American.
func IndexOf(name string) string {
	root := RootOf(name)
	if index := indices[root]; index != "" || root == "OEX" {
		return index
	}
	if strings.HasPrefix(name, "^") || strings.HasSuffix(strings.ToUpper(name), " INDEX") && !IsFuture(name) {
		return cmp.Or(alsoStocks[root], root)
	}
	return ""
}
