package budget

import (
	"context"
	"testing"
	"testing/synctest"
)

const mb = 1 << 20

// taking starts a Take, lets it run until it ends or waits, and returns where its error will come.
func taking(ctx context.Context, bytes int) chan error {
	result := make(chan error, 1)
	go func() { result <- Take(ctx, bytes) }()
	synctest.Wait()
	return result
}

func expect(t *testing.T, what string, result chan error, want error) {
	t.Helper()
	synctest.Wait()
	if len(result) == 0 {
		t.Fatalf("%s still waits", what)
	}
	if err := <-result; err != want {
		t.Fatalf("%s: got %v, want %v", what, err, want)
	}
}

// Of a pool of 80 MB, large requests may use 70.
func TestWorkWaitsForMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := NewPool(80 * mb)
		first, releaseFirst := pool.Open(t.Context())
		second, _ := pool.Open(t.Context())
		single, _ := pool.Open(t.Context())
		impatient, leave := context.WithCancel(t.Context())
		impatient, _ = pool.Open(impatient)

		expect(t, "more than the pool", taking(first, 71*mb), ErrTooLarge)
		expect(t, "the first", taking(first, 70*mb), nil)
		waiting, leaving := taking(second, 50*mb), taking(impatient, 50*mb)
		expect(t, "a small request", taking(single, mb), nil)
		if len(waiting)+len(leaving) > 0 {
			t.Fatal("a request did not wait")
		}
		leave()
		expect(t, "one whose time is up", leaving, ErrBusy)
		releaseFirst()
		expect(t, "the second", waiting, nil)
	})
}

func TestTheYoungestGivesWayWhenAllWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := NewPool(80 * mb)
		older, _ := pool.Open(t.Context())
		younger, release := pool.Open(t.Context())
		expect(t, "the older", taking(older, 30*mb), nil)
		expect(t, "the younger", taking(younger, 30*mb), nil)
		second, first := taking(younger, 30*mb), taking(older, 30*mb)
		expect(t, "the younger, again", second, ErrBusy)
		release()
		expect(t, "the older, again", first, nil)
	})
}

func TestAPartIsGivenBackEarly(t *testing.T) {
	ctx, _ := NewPool(80 * mb).Open(t.Context())
	for range 3 {
		part, release := Part(ctx)
		if err := Take(part, 60*mb); err != nil {
			t.Fatal(err)
		}
		release()
	}
}
