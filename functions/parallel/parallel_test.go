package parallel

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"pgregory.net/rapid"
)

func TestEveryItemOnceInTheSameRanges(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, chunk := rapid.IntRange(0, 100).Draw(t, "n"), rapid.IntRange(1, 30).Draw(t, "chunk")
		visits := make([]int, n)
		err := For(context.Background(), n, chunk, func(from, to int) {
			if from%chunk != 0 || to != min(from+chunk, n) || from == to && n > 0 {
				panic("a range is wrong")
			}
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		err = errors.Join(err, Each(context.Background(), n, func(i int) { visits[i]++ }))
		if err != nil || !slices.Equal(visits, slices.Repeat([]int{2}, n)) {
			t.Fatal(visits, err)
		}
	})
}

func TestOneItemOnEachCore(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	for n, want := range map[int]int64{2: 2, 10: 3} {
		synctest.Test(t, func(t *testing.T) {
			var started atomic.Int64
			release := make(chan struct{})
			go Each(context.Background(), n, func(int) {
				started.Add(1)
				<-release
			})
			synctest.Wait()
			if started.Load() != want {
				t.Errorf("%d of %d items run at once", started.Load(), n)
			}
			close(release)
		})
	}
}

func TestWorkStops(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	defer cancel()
	done := 0
	for _, n := range []int{10, 1} {
		if err := Each(ctx, n, func(int) { done++; cancel() }); !errors.Is(err, context.Canceled) || done != 1 {
			t.Errorf("%d items were done: %v", done, err)
		}
	}
	runtime.GOMAXPROCS(4)
	defer func() {
		if p := recover(); p != "fault" {
			t.Errorf("the panic is %v", p)
		}
	}()
	Each(t.Context(), 10, func(int) { panic("fault") })
}

func TestWatchSeesTheOutermostLoop(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	ctx, look := Watch(t.Context())
	var seen []Progress
	for range 2 {
		For(ctx, 3, 2, func(int, int) {
			Each(ctx, 5, func(int) {})
			seen = append(seen, look())
		})
	}
	if seen[0].Loop == seen[2].Loop || !slices.Equal(append(seen, look()), []Progress{{seen[0].Loop, 2, 3}, {seen[0].Loop, 3, 3}, {seen[2].Loop, 2, 3}, {seen[2].Loop, 3, 3}, {}}) {
		t.Error(seen)
	}
}
