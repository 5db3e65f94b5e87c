package service

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"

	"snell/functions/budget"
	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/service/wire"
)

// exchange sends a request, with headers as name and value in turn, and returns the status and the body.
type exchange func(method, path, body string, headers ...string) (int, string)

func startService(t *testing.T) (exchange, string) {
	server := httptest.NewServer(NewHandler(About{Version: "test"}, slog.New(slog.DiscardHandler)))
	t.Cleanup(server.Close)
	return func(method, path, body string, headers ...string) (int, string) {
		r := Must(http.NewRequest(method, server.URL+path, strings.NewReader(body)))
		for ; len(headers) > 0; headers = headers[2:] {
			r.Header.Set(headers[0], headers[1])
			if headers[0] == "Host" {
				r.Host = headers[1]
			}
		}
		response := Must(server.Client().Do(r))
		defer response.Body.Close()
		return response.StatusCode, string(Must(io.ReadAll(response.Body)))
	}, server.URL
}

func TestRoutes(t *testing.T) {
	ask, own := startService(t)
	const put = "/v1/fn/amerput?spot=100&strike=100&expiry=1&rate=0.05&vol=0.2"
	const chain = "type,strike,years,spot,price\nput,100,1,100,6.0904\n"
	for _, c := range []struct {
		method, path, body string
		headers            []string
		status             int
		want               string
	}{
		{"GET", put, "", nil, 200, "6.0903"},
		{"GET", put, "", []string{"Origin", own, "Sec-Fetch-Site", "same-origin"}, 200, "6.0903"},
		{"GET", put, "", []string{"Host", "[::1]:47800"}, 200, "6.0903"},
		{"GET", put, "", []string{"Host", "localhost.example"}, 403, "localhost"},
		{"GET", put, "", []string{"Origin", "http://localhost:1"}, 403, "web pages"},
		{"GET", put, "", []string{"Origin", "null"}, 403, "web pages"},
		{"POST", "/v1/fill", chain, []string{"Sec-Fetch-Site", "cross-site"}, 403, "web pages"},
		{"GET", "/functions.json", "", []string{"Origin", "https://excel.example"}, 200, `"allowErrorForDataTypeAny":true`},
		{"GET", put + "&dividends={2,1;3,1}", "", nil, 200, "6.0903"},
		{"GET", put + "&volume=1", "", nil, 400, `"volume" is not an argument`},
		{"GET", "/v1/fn/EXBOUNDARY?type=call&strike=100&expiry=1&vol=0.2", "", nil, 422, "#N/A"},
		{"GET", "/v1/fn/NOPE", "", nil, 404, "AMERCALL"},
		{"POST", "/v1/evaluate", `{"calls":[{"fn":"NOPE"},{"fn":"AMERPUT","args":[[[1],[1,2]]]},{"fn":"AMERPUT","args":[1,{"ref":0},0,0,0,1]}],"ranges":[[[3,4]]]}`, nil, 200, `equally long"}]],[[2,3]]]}`},
		{"POST", "/v1/evaluate", `{"calls":[{"fn":"AMERPUT","args":[{"ref":3}]}]}`, nil, 200, "no grid at that place"},
		{"POST", "/v1/evaluate", `{"calls":[]}`, nil, 200, `{"results":[]}`},
		{"POST", "/v1/evaluate", strings.Repeat("[", 100_000), nil, 400, "expected {"},
		{"POST", "/v1/evaluate", `{"calls":[` + strings.Repeat("{},", wire.MaxCalls) + `{}]}`, nil, 400, "at most 200000 calls"},
		{"POST", "/v1/fill?rate=5%25&tidy", chain, nil, 200, ",6.0904,0.2000"},
		{"POST", "/v1/fill", chain, nil, 400, "found no rate"},
		{"POST", "/v1/fill?rate=0.05&dividends=file.csv", chain, nil, 400, "reads no files"},
		{"POST", "/v1/fill?output=x", chain, nil, 400, "no parameter"},
		{"POST", "/v1/recalc", chain, nil, 400, "not a workbook"},
		{"POST", "/v1/chain?rate=0.05&spot=100&asof=2026-01-16", `[["symbol","bid","ask"],["X260320P00100000",3,4],["X260320C00105000",2,3]]`, nil, 200, `"=AMERIV(N2:N3,(B2:B3+C2:C3)/2,100,O2:O3,\"2026-03-20\",0.05,0,,\"2026-01-16\")"`},
		{"GET", "/v1/templates/nope", "", nil, 404, "starter"},
		{"GET", "/v1/functions", "", nil, 200, `"name":"LSMVALUE"`},
		{"GET", "/v1/openapi.json", "", nil, 200, `"/v1/fn/AMERPUT"`},
		{"GET", "/v1/health", "", nil, 200, `"status":"ok"`},
	} {
		if status, body := ask(c.method, c.path, c.body, c.headers...); status != c.status || !strings.Contains(body, c.want) {
			t.Errorf("%s %s %v: %d %.900s", c.method, c.path, c.headers, status, body)
		}
	}
}

func TestABodyOverTheLimit(t *testing.T) {
	handler := NewHandler(About{}, slog.New(slog.DiscardHandler))
	for _, stated := range []int64{MaxBody + 1, -1} {
		r := httptest.NewRequest("POST", "http://localhost/v1/evaluate", strings.NewReader(strings.Repeat(" ", MaxBody+1)))
		r.ContentLength = stated
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, r)
		if w.Code != http.StatusRequestEntityTooLarge {
			t.Errorf("a length of %d gives %d", stated, w.Code)
		}
	}
}

func TestBatches(t *testing.T) {
	decode := func(calls ...string) []wire.Call {
		return Must(wire.Decode(t.Context(), []byte(`{"calls":[`+strings.Join(calls, ",")+`]}`)))
	}
	const quick, slow = `{"fn":"AMERPUT","args":[100,100,1,0.05,0,0.2]}`, `{"fn":"LSMVALUE","args":["put",36,40,1,0.06,0,0.2,10,null,"paths=5000"]}`
	s := newScheduler()
	first := s.run(t.Context(), decode(quick, slow, quick))
	if &first[0].Cells[0] != &first[2].Cells[0] || &first[1].Cells[0] != &s.run(t.Context(), decode(slow))[0].Cells[0] {
		t.Error("identical calls were computed twice")
	}

	says := func(g cell.Grid, want string) {
		if _, message := g.Cells[0].Failure(); !strings.Contains(message, want) {
			t.Errorf("got %v %q, want %q", g.Cells[0], message, want)
		}
	}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	for _, g := range newScheduler().run(gone, decode(quick, slow)) {
		says(g, "cancelled")
	}

	// With most of the memory taken, a single cell is answered, and a large result waits until its time is up; and the refusal is not kept.
	pool := budget.NewPool(16 << 20)
	other, release := pool.Open(t.Context())
	ctx, _ := pool.Open(t.Context())
	side := strings.Repeat("100,", 699) + "100"
	large := fmt.Sprintf(`{"fn":"EUROPRICE","args":["p",[%s],[[%[1]s]],1,0,0,0.2]}`, side)
	if err := budget.Take(other, 13<<20); err != nil {
		t.Fatal(err)
	}
	single := s.run(ctx, decode(quick))[0]
	synctest.Test(t, func(*testing.T) {
		hurried, cancel := context.WithTimeout(context.WithoutCancel(ctx), Deadline)
		defer cancel()
		says(s.run(hurried, decode(large))[0], "as much work as it can")
	})
	release()
	if single.Cells[0] != first[0].Cells[0] || s.run(ctx, decode(large))[0].Rows != 700 {
		t.Error("work that fits was refused")
	}
}

func TestAPortInUse(t *testing.T) {
	taken := Must(net.Listen("tcp", "127.0.0.1:0"))
	defer taken.Close()
	if _, err := Listen(taken.Addr().(*net.TCPAddr).Port, nil); err == nil || !strings.Contains(err.Error(), "--http-port") {
		t.Errorf("got %v", err)
	}
}
