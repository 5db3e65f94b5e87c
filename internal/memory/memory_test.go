package memory

import (
	"context"
	"errors"
	"runtime"
	"runtime/debug"
	"testing"

	"snell/functions/budget"
)

const testRoom = 100 << 20

func capped() (int64, bool) { return testRoom, true }

func TestALargeAllocationIsRefusedBeforeItIsMade(t *testing.T) {
	before := debug.SetMemoryLimit(-1)
	ctx, finish := guard(t.Context(), capped)
	if err := budget.Take(ctx, testRoom/5); err != nil || debug.SetMemoryLimit(-1) >= testRoom {
		t.Errorf("a fifth of the room: %v, and the collector's limit is %d", err, debug.SetMemoryLimit(-1))
	}
	if err := finish(budget.Take(ctx, testRoom/4)); err != (Exhausted{testRoom}) || debug.SetMemoryLimit(-1) != before {
		t.Errorf("a quarter of the room: %v, and the collector's limit is %d", err, debug.SetMemoryLimit(-1))
	}
}

func TestWorkThatNeverAsksIsStoppedToo(t *testing.T) {
	ctx, finish := guard(t.Context(), capped)
	held := make([]byte, testRoom*3/4)
	runtime.GC()
	<-ctx.Done()
	runtime.KeepAlive(held)
	if err := finish(ctx.Err()); err != (Exhausted{testRoom}) {
		t.Error(err)
	}
	runtime.GC()
}

func TestOtherEndsAreLeftAsTheyAre(t *testing.T) {
	outer, cancel := context.WithCancel(t.Context())
	ctx, finish := guard(outer, capped)
	cancel()
	if err := finish(ctx.Err()); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	ctx, finish = guard(t.Context(), func() (int64, bool) { return 0, false })
	if err := finish(budget.Take(ctx, 1<<30)); err != nil {
		t.Error("with no cap:", err)
	}
}
