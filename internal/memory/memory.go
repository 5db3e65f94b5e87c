// Package memory turns running out of memory into an error. Go ends a program whose allocation
// fails, so work that may outgrow a cap has to be stopped before that. It is in the numerics layer, beside budget.
//
// It reads the caps that Linux sets, on the address space (ulimit -v) and on a control group, has
// the collector keep below them, and ends the work's context once what is live nears them. Other
// systems page, and have no such caps.
package memory

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"snell/functions/budget"
)

// Exhausted is the refusal of work that does not fit.
type Exhausted struct{ Room int64 } // in bytes

func (e Exhausted) Error() string {
	return fmt.Sprintf("the work does not fit in the %d MB that the cap on memory leaves; raise the cap (ulimit -v, or the container's), or split the file", e.Room>>20)
}

// The shares of the room at which the collector works its hardest, and at which work is refused.
// The rest is for what is allocated between two looks, and for gaps in the heap.
const collectAt, refuseAt = 0.8, 0.7

// Guard returns the context for some work. Call finish with the work's error, once it is over: it
// returns that, or [Exhausted] if the guard was what stopped it.
func Guard(ctx context.Context) (_ context.Context, finish func(error) error) {
	return guard(ctx, room)
}

// guard takes the function that says how many bytes the runtime can have in all, or false if there is no cap.
func guard(outer context.Context, room func() (int64, bool)) (_ context.Context, finish func(error) error) {
	if _, capped := room(); !capped {
		return outer, func(err error) error { return err }
	}
	ctx, cancel := context.WithCancelCause(outer)
	before := debug.SetMemoryLimit(-1)
	admit := func(more int) error {
		most, _ := room() // it shrinks as threads start
		debug.SetMemoryLimit(min(before, int64(collectAt*float64(most))))
		fits := func(metric string) bool { return float64(read(metric)+int64(more)) <= refuseAt*float64(most) }
		if more == 0 && fits(liveBytes) || fits(objectBytes) {
			return nil
		}
		runtime.GC()
		if !fits(liveBytes) {
			cancel(Exhausted{most})
		}
		return ctx.Err()
	}
	ask := func(more int) error {
		if more < large { // the next look will find it
			return nil
		}
		return admit(3 * more) // it must lie in one piece, and the heap has gaps
	}
	var watching sync.WaitGroup
	watching.Go(func() {
		for ctx.Err() == nil && admit(0) == nil {
			time.Sleep(10 * time.Millisecond)
		}
	})
	return budget.Ask(ctx, ask), func(err error) error {
		cancel(nil)
		watching.Wait()
		debug.SetMemoryLimit(before)
		if exhausted, ok := context.Cause(ctx).(Exhausted); ok && errors.Is(err, context.Canceled) {
			return exhausted
		}
		return err
	}
}

// large is the size from which an allocation is looked at before it is made.
const large = 4 << 20

// The runtime's measures.
const (
	liveBytes   = "/gc/heap/live:bytes"                // at the last collection
	objectBytes = "/memory/classes/heap/objects:bytes" // with the garbage since
	totalBytes  = "/memory/classes/total:bytes"
)

func read(metric string) int64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
