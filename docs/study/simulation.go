package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"snell/internal/doctable"
)

// outcome is the mean and standard deviation of an estimator.
type outcome struct{ mean, deviation float64 }

// carriere repeats the experiments of his Tables 1 and 3.
func carriere() {
	seed := 0
	row := func(name, options string, repeats int, his outcome) {
		values := make([]float64, repeats)
		for i := range values {
			seed++
			values[i] = value("LSMVALUE", "put", 40, 45, 3, math.Log(1.07), 0, 0.3, 12, nil, fmt.Sprintf("method=spline; knots=7; %s; seed=%d", options, seed))
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		z := (mean - his.mean) / math.Hypot(deviation, his.deviation) * math.Sqrt(float64(repeats))
		fmt.Printf("| %s | %.4f | %.4f | %.1f | %.4f | %.4f |\n", name, mean, his.mean, z, deviation, his.deviation)
	}
	columns := []string{"Mean", "Carriere", "Gap in standard errors", "Deviation", "Carriere"}
	doctable.Heading(append([]string{"Estimator"}, columns...)...)
	row("`iteration`, linear", "estimator=iteration; degree=1; paths=4000", 1000, outcome{7.9507, 0.0937})
	row("`iteration`, quadratic", "estimator=iteration; degree=2; paths=4000", 1000, outcome{7.9481, 0.0933})
	row("`rule`, linear", "estimator=rule; degree=1; paths=4000", 1000, outcome{7.9398, 0.0991})
	row("`rule`, quadratic", "estimator=rule; degree=2; paths=4000", 1000, outcome{7.9413, 0.0998})

	doctable.Heading(append([]string{"Paths"}, columns...)...)
	for i, his := range []outcome{{7.9415, 0.5110}, {7.9482, 0.2901}, {7.9364, 0.2137}, {7.9382, 0.1774}, {7.9431, 0.1532},
		{7.9416, 0.1349}, {7.9405, 0.1240}, {7.9397, 0.1167}, {7.9387, 0.1074}} {
		paths := fmt.Sprint(1000 + 500*i)
		row(paths, "estimator=unbiased; degree=2; training=500; paths="+paths, 2500, his)
	}
}

// puts values Longstaff and Schwartz's twenty.
func puts() {
	doctable.Heading("Spot", "Vol", "Years", "LSMVALUE", "Exact", "Error", "Their simulation")
	for _, p := range doctable.Contracts("published_longstaff_schwartz.csv") {
		x := value("LSMVALUE", "put", p["spot"], p["strike"], p["years"], p["rate"], p["yield"], p["vol"], p["dates"])
		fmt.Printf("| %g | %g | %g | %.4f | %.4f | %+.4f | %.3f |\n", p["spot"], p["vol"], p["years"], x, p["check_price"], x-p["check_price"].(float64), p["simulated"])
	}
}

// maxCalls values the nine calls on the best of several assets.
func maxCalls() {
	doctable.Heading("Assets", "Spot", "Value", "Standard error", "Upper", "Published interval", "LSMVALUE, seconds")
	for _, p := range doctable.Contracts("published_max_call.csv") {
		args := []any{"maxcall", slices.Repeat([]any{p["spot"]}, int(p["assets"].(float64))), p["strike"], p["years"], p["rate"], p["yield"], p["vol"], p["dates"]}
		start := time.Now()
		x := value("LSMVALUE", args...)
		took, r := time.Since(start), report("LSMREPORT", args...)
		fmt.Printf("| %g | %g | %.3f | %.3f | %.3f | %.3f to %.3f | %.1f |\n", p["assets"], p["spot"], x, r["stderr"], r["upper"], p["low"], p["high"], took.Seconds())
	}
}
