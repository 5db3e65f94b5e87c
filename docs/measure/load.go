package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"snell/functions/budget"
	"snell/internal/doctable"
)

// load puts the service under steady work, long work and too much work.
func load() {
	latency()
	overload()
	soak()
}

// failed reports whether an answer is anything but numbers.
func failed(status int, body []byte) bool {
	return status != http.StatusOK || bytes.Contains(body, []byte(`"error"`))
}

// latency times quick cells while two long simulations run.
func latency() {
	s := serve()
	defer s.stop()
	var busy sync.WaitGroup
	var over atomic.Bool
	for seed := range 2 {
		busy.Go(func() {
			defer over.Store(true)
			s.timed(call{"LSMVALUE", []any{"maxcall", series(100, 0, 5), 100, 3, 0.05, 0.1, 0.2, 9, nil, fmt.Sprint("paths=3000000; seed=", seed)}})
		})
	}
	var waits []time.Duration
	for !over.Load() {
		time.Sleep(5 * time.Millisecond)
		start := time.Now()
		if status, body := s.post(batch(call{"AMERPUT", []any{100, 90 + 20*rand.Float64(), 1, 0.05, 0, 0.2}})); failed(status, body) {
			panic(string(body))
		}
		waits = append(waits, time.Since(start))
	}
	busy.Wait()
	slices.Sort(waits)
	fmt.Printf("Beside two simulations, %d quick cells: median %v, 99th percentile %v, longest %v\n", len(waits), waits[len(waits)/2], waits[len(waits)*99/100], waits[len(waits)-1])
}

// overload has 32 clients each ask at once for a grid near the largest.
func overload() {
	s := serve()
	defer s.stop()
	var clients sync.WaitGroup
	var answered, refused, late atomic.Int64
	for i := range 32 {
		clients.Go(func() {
			status, body := s.post(batch(call{"AMERPUT", []any{100 + i, series(50, 0.05, 2000), row(series(0.1, 0.001, 3000)), 0.05, 0, 0.2}}))
			switch {
			case !failed(status, body):
				answered.Add(1)
			case bytes.Contains(body, []byte(budget.ErrBusy)):
				refused.Add(1)
			case bytes.Contains(body, []byte("ran out of time")):
				late.Add(1)
			default:
				fmt.Printf("FAILED: %.200s\n", body)
			}
		})
	}
	clients.Wait()
	fmt.Printf("32 grids of 6 million cells at once: %d answered, %d told that the service is busy, %d out of time, %.1f CPU seconds, peak %d MB\n", answered.Load(), refused.Load(), late.Load(), s.cpu(), s.megabytes("VmHWM"))
}

// soak has 32 clients send a desk's mix of calls for five minutes. No two are alike, so the caches fill.
func soak() {
	s := serve()
	defer s.stop()
	var clients sync.WaitGroup
	var calls, failures atomic.Int64
	const minutes = 5
	end := time.Now().Add(minutes * time.Minute)
	for range 32 {
		clients.Go(func() {
			for time.Now().Before(end) {
				vol := 0.1 + rand.Float64()
				mix := []call{{"AMERCALL", []any{100, 100, 0.5, 0.05, 0, vol, [][]float64{{0.25, 1}}}}, {"AMERIV", []any{"put", 10 * vol, 100, 100, 0.5, 0.05, 0}},
					{"AMERGREEKS", []any{"put", 100, series(80, 1, 40), 1, 0.05, 0.01, vol}}, {"EXREGION", []any{"put", 100, 1, 0.05, 0, vol}},
					{"AMERPUT", []any{100, 100, 30, 0.05, 0, 3 + vol}}} // the last is outside the table
				calls.Add(int64(len(mix)))
				if failed(s.post(batch(mix...))) {
					failures.Add(1)
				}
			}
		})
	}
	doctable.Heading("Minute", "Calls so far", "Failed requests", "Resident MB")
	for minute := range minutes {
		time.Sleep(time.Minute)
		fmt.Printf("| %d | %d | %d | %d |\n", minute+1, calls.Load(), failures.Load(), s.megabytes("VmRSS"))
	}
	clients.Wait()
}
