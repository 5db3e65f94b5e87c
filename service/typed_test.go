package service

import (
	"log/slog"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestTypedAnswers(t *testing.T) {
	handler := NewHandler(About{}, slog.New(slog.DiscardHandler))
	calls := func(fn, args string) string { return `{"calls":[{"fn":"` + fn + `","args":[` + args + `]}]}` }
	// 46113 is 2026-04-01, or in the 1904 system 2030-04-02. Good Friday is 2026-04-03 and 2030-04-19.
	april := calls("HOLIDAYS", "46113,46140")
	// It is slow enough to be cached, and the text date puts the ex-date within its life in one system only.
	slow := calls("AMERGREEKS", `"call",100,100,46300,0.05,0,0.2,[["2026-06-18",1]],46113,"nextexdate,price"`)
	const put = "type,strike,years,price\nput,100,1,6.0904\n"
	for _, c := range []struct{ route, body, want string }{
		{"/v1/evaluate", april, `[[[46115]]]`},
		{"/v1/evaluate?typed", april, `[[[{"date":46115}]]]`},
		{"/v1/evaluate?typed&dates=1904", april, `[[[{"date":46130}]]]`},
		{"/v1/evaluate?dates=1900", slow, `[[[46191,`},
		{"/v1/evaluate?dates=1904", slow, `no ex-date falls`},
		{"/v1/evaluate?dates=1905", april, `must be 1900 or 1904`},
		{"/v1/evaluate", calls("AMERPUT", "100,-1,1,0,0,0.2"), `a positive number"}]]]`},
		{"/v1/evaluate?typed", calls("AMERPUT", "100,-1,1,0,0,0.2"), `"problem":{"kind":"invalid","field":"strike","value":"-1","message":"strike is -1`},
		{"/v1/evaluate?typed", calls("AMERPUT", "100,100,1,0,0,[0.2,20]"), `"field":"vol","value":"20"`},
		{"/v1/evaluate?typed", calls("AMERPUT", "100,100,1,0,0,0.2,[[0.5,-1]]"), `"field":"dividends"`},
		{"/v1/marks?spot=100", put, `"problems":[{"kind":"missing","field":"rate","message":"found no rate"}]`},
		{"/v1/marks?spot=100&rate=0.05", put, `{"kind":"note","field":"spot","message":"spot: 100, as given"}`},
		{"/v1/marks?spot=100&rate=0.05", put, `"put",100,"",1,100,0.05,0,6.0904,0.20000`},
		{"/v1/marks?spot=100&rate=0.05&dividends={2026-03-20,1}", put, `"kind":"missing","field":"asof"`},
		{"/v1/marks?spot=100&rate=0.05", "type,strike,expiry,price\nput,100,30,2\n", `"kind":"ambiguous","field":"column"`},
		{"/v1/fill?rate=5", "", `"problems":[{"kind":"invalid","field":"rate","value":"5","message":"rate is 5`},
	} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest("POST", "http://localhost"+c.route, strings.NewReader(c.body)))
		if !strings.Contains(w.Body.String(), c.want) {
			t.Errorf("%s %s\ngives %s\nwant  %s", c.route, c.body, w.Body, c.want)
		}
	}
}
