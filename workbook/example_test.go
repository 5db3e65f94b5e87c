package workbook_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"strings"

	"snell/functions/outputs"
	"snell/workbook"
)

// Fill takes the bytes of a CSV file or a workbook, and gives them back with new columns.
func ExampleFill() {
	const chain = "type,strike,years,spot,rate,yield,price\nput,100,1,100,0.05,0,6.0904\n"
	result, err := workbook.Fill(context.Background(), []byte(chain), workbook.Options{Outputs: outputs.List{outputs.Delta}})
	if err != nil {
		log.Fatal(err)
	}
	var filled strings.Builder
	if err := result.Write(&filled); err != nil {
		log.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(filled.String())).ReadAll()
	if err != nil {
		log.Fatal(err)
	}
	for column := 7; column < 9; column++ {
		fmt.Printf("%s: %.6s\n", rows[0][column], rows[1][column])
	}
	// Output:
	// Snell IV: 0.2000
	// Snell delta: -0.411
}
