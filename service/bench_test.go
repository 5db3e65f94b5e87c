package service

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"

	. "snell/internal/reference"
)

// BenchmarkGridOfPuts is the whole path from JSON in to JSON out, with no two boundaries alike.
func BenchmarkGridOfPuts(b *testing.B) {
	var years []float64
	var vols [][]float64
	for i := range 300 {
		years, vols = append(years, 0.02+0.0066*float64(i)), append(vols, []float64{0.15 + 0.0013*float64(i)})
	}
	body := Must(json.Marshal(map[string]any{"calls": []any{map[string]any{"fn": "AMERPUT", "args": []any{100, 100, [][]float64{years}, 0.04, 0.015, vols}}}}))
	handler := NewHandler(About{}, slog.Default())
	for b.Loop() {
		answer := httptest.NewRecorder()
		answer.Body = nil
		handler.ServeHTTP(answer, httptest.NewRequest(http.MethodPost, "http://localhost/v1/evaluate", bytes.NewReader(body)))
		if answer.Code != http.StatusOK {
			b.Fatal(answer.Code)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(years)*len(vols)), "ns/price")
}
