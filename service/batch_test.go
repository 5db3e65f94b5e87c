package service

import (
	"context"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"snell/functions"
	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/service/wire"
)

// The calls are slow enough to be kept, and differ only in their function or in one argument.
func TestTheCacheNeverShows(t *testing.T) {
	handler := NewHandler(About{}, slog.New(slog.DiscardHandler))
	ask := func(method, target, body string) string {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(method, "http://localhost"+target, strings.NewReader(body)))
		return w.Body.String()
	}
	var dividends [][]any
	for i := range 24 {
		dividends = append(dividends, []any{float64(i+1) / 25, 0.5})
	}
	literal, asJSON := cell.Literal(cell.Of(dividends)), Must(wire.Grid(cell.Of(dividends)).MarshalJSON())
	for range 2 {
		for _, name := range []string{"AMERCALL", "AMERPUT"} {
			for _, strike := range []int{95, 105} {
				want := functions.Named(name).Call(t.Context(), functions.Example{Args: []any{100, strike, 1, 0.05, 0, 0.2, dividends}}.Grids()...).Cells[0].String()
				plain := ask("GET", fmt.Sprintf("/v1/fn/%s?spot=100&strike=%d&expiry=1&rate=0.05&vol=0.2&dividends=%s", name, strike, literal), "")
				batch := ask("POST", "/v1/evaluate", fmt.Sprintf(`{"calls":[{"fn":%q,"args":[100,%d,1,0.05,0,0.2,%s]}]}`, name, strike, asJSON))
				if plain != want || batch != `{"results":[[[`+want+"]]]}\n" {
					t.Errorf("%s at %d gives %s and %s, want %s", name, strike, plain, batch, want)
				}
			}
		}
	}
}

func TestEveryCallOfABatchGetsItsOwnResult(t *testing.T) {
	var calls []string
	for i := range 300 { // at expiry, so that each is worth i; a third are slow, and half are repeats
		name, steps := "AMERPRICE", ""
		if i%3 == 0 {
			name, steps = "AMERTREE", ",1"
		}
		calls = append(calls, fmt.Sprintf(`{"fn":%q,"args":["put",1,%d,0,0,0,0.2%s]}`, name, i%150+1, steps))
	}
	for i, g := range newScheduler().run(t.Context(), Must(wire.Decode(t.Context(), []byte(`{"calls":[`+strings.Join(calls, ",")+"]}")))) {
		if !slices.Equal(g.Cells, []cell.Value{cell.Number(float64(i % 150))}) {
			t.Errorf("call %d gives %s", i, cell.Literal(g))
		}
	}
}

func TestASlowCallWaitsForAPlace(t *testing.T) {
	s := newScheduler()
	for range cap(s.slow) {
		s.slow <- struct{}{}
	}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	slow := functions.Named("AMERTREE")
	call := &wire.Call{Args: slow.Example.Grids()}
	if _, message := s.call(gone, slow, call).Cells[0].Failure(); !strings.Contains(message, "cancelled") {
		t.Errorf("got %q", message)
	}
	<-s.slow
	if g := s.call(t.Context(), slow, call); g.Cells[0].Kind() != cell.KindNumber || len(s.slow) != cap(s.slow)-1 {
		t.Errorf("got %s, and %d places are taken", cell.Literal(g), len(s.slow))
	}
}

func TestAResultWeighsWhatItHolds(t *testing.T) {
	numbers, texts, failures := cell.Of(make([]float64, 100)), cell.Column(cell.Texts(make([]string, 100)...)), cell.Column(slices.Repeat([]cell.Value{cell.Error(cell.NoValue, "")}, 100))
	if w := weight(numbers); w <= 100*cell.Size || w > 200*cell.Size || weight(texts) < 100*100 || weight(failures) != weight(texts) {
		t.Error(w, weight(texts), weight(failures))
	}
}
