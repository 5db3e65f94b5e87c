// Package service is Snell's HTTP service: the routes under /v1, the add-in's pages,
// and the loopback listeners. It keeps no state that a result depends on.
// It is the service layer, built on Echo; docs/http.md describes the routes.
package service

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"snell/functions"
	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/kernel"
	"snell/internal/safecsv"
	"snell/service/wire"
)

// About is what the service says of itself.
type About struct {
	Version string
	// Manifest is the add-in's manifest, with the HTTPS port in use.
	Manifest []byte
	// CertificateExpires is zero if there is no HTTPS listener.
	CertificateExpires time.Time
}

type server struct {
	About
	scheduler *scheduler
}

// NewHandler returns the service's routes. The log gets faults, and never a cell's value.
func NewHandler(about About, log *slog.Logger) http.Handler {
	s := &server{About: about, scheduler: newScheduler()}
	e := echo.New()
	e.HTTPErrorHandler = writeError
	e.Use(survive(log))
	read := []string{http.MethodGet, http.MethodHead}

	api := e.Group("/v1", ownCallersOnly, bounded(budget.NewPool(MemoryBudget)))
	api.POST("/evaluate", s.evaluate)
	api.Match(read, "/fn/:name", s.plainCall)
	api.OPTIONS("/fn/:name", func(c echo.Context) error { return c.NoContent(http.StatusNoContent) }) // LibreOffice asks first
	api.POST("/fill", fill)
	api.POST("/risk", risk)
	api.POST("/recalc", recalc)
	api.POST("/chain", describeChain)
	api.POST("/marks", marks)
	api.Match(read, "/templates", listTemplates)
	api.Match(read, "/templates/:name", template)
	api.Match(read, "/functions", func(c echo.Context) error { return c.JSON(http.StatusOK, catalogue()) })
	api.Match(read, "/health", s.health)
	api.Match(read, "/openapi.json", func(c echo.Context) error { return c.JSON(http.StatusOK, openAPI(s.Version)) })

	s.routeAddin(e, read)
	return e
}

// survive turns a panic into status 500, and sets the headers that every reply has.
func survive(log *slog.Logger) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) (err error) {
			defer func() {
				if p := recover(); p != nil {
					log.Error("a request failed", "route", c.Path(), "panic", fmt.Sprintf("%T", p))
					err = echo.NewHTTPError(http.StatusInternalServerError, fmt.Sprintf("Snell failed on this request (%v); please report it", p))
				}
			}()
			c.Response().Header().Set("X-Content-Type-Options", "nosniff")
			return next(c)
		}
	}
}

// Health is the answer to GET /v1/health.
type Health struct {
	Service            string    `json:"service"`
	Status             string    `json:"status"`
	Version            string    `json:"version"`
	Kernel             string    `json:"kernel"`
	CertificateExpires time.Time `json:"certificateExpires,omitzero"`
}

func (s *server) health(c echo.Context) error {
	c.Response().Header().Set("Cache-Control", "no-store")
	return c.JSON(http.StatusOK, Health{"snell", "ok", s.Version, kernel.Name(), s.CertificateExpires})
}

func (s *server) evaluate(c echo.Context) error {
	ctx := c.Request().Context()
	body, err := readBody(c)
	if err != nil {
		return err
	}
	calls, err := wire.Decode(ctx, body)
	if err != nil {
		return err
	}
	in1904, err := dates1904(c.QueryParam("dates"))
	if err != nil {
		return err
	}
	if in1904 {
		wire.In1904(calls)
	}
	results := s.scheduler.run(ctx, calls)
	c.Response().Header().Set(echo.HeaderContentType, echo.MIMEApplicationJSON)
	if c.QueryParams().Has("typed") {
		return wire.EncodeTyped(c.Response(), results)
	}
	return wire.Encode(c.Response(), results)
}

const (
	datesHelp = "1900, the default, or 1904: the year from which serial numbers count"
	typedHelp = `if present, a date in a result is {"date":serial}, and an error may have "problem"`
)

// dates1904 reads the parameter dates.
func dates1904(system string) (bool, error) {
	if system != "" && system != "1900" && system != "1904" {
		return false, fmt.Errorf("dates is %s, but must be 1900 or 1904", cell.Text(system).Quoted())
	}
	return system == "1904", nil
}

// plainCall answers GET /v1/fn/NAME?argument=value with CSV. A result that is one
// error has a failing status, since WEBSERVICE() would take any text for an answer.
func (s *server) plainCall(c echo.Context) error {
	f, err := functions.Find(c.Param("name"))
	if err != nil {
		return c.String(http.StatusNotFound, err.Error())
	}
	call := wire.Call{Name: f.Name, Key: wire.KeyOf(f.Name + "?" + c.QueryString())}
	call.Args, call.Err = queryArgs(f, c.QueryString())
	result := s.scheduler.run(c.Request().Context(), []wire.Call{call})[0]

	if code, message := result.Cells[0].Failure(); code != "" && len(result.Cells) == 1 {
		status := http.StatusBadRequest
		switch {
		case code == cell.NoValue:
			status = http.StatusUnprocessableEntity
		case refused(result.Cells[0]) || c.Request().Context().Err() != nil:
			status = http.StatusServiceUnavailable
		}
		return c.String(status, string(code)+" "+message)
	}
	var text bytes.Buffer
	if err := safecsv.WriteGrid(&text, result); err != nil {
		return err
	}
	return c.String(http.StatusOK, strings.TrimSuffix(text.String(), "\n"))
}

func queryArgs(f *functions.Function, rawQuery string) ([]cell.Grid, error) {
	query, err := parseQuery(rawQuery)
	if err != nil {
		return nil, err
	}
	args := make([]cell.Grid, len(f.Params))
	for name, values := range query {
		i := slices.IndexFunc(f.Params, func(p *functions.Param) bool { return strings.EqualFold(p.Name, name) })
		switch {
		case i < 0:
			return nil, fmt.Errorf("%s is not an argument of %s", cell.Text(name).Quoted(), f.Signature())
		case len(values) > 1 || args[i].Rows > 0:
			return nil, fmt.Errorf("%s is given twice; write a range as {1;2;3}", name)
		}
		if args[i], err = cell.ParseLiteral(values[0]); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return args, nil
}
