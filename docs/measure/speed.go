package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"snell/internal/doctable"
	"snell/internal/panel"
)

// speed compares the service's CPU time, JSON included, with QuantLib's on the same contracts.
func speed() {
	s := serve()
	defer s.stop()
	doctable.Heading("CPU time", "Snell", "QuantLib", "Ratio")
	price := vanilla(s)
	dividends(s)
	heston(s)
	peak := simulation()

	doctable.Heading("Cost in prices", "All Greeks", "Implied vol", "Both")
	greeksAndVol(s, price)
	spyDay(s)
	fmt.Printf("\nThe first price comes %v after the start of the process (the median of nine). The simulation's peak memory is %d MB.\n", firstPrice(), peak)
}

func firstPrice() time.Duration {
	var waits []time.Duration
	for range 9 {
		s := serve()
		s.stop()
		waits = append(waits, s.firstAnswer)
	}
	slices.Sort(waits)
	return waits[len(waits)/2].Round(time.Millisecond)
}

func compare(what string, ours, theirs, scale float64, unit string) {
	fmt.Printf("| %s | %.3g %s | %.3g %[3]s | %.0[5]f× |\n", what, ours*scale, unit, theirs*scale, theirs/ours)
}

// agree stops the run if a timed result is wrong.
func agree(got any, want, within float64) {
	if x, ok := got.(float64); !ok || math.Abs(x-want) > within {
		panic(fmt.Sprintf("got %v, want %v", got, want))
	}
}

const expiries, vols = 500, 400

// putGrids returns calls for two million puts, no two with the same boundary.
func putGrids() (calls []call) {
	for i := range 10 {
		calls = append(calls, call{"AMERPUT", []any{100, 100, row(series(0.02, 0.004, expiries)), 0.04 + float64(i)/1000, 0.015, series(0.15, 0.001, vols)}})
	}
	return calls
}

// vanilla returns the seconds for a price.
func vanilla(s *service) float64 {
	ours, cells := s.timed(putGrids()...)
	ours /= float64(len(cells))
	portable := serve("SNELL_KERNEL=portable")
	defer portable.stop()
	slower, _ := portable.timed(putGrids()...)

	run("", "g++", "-O2", "docs/measure/peer/qlpeer.cpp", "-o", file("qlpeer"), "-lQuantLib")
	const stride = 7
	sample := []string{"type,spot,strike,years,rate,yield,vol"}
	for i := 0; i < expiries*vols; i += stride {
		sample = append(sample, fmt.Sprintf("put,100,100,%g,0.04,0.015,%g", 0.02+0.004*float64(i%expiries), 0.15+0.001*float64(i/expiries)))
	}
	peer := func(scheme string, within float64) float64 {
		done := run(strings.Join(sample, "\n"), file("qlpeer"), scheme)
		for i, text := range strings.Fields(done.stdout) {
			agree(cells[i*stride], must(strconv.ParseFloat(text, 64)), within)
		}
		return must(strconv.ParseFloat(strings.TrimSpace(done.stderr), 64)) / 1e6
	}
	fast := peer("fast", 0.02)
	compare("A put, against its fast scheme", ours, fast, 1e6, "µs")
	compare("A put, against its accurate scheme", ours, peer("accurate", 0.001), 1e6, "µs")
	compare("A put on the portable path, against its fast scheme", slower/float64(len(cells)), fast, 1e6, "µs")
	return ours
}

// engine returns QuantLib's seconds for each of some contracts.
func engine(name string, contracts ...map[string]any) float64 {
	done := run(string(must(json.Marshal(contracts))), "/usr/bin/python3", "docs/measure/peer/qlengines.py", name)
	return must(strconv.ParseFloat(strings.TrimSpace(done.stdout), 64)) / float64(len(contracts))
}

func heston(s *service) {
	all := doctable.Contracts("american_heston.csv")[:8]
	var calls []call
	for _, c := range all {
		model := fmt.Sprintf("v0=%v; kappa=%v; theta=%v; volofvol=%v; rho=%v", c["v0"], c["kappa"], c["theta"], c["vol_of_vol"], c["rho"])
		calls = append(calls, call{"SVPRICE", []any{c["type"], c["spot"], c["strike"], c["years"], c["rate"], c["yield"], model}})
	}
	ours, cells := s.timed(calls...)
	for i, cell := range cells {
		agree(cell, all[i]["adi_price"].(float64), 0.005)
	}
	compare("Heston's model, against its 200 × 200 × 80 grid", ours/float64(len(calls)), engine("heston", all...), 1e3, "ms")
}

// simulation returns the peak megabytes of a service that has done nothing else.
func simulation() int {
	s := serve()
	defer s.stop()
	var calls []call
	for seed := range 5 {
		calls = append(calls, call{"LSMVALUE", []any{"put", 36, 40, 1, 0.06, 0, 0.2, 50, nil, fmt.Sprint("paths=100000; seed=", seed)}})
	}
	ours, cells := s.timed(calls...)
	agree(cells[0], 4.4778, 0.005)
	theirs := engine("lsm", map[string]any{"type": "put", "spot": 36, "strike": 40, "years": 1, "rate": 0.06, "yield": 0, "vol": 0.2})
	compare("100,000 paths × 50 dates, against MCAmericanEngine", ours/float64(len(calls)), theirs, 1, "s")
	return s.megabytes("VmHWM")
}

func greeksAndVol(s *service, price float64) {
	var greeks, implied []call
	for _, grid := range putGrids() {
		rate := grid.Args[3]
		greeks = append(greeks, call{"AMERGREEKS", []any{"put", 100, 100, 1, rate, 0.015, series(0.15, 4e-6, 100_000)}})
		implied = append(implied, call{"AMERIV", []any{"put", series(2, 0.025, vols), 100, 100, grid.Args[2], rate, 0.015}})
	}
	forGreeks, cells := s.timed(greeks...)
	forGreeks /= float64(len(cells)/6) * price
	forVol, cells := s.timed(implied...)
	forVol /= float64(len(cells)) * price
	fmt.Printf("| No dividends | %.1f | %.1f | %.1f |\n", forGreeks, forVol, forGreeks+forVol)
}

// spyDay times a day of real quotes with quarterly dividends, if the panel is there.
func spyDay(s *service) {
	quotes, err := panel.Dense.Read()
	if err != nil {
		fmt.Println("| SPY:", err, "|")
		return
	}
	var paid [][]float64
	for days := 58.0; days < 900; days += 91 {
		paid = append(paid, []float64{days / 365, 1.9})
	}
	columns := func(rows [][]any) (split [4][][]any) {
		for _, row := range rows {
			for i := range split {
				split[i] = append(split[i], row[i:i+1])
			}
		}
		return split
	}
	var rows, solved [][]any
	for _, q := range quotes {
		if q.Date == quotes[0].Date && q.Days > 0 && q.Bid > 0 {
			rows = append(rows, []any{q.Type, q.Strike, q.Years(), q.Mid()})
		}
	}
	const copies = 10 // so that the clock's hundredths of a second do not show
	c, spot := columns(slices.Repeat(rows, copies)), quotes[0].Spot
	forVol, cells := s.timed(call{"AMERIV", []any{c[0], c[3], spot, c[1], c[2], panel.Dense.Rate, 0, paid}})
	for i, vol := range cells {
		if _, ok := vol.(float64); ok {
			solved = append(solved, append(rows[i%len(rows)][:3:3], vol))
		}
	}
	c = columns(solved)
	args := []any{c[0], spot, c[1], c[2], panel.Dense.Rate, 0, c[3], paid}
	price, _ := s.timed(call{"AMERPRICE", args})
	forGreeks, _ := s.timed(call{"AMERGREEKS", args})
	fmt.Printf("| A day of SPY with quarterly dividends: %d contracts, priced in %.0f µs each | %.1f | %.1f | %.1f |\n", len(solved)/copies, 1e6*price/float64(len(solved)), forGreeks/price, forVol/price, (forGreeks+forVol)/price)
}
