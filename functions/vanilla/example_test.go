package vanilla_test

import (
	"fmt"
	"log"

	"snell/functions/option"
	"snell/functions/vanilla"
)

// A call on a stock that pays 7 in half a year (Haug, Haug and Lewis, 2003).
func ExampleOption_Price() {
	call := vanilla.Option{
		Contract:  option.Contract{Type: option.Call, Strike: 100, Expiry: 1},
		Market:    option.Market{Spot: 100, Rate: 0.06, Vol: 0.3},
		Dividends: []option.Dividend{{Time: 0.5, Amount: 7}},
	}
	price, err := call.Price()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", price)
	// Output: 11.6564
}

func ExampleOption_ImpliedVol() {
	put := vanilla.Option{
		Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 1},
		Market:   option.Market{Spot: 100, Rate: 0.05},
	}
	vol, err := put.ImpliedVol(6.0904)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", vol)

	put.Spot = 80
	_, err = put.ImpliedVol(19)
	fmt.Println(err)
	// Output:
	// 0.2000
	// no implied vol: price 19 is below the exercise value 20
}

// The stock goes ex-dividend tomorrow, which is also the day of expiry.
func ExampleOption_ExerciseToday() {
	const day = 1.0 / 365
	call := vanilla.Option{
		Contract:  option.Contract{Type: option.Call, Strike: 600, Expiry: day},
		Market:    option.Market{Rate: 0.04, Vol: 0.15},
		Dividends: []option.Dividend{{Time: day, Amount: 1.8}},
	}
	for _, call.Spot = range []float64{600.25, 603} {
		exercise, err := call.ExerciseToday(day)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(call.Spot, exercise)
	}
	// Output:
	// 600.25 false
	// 603 true
}
