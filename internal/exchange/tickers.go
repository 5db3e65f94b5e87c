package exchange

import (
	"regexp"
	"strings"

	"golang.org/x/text/width"
)

// dressing matches what vendors put around a ticker: ^SPX, $SPX.X, I:SPX, NASDAQ:AAPL, AAPL.O,
// AAPL US Equity, SPX IndexOf.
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
	"SX5E": "SX5E", "OESX": "SX5E", "STOXX50E": "SX5E", "ODAX": "ODAX", "GDAXI": "ODAX", "UKX": "UKX", "NKY": "NKY", "N225": "NKY",
	"NIFTY": "NIFTY", "BANKNIFTY": "BANKNIFTY", "FINNIFTY": "FINNIFTY",
}

// IndexOf returns the index that a ticker stands for, however it is spelt, if options on it are
// European; or else "". Those on OEX are American.
func IndexOf(name string) string {
	root := RootOf(name)
	if index := indices[root]; index != "" || root == "OEX" {
		return index
	}
	if strings.HasPrefix(name, "^") {
		return root
	}
	return ""
}
