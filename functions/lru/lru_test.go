package lru

import (
	"context"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/synctest"

	"pgregory.net/rapid"
)

// The model is a list, oldest first, cut from the front until it fits.
func TestAgainstAList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const limit = 10
		cache, total := New[int, int](limit), 0
		var model []entry[int, int]
		for step := range 200 {
			key := rapid.IntRange(0, 7).Draw(t, "key")
			i := slices.IndexFunc(model, func(e entry[int, int]) bool { return e.key == key })
			if rapid.Bool().Draw(t, "get") {
				value, ok := cache.Get(key)
				if ok != (i >= 0) || ok && value != model[i].value {
					t.Fatalf("got %v, %v; the list is %v", value, ok, model)
				} else if ok {
					model = slices.Concat(model[:i], model[i+1:], model[i:i+1])
				}
				continue
			}
			cost := rapid.IntRange(1, limit+1).Draw(t, "cost")
			cache.Put(key, step, cost)
			if i < 0 && cost <= limit {
				model, total = append(model, entry[int, int]{key, step, cost}), total+cost
			}
			for total > limit {
				model, total = model[1:], total-model[0].cost
			}
		}
	})
}

func TestComputeBuildsOnceAndKeepsNoFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cache, builds, finish := New[string, int](10), 0, make(chan error)
		type answer struct {
			value int
			err   error
		}
		answers := make(chan answer, 4)
		ask := func(ctx context.Context) {
			go func() {
				value, err := cache.Compute(ctx, "key", func() (int, int, error) {
					builds++
					return builds, 1, <-finish
				})
				answers <- answer{value, err}
			}()
			synctest.Wait()
		}
		impatient, leave := context.WithCancel(t.Context())
		for _, ctx := range []context.Context{t.Context(), t.Context(), t.Context(), impatient} {
			ask(ctx)
		}
		leave()
		if a := <-answers; !errors.Is(a.err, context.Canceled) || builds != 1 {
			t.Errorf("one that left got %v, after %d builds", a, builds)
		}
		finish <- io.EOF
		if a := <-answers; a.err != io.EOF {
			t.Errorf("the first got %v", a)
		}
		finish <- nil
		ask(t.Context())
		for range 3 {
			if a := <-answers; a != (answer{2, nil}) {
				t.Errorf("the others got %v", a)
			}
		}
	})
}
