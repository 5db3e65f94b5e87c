package service

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"

	"github.com/labstack/echo/v4"

	"snell/workbook"
)

// riskQuery is the query of /v1/risk: the flags of snell risk.
type riskQuery struct {
	*fillQuery
	scenarios workbook.Scenarios
	json      bool
}

func newRiskQuery() *riskQuery {
	q := &riskQuery{fillQuery: newFillQuery()}
	q.scenarios.Declare(q.flags)
	q.flags.BoolVar(&q.json, "json", false, "answer with the summary and a row for each position, in the form of /v1/marks")
	return q
}

// risk answers POST /v1/risk. The body is a file of positions, or a form with such a file and any chains.
func risk(c echo.Context) error {
	q := newRiskQuery()
	if err := q.read(c); err != nil {
		return err
	}
	positions, err := readBody(c)
	var quotes []workbook.NamedFile
	kind, params, _ := mime.ParseMediaType(c.Request().Header.Get(echo.HeaderContentType)) // any other body is the file itself
	if err == nil && kind == echo.MIMEMultipartForm {
		positions, quotes, err = formFiles(positions, params["boundary"])
	}
	if err != nil {
		return err
	}
	if q.json {
		q.Format = workbook.CSV
	}
	result, err := workbook.Risk(c.Request().Context(), positions, quotes, q.Options, q.scenarios)
	if err != nil {
		return err
	} else if q.json {
		return sendTable(c, result)
	}
	return sendFile(c, result, "snell-risk")
}

// formFiles returns the parts named positions and quotes.
func formFiles(body []byte, boundary string) (positions []byte, quotes []workbook.NamedFile, err error) {
	form := multipart.NewReader(bytes.NewReader(body), boundary)
	for {
		part, err := form.NextPart()
		if err == io.EOF && positions != nil {
			return positions, quotes, nil
		} else if err == io.EOF {
			return nil, nil, errors.New("the form has no part named positions")
		}
		var data []byte
		if err == nil {
			data, err = io.ReadAll(part)
		}
		switch {
		case err != nil:
			return nil, nil, fmt.Errorf("the form cannot be read: %w", err)
		case part.FormName() == "quotes":
			quotes = append(quotes, workbook.NamedFile{Name: cmp.Or(part.FileName(), "quotes"), Data: data})
		case part.FormName() == "positions" && positions == nil:
			positions = data
		case part.FormName() == "positions":
			return nil, nil, errors.New("the form has two parts named positions; put the positions in one file")
		default:
			return nil, nil, fmt.Errorf("the form has a part named %q, but takes one named positions and any named quotes; other settings go in the query", part.FormName())
		}
	}
}
