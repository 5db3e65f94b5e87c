package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"snell/functions/european"
	"snell/functions/option"
	"snell/internal/doctable"
)

// fill compares snell fill with openpyxl, which only adds the columns.
func fill() {
	doctable.Heading("Rows", "Program", "CPU seconds", "Peak MB")
	for _, rows := range []int{100_000, 1_000_000} {
		writeChain(file("in.xlsx"), rows)
		report := func(name string, command ...string) float64 {
			// GNU time reports the peak of the program alone; a child of this one would inherit ours.
			done := run("", "/usr/bin/time", append([]string{"-f", "%M"}, command...)...)
			words := strings.Fields(done.stderr)
			fmt.Printf("| %d | %s | %.1f | %d |\n", rows, name, done.cpu, must(strconv.Atoi(words[len(words)-1]))>>10)
			return done.cpu
		}
		ours := report("`snell fill`", file("snell"), "fill", file("in.xlsx"), "-o", file("out.xlsx"))
		if rows == 100_000 {
			theirs := report("openpyxl", "/usr/bin/python3", "docs/measure/peer/addcolumns.py", file("in.xlsx"), file("out.xlsx"))
			defer fmt.Printf("\nRatio: %.0f×\n", theirs/ours)
		}
	}
}

// writeChain writes a workbook of 12 columns, with a different vol on every row.
func writeChain(path string, rows int) {
	book := excelize.NewFile()
	defer book.Close()
	out := must(book.NewStreamWriter("Sheet1"))
	check(out.SetRow("A1", []any{"Underlying", "Date", "Type", "Strike", "Expiry", "Spot", "Rate", "Yield", "Bid", "Ask", "Volume", "Open interest"}))
	random, today := rand.New(rand.NewPCG(1, 1)), time.Date(2026, 1, 16, 0, 0, 0, 0, time.UTC)
	for i := range rows {
		days := 7 * (1 + random.IntN(100))
		c := option.Contract{Type: option.Type(1 - i%2*2), Strike: float64(90 + random.IntN(21)), Expiry: float64(days) / 365}
		bid := math.Round(100*european.Price(c, option.Market{Spot: 100, Rate: 0.04, Yield: 0.01, Vol: 0.3 + 0.3*random.Float64()})) / 100
		check(out.SetRow(fmt.Sprint("A", i+2), []any{"XYZ", today, c.Type.String(), c.Strike, today.AddDate(0, 0, days), 100, 0.04, 0.01, bid, bid + 0.25, random.IntN(1000), random.IntN(10000)}))
	}
	check(out.Flush())
	check(book.SaveAs(path))
}
