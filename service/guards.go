package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"snell/functions/budget"
	"snell/internal/problem"
)

// Limits on requests.
const (
	MaxBody = 64 << 20
	// Deadline ends a request's work. Desktop Excel has been seen to drop a fetch at 60 s.
	Deadline = 50 * time.Second
	// MemoryBudget is what the bodies, arguments and results of all requests may hold at once.
	MemoryBudget = 768 << 20
)

// ownCallersOnly refuses requests that a web page could have caused: one whose Host
// is not loopback (DNS rebinding), or that a browser marks as from another origin.
func ownCallersOnly(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		r := c.Request()
		scheme := "http://"
		if r.TLS != nil {
			scheme = "https://"
		}
		host := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		switch {
		case host != "localhost" && host != "127.0.0.1" && host != "::1":
			return echo.NewHTTPError(http.StatusForbidden, "Snell answers only at localhost, 127.0.0.1 and [::1]")
		case origin != "" && !strings.EqualFold(origin, scheme+r.Host), site == "cross-site", site == "same-site":
			return echo.NewHTTPError(http.StatusForbidden, "Snell answers only its own add-in and programs on this computer, not other web pages")
		}
		return next(c)
	}
}

// bounded gives a request its deadline and its share of memory.
func bounded(pool *budget.Pool) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			ctx, cancel := context.WithTimeout(c.Request().Context(), Deadline)
			defer cancel()
			ctx, release := pool.Open(ctx)
			defer release()
			c.SetRequest(c.Request().WithContext(ctx))
			return next(c)
		}
	}
}

// readBody returns a request's body, within MaxBody and the memory budget.
func readBody(c echo.Context) ([]byte, error) {
	r := c.Request()
	tooLarge := echo.NewHTTPError(http.StatusRequestEntityTooLarge,
		fmt.Sprintf("the body is over the limit of %d MB; split it, or use the snell command on a file", MaxBody>>20))
	if r.ContentLength > MaxBody {
		return nil, tooLarge
	}
	// A body of unknown length is read, and reserved, in pieces.
	var body bytes.Buffer
	for piece := max(r.ContentLength+1, 64<<10); ; piece = min(int64(body.Len()), MaxBody+1-int64(body.Len())) {
		if r.ContentLength >= 0 {
			piece = r.ContentLength + 1
		}
		if err := budget.Take(r.Context(), int(piece)); err != nil {
			return nil, err
		}
		body.Grow(int(piece) + bytes.MinRead)
		_, err := io.CopyN(&body, r.Body, piece)
		switch {
		case body.Len() > MaxBody:
			return nil, tooLarge
		case errors.Is(err, io.EOF):
			return body.Bytes(), nil
		case err != nil:
			return nil, fmt.Errorf("the body did not arrive whole: %w", err)
		}
	}
}

// refusal is the body of a failed request.
type refusal struct {
	Message  string            `json:"message"`
	Problems []problem.Problem `json:"problems,omitempty"`
}

// writeError answers a failed request with {"message":…,"problems":[…]}. A handler's
// plain error is the caller's fault.
func writeError(err error, c echo.Context) {
	status, message := http.StatusBadRequest, err.Error()
	if known, ok := errors.AsType[*echo.HTTPError](err); ok {
		status, message = known.Code, fmt.Sprint(known.Message)
	} else if errors.Is(err, budget.ErrTooLarge) {
		status = http.StatusRequestEntityTooLarge
	} else if errors.Is(err, context.DeadlineExceeded) {
		status = http.StatusServiceUnavailable
		message = fmt.Sprintf("the work took longer than the service's limit of %.0f seconds; use the snell command on the file, which has no limit, or send less at once", Deadline.Seconds())
	} else if errors.Is(err, budget.ErrBusy) {
		status = http.StatusServiceUnavailable
		c.Response().Header().Set("Retry-After", "1")
	}
	if errors.Is(err, budget.ErrBusy) {
		err = problem.Mark(err, problem.Problem{Kind: problem.Busy, Message: message})
	}
	if !c.Response().Committed {
		_ = c.JSON(status, refusal{message, problem.Of(err)}) // the client has gone
	}
}
