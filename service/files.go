package service

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/spf13/pflag"

	"snell/functions/calendar"
	"snell/workbook"
	"snell/workbook/formula"
	"snell/workbook/templates"
)

var fileTypes = map[workbook.Format]string{
	workbook.CSV:  "text/csv",
	workbook.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	workbook.XLSM: "application/vnd.ms-excel.sheet.macroEnabled.12",
}

// fillQuery is the query of /v1/fill and /v1/chain: the command's flags, and a few more.
type fillQuery struct {
	workbook.Options
	flags     *pflag.FlagSet
	dividends string
}

func newFillQuery() *fillQuery {
	q := &fillQuery{flags: pflag.NewFlagSet("", pflag.ContinueOnError)}
	q.Declare(q.flags, &q.dividends)
	q.flags.Lookup("dividends").Usage = "ex-dates and cash amounts, as {2026-03-20,1.7;2026-06-18,1.8}"
	q.flags.Lookup("rates").Usage = "a zero curve, as {1M,0.043;1Y,0.04}"
	q.flags.Lookup("events").Usage = "earnings dates, as {2026-04-30;2026-07-30}"
	q.flags.Func("format", "xlsx, xlsm or csv; the file's own if left out", func(text string) error {
		if q.Format = workbook.Format(strings.ToLower(text)); fileTypes[q.Format] == "" {
			return errors.New("it must be xlsx, xlsm or csv")
		}
		return nil
	})
	return q
}

func (q *fillQuery) read(c echo.Context) error {
	query, err := parseQuery(c.QueryString())
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		flag := q.flags.Lookup(name)
		if flag == nil {
			var names []string
			q.flags.VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
			return fmt.Errorf("there is no parameter %q; the parameters are %s", name, strings.Join(names, ", "))
		}
		for _, value := range query[name] {
			if value == "" {
				value = flag.NoOptDefVal
			}
			if err := q.flags.Set(name, value); err != nil {
				return refuseParameter(name, value, err)
			}
		}
	}
	if q.flags.Changed("dividends") && !workbook.IsLiteral(q.dividends) {
		return errors.New("the service reads no files: give dividends as {2026-03-20,1.7;2026-06-18,1.8}")
	} else if q.flags.Changed("dividends") {
		err = q.SetDividends(c.Request().Context(), []byte(q.dividends))
	}
	if err != nil {
		return err
	}
	return q.LoadLists(c.Request().Context(), func(string) ([]byte, error) {
		return nil, errors.New("the service reads no files: give an array in braces, with commas between columns and semicolons between rows")
	})
}

// parseQuery allows the semicolons of arrays and options, which url.ParseQuery refuses.
func parseQuery(raw string) (url.Values, error) {
	query, err := url.ParseQuery(strings.ReplaceAll(raw, ";", "%3B"))
	if err != nil {
		return nil, fmt.Errorf("the query cannot be read (%w); write a percent sign as %%25", err)
	}
	return query, nil
}

func fill(c echo.Context) error {
	q := newFillQuery()
	if err := q.read(c); err != nil {
		return err
	}
	return answerWithFile(c, func(body []byte) (*workbook.Result, error) {
		return workbook.Fill(c.Request().Context(), body, q.Options)
	})
}

func recalc(c echo.Context) error {
	if c.QueryString() != "" {
		return errors.New("/v1/recalc takes no parameters")
	}
	return answerWithFile(c, func(body []byte) (*workbook.Result, error) {
		result, listed, err := workbook.RecalcWith(c.Request().Context(), body, formula.Options{Now: calendar.FromTime(time.Now())})
		if err == nil {
			c.Response().Header().Set("Snell-Listed", strconv.Itoa(listed))
		}
		return result, err
	})
}

func answerWithFile(c echo.Context, work func(body []byte) (*workbook.Result, error)) error {
	body, err := readBody(c)
	if err != nil {
		return err
	}
	result, err := work(body)
	if err != nil {
		return err
	}
	return sendFile(c, result, "snell")
}

// sendFile answers with a file, and with its summary in Snell-Summary headers. The file
// is made whole first, so that a failure cannot pass for a short file.
func sendFile(c echo.Context, result *workbook.Result, name string) error {
	if err := c.Request().Context().Err(); err != nil {
		return err
	}
	var file bytes.Buffer
	if err := result.Write(&file); err != nil {
		return err
	}
	const most = 60 // clients limit the headers that they take
	lines := result.Summary
	if len(lines) > most {
		lines = append(lines[:most-2:most-2], fmt.Sprintf("and %d more lines, which the snell command prints", len(lines)-most+1), lines[len(lines)-1])
	}
	header := c.Response().Header()
	for _, line := range lines {
		header.Add("Snell-Summary", strings.Map(func(r rune) rune {
			if r < ' ' || r > '~' {
				return '?'
			}
			return r
		}, line[:min(len(line), 500)]))
	}
	header.Set(echo.HeaderContentDisposition, fmt.Sprintf(`attachment; filename="%s.%s"`, name, result.Format))
	return c.Blob(http.StatusOK, fileTypes[result.Format], file.Bytes())
}

func listTemplates(c echo.Context) error {
	return c.JSON(http.StatusOK, object{"templates": templates.All()})
}

func template(c echo.Context) error {
	t, err := templates.Find(strings.TrimSuffix(c.Param("name"), ".xlsx"))
	if err != nil {
		return echo.NewHTTPError(http.StatusNotFound, err.Error())
	}
	result, err := t.Make(c.Request().Context())
	if err != nil {
		return err
	}
	return sendFile(c, result, "snell-"+t.Name)
}
