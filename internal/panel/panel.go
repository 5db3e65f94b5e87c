// Package panel reads the two panels of SPY quotes that may lie in ../shared/panels,
// beside the checkout. They belong to others, and so are not part of the project.
// It is in the support layer.
package panel

import (
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Quote is a closing quote.
type Quote struct {
	Date, Type             string
	Spot, Strike, Bid, Ask float64
	Days                   int // to expiry
}

// Years returns the time to expiry.
func (q Quote) Years() float64 { return float64(q.Days) / 365 }

// Mid returns the middle of the spread.
func (q Quote) Mid() float64 { return (q.Bid + q.Ask) / 2 }

// Panel is a file of quotes.
type Panel struct {
	Name string
	// Rate is the bill rate of the period.
	Rate float64

	file    string
	headers [7]string // of date, expiry, type, spot, strike, bid and ask
}

var (
	// Dense has about 4,000 quotes on each of 12 days.
	Dense = Panel{"SPY 2026", 0.037, "spy-2026-07-22-to-08-11.csv.gz", [7]string{"session_date", "expiry", "right", "underlying_close", "strike", "bid", "ask"}}
	// Long has 20 quotes on each of 167 days.
	Long = Panel{"SPY 2021", 0.0005, "spy-2021-01-to-08.csv.gz", [7]string{"quotedate", "expiration", "type", "underlying_last", "strike", "bid", "ask"}}
)

// Read returns the quotes in the order of their dates. It must run at the top of the checkout.
func (p Panel) Read() ([]Quote, error) {
	file, err := os.Open(filepath.Join("..", "shared", "panels", p.file))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	lines, err := csv.NewReader(text).ReadAll()
	if err != nil {
		return nil, err
	}
	column := map[string]int{}
	for i, header := range lines[0] {
		column[header] = i
	}
	var all []Quote
	for _, line := range lines[1:] {
		field := func(i int) string { return line[column[p.headers[i]]] }
		number := func(i int) float64 {
			x, bad := strconv.ParseFloat(field(i), 64)
			err = errors.Join(err, bad)
			return x
		}
		date, badDate := time.Parse(time.DateOnly, field(0))
		expiry, badExpiry := time.Parse(time.DateOnly, field(1))
		all = append(all, Quote{field(0), strings.ToLower(field(2))[:1], number(3), number(4), number(5), number(6), int(expiry.Sub(date).Hours() / 24)})
		if err = errors.Join(err, badDate, badExpiry); err != nil {
			return nil, fmt.Errorf("%s: %w", p.file, err)
		}
	}
	return all, nil
}
