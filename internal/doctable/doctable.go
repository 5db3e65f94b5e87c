// Package doctable serves the programs that make the manual's tables.
// It is in the support layer.
package doctable

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// Heading starts a Markdown table on standard output.
func Heading(names ...string) {
	fmt.Printf("\n| %s |\n|%s\n", strings.Join(names, " | "), strings.Repeat("---|", len(names)))
}

// Contracts reads a file in testdata, by row and column name. A field is a float64 if it is a
// number, and else a string. It must run at the top of the checkout, and panics on a fault.
func Contracts(name string) (all []map[string]any) {
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		panic(err)
	}
	lines, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		panic(err)
	}
	for _, line := range lines[1:] {
		contract := map[string]any{}
		for i, field := range line {
			contract[lines[0][i]] = field
			if x, err := strconv.ParseFloat(field, 64); err == nil {
				contract[lines[0][i]] = x
			}
		}
		all = append(all, contract)
	}
	return all
}
