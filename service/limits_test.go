package service

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"snell/functions/budget"
	. "snell/internal/reference"
	"snell/service/wire"
)

// A hundredth of the largest batch of Greeks, with every argument, must fit a hundredth of the memory.
func TestTheLargestBatchFitsTheBudget(t *testing.T) {
	var calls []string
	for i := range wire.MaxCalls / 100 {
		calls = append(calls, fmt.Sprintf(`{"fn":"AMERGREEKS","args":["put",100,%v,46500,0.05,0.01,0.2,null,46377,"price,delta,gamma,theta,vega,rho"]}`, 90+float64(i)/100))
	}
	body := []byte(`{"calls":[` + strings.Join(calls, ",") + "]}")
	ctx, release := budget.NewPool(MemoryBudget / 100).Open(t.Context())
	defer release()
	Must(0, budget.Take(ctx, len(body)))
	for _, result := range newScheduler().run(ctx, Must(wire.Decode(ctx, body))) {
		if code, message := result.Cells[0].Failure(); code != "" {
			t.Fatal(message)
		}
	}
}

func TestRecalcStopsAtItsDeadlineAndSaysSo(t *testing.T) {
	book := excelize.NewFile()
	Must(0, book.SetCellFormula("Sheet1", "A1", "AMERPUT(100,SUM(MAP(SEQUENCE(1000000),LAMBDA(n,SUM(SEQUENCE(n))))),1,0,0,0.2)")) // hours of work
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	request := httptest.NewRequestWithContext(ctx, http.MethodPost, "http://localhost/v1/recalc", bytes.NewReader(Must(book.WriteToBuffer()).Bytes()))
	answer := httptest.NewRecorder()
	NewHandler(About{}, slog.New(slog.DiscardHandler)).ServeHTTP(answer, request)
	if answer.Code != http.StatusServiceUnavailable || !strings.Contains(answer.Body.String(), "limit of 50 seconds; use the snell command") {
		t.Error(answer.Code, answer.Body)
	}
}
