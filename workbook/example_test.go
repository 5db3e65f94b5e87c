package workbook_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"strconv"

	"snell/functions/outputs"
	"snell/workbook"
)

// Fill takes the bytes of a CSV file or a workbook, and gives them back with new columns.
func ExampleFill() {
	const chain = `type,spot,strike,years,rate,market
put,100,100,1,0.05,6.0904
call,100,100,1,0.05,10.4506
`
	options := workbook.Options{OwnMarks: true, Outputs: outputs.List{outputs.Delta}}
	result, err := workbook.Fill(context.Background(), []byte(chain), options)
	if err != nil {
		log.Fatal(err)
	}
	var filled bytes.Buffer // or a file; set options.Format to workbook.XLSX for a workbook
	if err := result.Write(&filled); err != nil {
		log.Fatal(err)
	}

	rows, err := csv.NewReader(&filled).ReadAll()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q\n", rows[0][6:])
	for _, row := range rows[1:] {
		iv, _ := strconv.ParseFloat(row[6], 64)
		delta, _ := strconv.ParseFloat(row[7], 64)
		fmt.Printf("%s: vol %.4f, delta %.3f\n", row[0], iv, delta)
	}
	fmt.Println(result.Summary[len(result.Summary)-1])
	// Output:
	// ["Snell IV" "Snell delta" "Snell note"]
	// put: vol 0.2000, delta -0.411
	// call: vol 0.2000, delta 0.637
	// 2 contracts: 2 with an implied vol, 0 with a note
}
