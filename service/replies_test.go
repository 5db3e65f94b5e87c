package service

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/labstack/echo/v4"

	"snell/functions/budget"
	. "snell/internal/reference"
	"snell/workbook"
)

func answer(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	NewHandler(About{Version: "9.9"}, slog.New(slog.DiscardHandler)).ServeHTTP(w, r)
	return w
}

func TestHeadersAndBodies(t *testing.T) {
	const chain = "type,strike,years,spot,price\nput,100,1,100,6.0904\n"
	const grid = `[["type","strike","years","spot","price"],["put",100,1,100,6.0904]]`
	const put = "/v1/fn/AMERPUT?spot=90&expiry=0&vol=0.2"
	for _, c := range []struct {
		request, body string
		status        int
		header, want  string
	}{
		{"GET /v1/health", "", 200, "Cache-Control: no-store", `"version":"9.9"`},
		{"HEAD /v1/health", "", 200, "X-Content-Type-Options: nosniff", ""},
		{"OPTIONS /v1/fn/AMERPUT", "", 204, "", ""},
		{"GET " + put + "&STRIKE={100,101;102,103}", "", 200, "Content-Type: text/plain", "10,11\n12,13"},
		{"GET " + put + "&strike={-1;100}", "", 200, "", "#VALUE!\n10"},
		{"GET " + put + "&strike=-1", "", 400, "", "#VALUE! strike is -1"},
		{"GET " + put + "&strike=1&strike=2", "", 400, "", "given twice"},
		{"GET " + put + "&strike=1&Strike=2", "", 400, "", "given twice"},
		{"GET " + put + "&strike={1", "", 400, "", "strike: the array has no closing"},
		{"GET " + put + "&rate=5%", "", 400, "", "%25"},
		{"POST /v1/evaluate", `{"calls":[]}`, 200, "Content-Type: application/json", ""},
		{"POST /v1/fill?rate=0.05", chain, 200, "Snell-Summary: ", "put,100,1,100,6.0904,0.2"},
		{"POST /v1/fill?rate=0.05&format=XLSX", chain, 200, `Content-Disposition: attachment; filename="snell.xlsx"`, "PK"},
		{"POST /v1/fill?format=pdf", chain, 400, "", `"field":"format","value":"pdf","message":"it must be xlsx, xlsm or csv"`},
		{"POST /v1/fill?rates=curve.csv", chain, 400, "", "reads no files"},
		{"POST /v1/fill?nonesuch", chain, 400, "", "the parameters are asof,"},
		{"POST /v1/recalc?strict", "", 400, "", "takes no parameters"},
		{"POST /v1/chain?rate=0.05&origin=C5&target=Z", `{"grid":` + grid + `}`, 200, "", "D6"},
		{"POST /v1/chain?origin=5C", grid, 400, "", "a cell such as B3"},
		{"POST /v1/chain?target=A", grid, 400, "", "a column such as K"},
		{"POST /v1/chain?dates=1", grid, 400, "", "1900 or 1904"},
		{"POST /v1/chain", `{"cells":[]}`, 400, "", "must be a grid"},
		{"POST /v1/marks?rate=0.05", grid, 200, "", `6.0904,0.20000`},
		{"GET /v1/templates", "", 200, "", `"starter"`},
		{"GET /v1/templates/starter.xlsx", "", 200, `Content-Disposition: attachment; filename="snell-starter.xlsx"`, "PK"},
		{"GET /snell.js", "", 200, "Content-Type: text/javascript", `globalThis.snellCatalogue=[{"name":"AMERCALL"`},
		{"GET /functions.json", "", 200, "Access-Control-Allow-Origin: *", `"helpUrl":"http://localhost/#AMERCALL"`},
		{"GET /functions.json", "", 200, "Cache-Control: no-cache", `"name":"AMERCALL","options":{"cancelable":false,"requiresAddress":true}`},
		{"GET /functions.json", "", 200, "", `"allowCustomDataForDataTypeAny":true`},
		{"GET /taskpane.html", "", 200, "", "office.js"},
		{"GET /v1/functions", "", 200, "", `"args":[[[100]],[[90],[100]],`},
		{"GET /v1/functions", "", 200, "", `"optional":false,"spills":true`},
		{"GET /v1/nonesuch", "", 404, "", `{"message":"Not Found"}`},
	} {
		method, target, _ := strings.Cut(c.request, " ")
		r := httptest.NewRequest(method, "http://localhost"+target, strings.NewReader(c.body))
		if c.body == grid {
			r.Header.Set("Content-Type", "application/json")
		}
		w := answer(r)
		var headers strings.Builder
		w.Header().Write(&headers)
		isJSON := strings.HasPrefix(w.Header().Get("Content-Type"), "application/json")
		if w.Code != c.status || !strings.Contains(headers.String(), c.header) || !strings.Contains(w.Body.String(), c.want) || isJSON && !json.Valid(w.Body.Bytes()) {
			t.Errorf("%s: %d\n%s%.600s", c.request, w.Code, &headers, w.Body)
		}
	}
}

func TestTheOriginMustHaveTheSameScheme(t *testing.T) {
	for origin, want := range map[string]int{"https://LOCALHOST:1": 200, "http://localhost:1": 403} {
		r := httptest.NewRequest("GET", "https://localhost:1/v1/health", nil)
		r.Header.Set("Origin", origin)
		if w := answer(r); w.Code != want {
			t.Errorf("%s gets %d", origin, w.Code)
		}
	}
}

func TestBodiesOfUnknownLength(t *testing.T) {
	padded := `{"calls":[]` + strings.Repeat(" ", 300_000) + "}"
	for want, body := range map[string]io.Reader{`{"results":[]}`: iotest.HalfReader(strings.NewReader(padded)), "did not arrive whole": iotest.ErrReader(io.ErrClosedPipe)} {
		if w := answer(httptest.NewRequest("POST", "http://localhost/v1/evaluate", body)); !strings.Contains(w.Body.String(), want) {
			t.Errorf("got %s, want %s", w.Body, want)
		}
	}
}

func echoContext() (echo.Context, *httptest.ResponseRecorder) {
	w := httptest.NewRecorder()
	return echo.New().NewContext(httptest.NewRequest("GET", "/", nil), w), w
}

func TestStatuses(t *testing.T) {
	for err, want := range map[error]string{budget.ErrTooLarge: "413  false", budget.ErrBusy: "503 1 true", context.DeadlineExceeded: "503  false", io.EOF: "400  false"} {
		c, w := echoContext()
		writeError(fmt.Errorf("in a file: %w", err), c)
		if got := fmt.Sprint(w.Code, " ", w.Header().Get("Retry-After"), " ", strings.Contains(w.Body.String(), `"kind":"busy"`)); got != want {
			t.Errorf("%v gives %s", err, got)
		}
	}
}

func TestAPanicIsAnsweredAndItsValueNotLogged(t *testing.T) {
	var log strings.Builder
	c, w := echoContext()
	writeError(survive(slog.New(slog.NewTextHandler(&log, nil)))(func(echo.Context) error { panic("a cell's value") })(c), c)
	if w.Code != 500 || !strings.Contains(log.String(), "a request failed") || strings.Contains(log.String(), "cell") {
		t.Error(w.Code, &log)
	}
}

func TestALongSummaryFitsTheHeaders(t *testing.T) {
	result := Must(workbook.Fill(t.Context(), []byte("type,strike,years,spot,rate,price\nput,100,1,100,0.05,6\n"), workbook.Options{}))
	result.Summary = []string{"é\r\n~" + strings.Repeat("x", 1000)}
	for i := 2; i <= 100; i++ {
		result.Summary = append(result.Summary, fmt.Sprint(i))
	}
	c, w := echoContext()
	Must(0, sendFile(c, result, "x"))
	lines := w.Header().Values("Snell-Summary")
	if len(lines) != 60 || !strings.HasPrefix(lines[0], "???~x") || len(lines[0]) > 500 || lines[57] != "58" || !strings.HasPrefix(lines[58], "and 41 more") || lines[59] != "100" {
		t.Errorf("got %q", lines)
	}
}

// Ending the context must end the work in hand, and free the port.
func TestServeUntilTheEnd(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // for a certificate, and a client that trusts it
	defer donor.Close()
	for scheme, certificate := range map[string]*tls.Certificate{"http": nil, "https": &donor.TLS.Certificates[0]} {
		listeners := Must(Listen(0, certificate))
		for _, l := range listeners {
			if !l.Addr().(*net.TCPAddr).IP.IsLoopback() {
				t.Fatalf("it listens on %v", l.Addr())
			}
		}
		ctx, stop := context.WithCancel(t.Context())
		served := make(chan error)
		go func() {
			served <- Serve(ctx, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				stop()
				fmt.Fprint(w, r.Context().Err())
			}), listeners)
		}()
		client := *donor.Client()
		client.Timeout = time.Minute
		response := Must(client.Get(scheme + "://" + listeners[0].Addr().String()))
		body := string(Must(io.ReadAll(response.Body)))
		response.Body.Close()
		err := <-served
		if _, closed := listeners[0].Accept(); body != "context canceled" || err != nil || !errors.Is(closed, net.ErrClosed) {
			t.Errorf("%s: %q, %v, %v", scheme, body, err, closed)
		}
	}
}
