package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"snell/internal/doctable"
)

// limits shows that work past a limit is refused at once, and that work below it costs in proportion.
func limits() {
	refusals()
	scaling()
}

func put(strike any) call { return call{"AMERPUT", []any{100, strike, 1, 0.05, 0, 0.2}} }

func simulated(payoff string, paths int) call {
	return call{"LSMVALUE", []any{payoff, 36, 40, 1, 0.06, 0, 0.2, 50, nil, fmt.Sprint("paths=", paths)}}
}

func learnt(method string, rows int) call {
	random, quotes := rand.New(rand.NewPCG(1, 1)), [][]any{{"type", "spot", "strike", "years", "market"}}
	for range rows {
		strike := 90 + 20*random.Float64()
		quotes = append(quotes, []any{"p", 100, float32(strike), 1 + random.IntN(3), float32(12 + (strike-100)/2)})
	}
	return call{"NPPRICE", []any{quotes, "put", 100, 100, 2, nil, nil, nil, "method=" + method}}
}

func refusals() {
	doctable.Heading("Past the limit on", "CPU seconds", "Peak MB")
	for _, c := range []struct {
		limit string
		body  []byte
	}{
		{"body", bytes.Repeat([]byte(" "), 65<<20)},
		{"cells", batch(call{"AMERPUT", []any{100, series(1, 1, 10_000), row(series(0.1, 0.001, 10_000)), 0.05, 0, 0.2}})},
		{"calls", batch(slices.Repeat([]call{put(100)}, 200_001)...)},
		{"paths", batch(simulated("put", 1e9))},
		{"steps", batch(call{"AMERTREE", []any{"put", 100, 100, 1, 0.05, 0, 0.2, 1e9}})},
		{"formula depth", batch(simulated(strings.Repeat("(", 4000)+"S"+strings.Repeat(")", 4000), 1000))},
		{"quotes", batch(learnt("kernel", 600_001))},
	} {
		s := serve()
		before := s.cpu()
		status, body := s.post(c.body)
		took, peak := s.cpu()-before, s.megabytes("VmHWM")
		s.stop()
		if !failed(status, body) {
			panic(c.limit + " was not refused")
		}
		fmt.Printf("| %s | %.2f | %d |\n", c.limit, took, peak)
	}

	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	must(must(archive.Create("xl/workbook.xml")).Write(make([]byte, 256<<20)))
	check(archive.Close())
	check(os.WriteFile(file("bomb.xlsx"), bomb.Bytes(), 0o600))
	message, cpu, peak := capped("fill", file("bomb.xlsx"))
	if !strings.Contains(message, "limit") {
		panic("zip expansion was not refused: " + message)
	}
	fmt.Printf("| zip expansion | %.2f | %d |\n", cpu, peak)
}

func scaling() {
	doctable.Heading("Input", "Size", "CPU seconds", "At ten times the size", "Ratio")
	for _, c := range []struct {
		name string
		size int
		body func(size int) []byte
	}{
		{"cells", 300_000, func(n int) []byte { return batch(put(series(90, 20/float64(n), n))) }},
		{"calls", 20_000, func(n int) []byte {
			calls := make([]call, n)
			for i := range calls {
				calls[i] = put(90 + 20*rand.Float64())
			}
			return batch(calls...)
		}},
		{"paths", 100_000, func(n int) []byte { return batch(simulated("put", n)) }},
		{"quotes, surface", 50_000, func(n int) []byte { return batch(learnt("surface", n)) }},
		{"quotes, kernel", 50_000, func(n int) []byte { return batch(learnt("kernel", n)) }},
		{"quotes, basis", 50_000, func(n int) []byte { return batch(learnt("basis", n)) }},
	} {
		seconds := func(size int) float64 {
			s := serve()
			defer s.stop()
			if status, body := s.post(c.body(size)); failed(status, body) {
				panic(fmt.Sprintf("%s: %.200s", c.name, body))
			}
			return s.cpu()
		}
		small, large := seconds(c.size), seconds(10*c.size)
		fmt.Printf("| %s | %d | %.2f | %.2f | %.1f |\n", c.name, c.size, small, large, large/small)
	}
}
