package service

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/internal/problem"
	"snell/service/wire"
	"snell/workbook"
	"snell/workbook/sheet"
)

const (
	originHelp = "the cell at which the grid begins; A1 if left out"
	targetHelp = "the first column for the formulas; the next after the grid if left out"
)

// newGridQuery returns the query of a route that takes cells from a sheet, and their place once it is read.
func newGridQuery() (*fillQuery, *workbook.Place) {
	q, place := newFillQuery(), &workbook.Place{}
	q.flags.Func("origin", originHelp, func(text string) (err error) {
		var ok bool
		if place.Row, place.Col, ok = sheet.ParseAddress(text); !ok || min(place.Row, place.Col) < 0 {
			err = errors.New("it must be a cell such as B3")
		}
		return err
	})
	q.flags.Func("dates", datesHelp, func(text string) (err error) {
		place.Date1904, err = dates1904(text)
		return err
	})
	return q, place
}

// decodeGrid reads a body that is a grid or {"grid":…}.
func decodeGrid(c echo.Context, body []byte) (cell.Grid, error) {
	if bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) {
		var wrapped struct{ Grid json.RawMessage }
		if err := json.Unmarshal(body, &wrapped); err != nil || wrapped.Grid == nil {
			return cell.Grid{}, errors.New(`the body must be a grid, an array of rows, or {"grid":…}`)
		}
		body = wrapped.Grid
	}
	return wire.DecodeGrid(c.Request().Context(), body)
}

// describeChain answers POST /v1/chain.
func describeChain(c echo.Context) error {
	q, place := newGridQuery()
	q.flags.Func("target", targetHelp, func(text string) (err error) {
		if _, place.Target, _ = sheet.ParseAddress(text); place.Target <= 0 {
			err = errors.New("it must be a column such as K")
		}
		return err
	})
	if err := q.read(c); err != nil {
		return err
	}
	body, err := readBody(c)
	if err != nil {
		return err
	}
	grid, err := decodeGrid(c, body)
	if err != nil {
		return err
	}
	reading, err := workbook.Describe(c.Request().Context(), grid, *place, q.Options)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, reading)
}

// marks answers POST /v1/marks, whose body is a file, or a grid if it is sent as JSON.
func marks(c echo.Context) error {
	q, place := newGridQuery()
	if err := q.read(c); err != nil {
		return err
	}
	body, err := readBody(c)
	if err != nil {
		return err
	}
	q.Tidy, q.Format = true, workbook.CSV
	var result *workbook.Result
	if strings.HasPrefix(c.Request().Header.Get(echo.HeaderContentType), echo.MIMEApplicationJSON) {
		var grid cell.Grid
		if grid, err = decodeGrid(c, body); err == nil {
			result, err = workbook.TidyGrid(c.Request().Context(), grid, *place, q.Options)
		}
	} else {
		result, err = workbook.Fill(c.Request().Context(), body, q.Options)
	}
	if err != nil {
		return err
	}
	return sendTable(c, result)
}

// sendTable answers with a tidy table in CSV as {"summary":[problem,…],"columns":[…],"rows":[[…],…]}.
func sendTable(c echo.Context, result *workbook.Result) error {
	var text bytes.Buffer
	if err := result.Write(&text); err != nil {
		return err
	}
	// The text, and JSON that is at most twice as long, each in a buffer that grows by doubling.
	if err := budget.Take(c.Request().Context(), 6*text.Len()); err != nil {
		return err
	}
	table := csv.NewReader(&text)
	columns, err := table.Read()
	if err != nil {
		return err
	}
	reply, _ := json.Marshal(object{"summary": typedSummary(result), "columns": columns}) // strings always marshal
	reply = append(reply[:len(reply)-1], `,"rows":[`...)
	for {
		fields, err := table.Read()
		if errors.Is(err, io.EOF) {
			return c.JSONBlob(http.StatusOK, append(bytes.TrimSuffix(reply, []byte(",")), "]}\n"...))
		} else if err != nil {
			return err
		}
		reply = append(reply, '[')
		for _, field := range fields {
			reply = append(wire.AppendCell(reply, cell.Parse(field)), ',')
		}
		reply = append(reply[:len(reply)-1], "],"...)
	}
}

// typedSummary returns each line of a summary as a problem. A line may have been worded
// from several: their messages, which name no flag, take their places in it.
func typedSummary(result *workbook.Result) []problem.Problem {
	lines := make([]problem.Problem, len(result.Summary))
	for i, text := range result.Summary {
		line := problem.Problem{Kind: problem.Note, Message: text}
		if topic, rest, _ := strings.Cut(text, ": "); topic == "doubt" || topic == "warning" {
			line = problem.Problem{Kind: problem.Doubt, Message: rest}
		}
		for _, p := range result.Problems {
			before, after, found := strings.Cut(line.Message, p.Error())
			if !found {
				continue
			}
			line.Message, line.Field, line.Value = before+p.Message+after, p.Field, p.Value
			if p.Kind != problem.Note {
				line.Kind = p.Kind
			}
		}
		lines[i] = line
	}
	return lines
}
