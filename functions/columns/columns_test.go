package columns

import (
	"strings"
	"testing"

	"snell/functions/option"
)

func TestClassify(t *testing.T) {
	for text, want := range map[string]Header{
		"Strike": {Role: Strike}, "strike_price": {Role: Strike}, " [STRIKE]": {Role: Strike}, "Strike (adjusted)": {Role: Strike}, "\ufeffStrike": {Role: Strike},
		"Strike Price of the Option Times 1000":    {Role: Strike, Thousands: true},
		"Highest Closing Bid Across All Exchanges": {Role: Bid}, "bid_1545": {Role: Bid}, "PX_ASK": {Role: Ask}, "optiontype": {Role: Type},
		"C=Call, P=Put": {Role: Type}, "(A)merican, (E)uropean, or ?": {Role: Style}, "lastPrice": {Role: Price}, "impliedVolatility": {Role: ImpliedVol},
		"Rate (%)": {Role: Rate, Percent: true}, "iv pct": {Role: ImpliedVol, Percent: true}, "yield percent": {Role: Yield, Percent: true},
		"Maturity (years)": {Role: Years}, "Expiry in days": {Role: Days}, "Expiration Date": {Role: Expiry}, "UNDERLYING_LAST": {Role: Spot},
		"Calls": {Role: Symbol, Side: option.Call}, "C_BID": {Role: Bid, Side: option.Call}, "Ask Put": {Role: Ask, Side: option.Put},
		"callbid": {Role: Bid, Side: option.Call}, "PE LTP": {Role: Price, Side: option.Put}, "CE_IV": {Role: ImpliedVol, Side: option.Call},
		"": {}, "C": {}, "Call Volume": {}, "Bid (size)": {}, "Snell IV": {}, "Strike %": {}, "Rate price": {}, "Holding days": {}, "callbid x": {},
		"Strike" + strings.Repeat(" ", 80): {},
	} {
		got := Classify(text)
		got.Rank = 0
		if got != want {
			t.Errorf("%q is %+v, want %+v", text, got, want)
		}
	}
	if !(Classify("Mid").Rank < Classify("Last").Rank && Classify("Years").Rank < Classify("Maturity (years)").Rank) {
		t.Error("the plainer header does not come first")
	}
}

func TestEveryWordHasOneRole(t *testing.T) {
	for role := None + 1; role < Roles; role++ {
		if Named(strings.ToUpper(role.String())) != role {
			t.Errorf("%v is not known by its name", role)
		}
		for word := range strings.FieldsSeq(vocabulary[role]) {
			if got := Classify(word).Role; got != role {
				t.Errorf("%s is listed under %v, but read as %v", word, role, got)
			}
		}
	}
	if Named("last") != Price || Named("offer") != None {
		t.Error("only the price has other names")
	}
}

func TestWords(t *testing.T) {
	for text, want := range map[string]string{"openInterest": "open interest", "OI_1545": "oi 1545", "(E)uropean": "european", "Vol(pct)": "vol pct", "b\u200bid": "bid"} {
		if got := strings.Join(Words(text), " "); got != want {
			t.Errorf("%q is split as %q", text, got)
		}
	}
}

func TestSideOf(t *testing.T) {
	for label, want := range map[string]option.Type{"CALLS": option.Call, "Put options (puts)": option.Put, "Calls and puts": 0} {
		if side, named := SideOf(label); side != want || !named {
			t.Errorf("%q names %d, %v", label, side, named)
		}
	}
	if _, named := SideOf("S&P output"); named {
		t.Error("a letter, or part of a word, names a side")
	}
}

func TestMissing(t *testing.T) {
	for text, want := range map[string]bool{"": true, " -- ": true, "N.A.": true, "#N/A N/A": true, "NaN": true, `\N`: true, "0": false, "-1": false, "nano": false, strings.Repeat("x", 30): false} {
		if Missing(text) != want {
			t.Errorf("%q is not %v", text, want)
		}
	}
}
