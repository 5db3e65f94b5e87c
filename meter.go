package main

import (
	"context"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"snell/functions/parallel"
)

// meter draws the progress of work that may be over at once or take minutes. It shows the count
// that it is given, or else that of a long parallel loop, or else a spinner with the time taken.
type meter struct {
	done, total atomic.Int64
	stop        func() // removes it
}

// startMeter returns a meter, and the context for the work. Only a terminal is drawn on.
func startMeter(cmd *cobra.Command, doing string) (context.Context, *meter) {
	terminal, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return cmd.Context(), &meter{stop: func() {}}
	}
	return drawMeter(cmd.Context(), terminal, doing, 150*time.Millisecond)
}

func (m *meter) advance(more, total int) {
	m.done.Add(int64(more))
	m.total.Store(int64(total))
}

// drawMeter draws at each tick but the first, so that quick work shows nothing.
func drawMeter(ctx context.Context, w io.Writer, doing string, tick time.Duration) (context.Context, *meter) {
	ctx, look := parallel.Watch(ctx)
	over, gone := make(chan struct{}), make(chan struct{})
	m := &meter{stop: func() {
		close(over)
		<-gone
	}}
	go func() {
		defer close(gone)
		ticker := time.NewTicker(tick)
		defer ticker.Stop()
		b := bar{w: w, doing: doing}
		defer b.clear()
		var before parallel.Progress
		for ticks := 0; ; ticks++ {
			select {
			case <-over:
				return
			case <-ticker.C:
			}
			done, total := m.done.Load(), m.total.Load()
			loop := look()
			if total == 0 && loop.Loop == before.Loop {
				done, total = loop.Done, loop.Total
			}
			before = loop
			if ticks > 0 {
				b.draw(done, total)
			}
		}
	}()
	return ctx, m
}

// bar is a progress bar whose total can change, or be 0 for unknown. One that cannot be drawn is
// no reason to stop, so errors are dropped.
type bar struct {
	w     io.Writer
	doing string
	total int64
	shown *progressbar.ProgressBar
}

func (b *bar) draw(done, total int64) {
	if b.shown == nil || total != b.total {
		b.clear()
		length := total
		if total == 0 {
			length = -1 // a spinner
		}
		b.total = total
		b.shown = progressbar.NewOptions64(length, progressbar.OptionSetWriter(b.w), progressbar.OptionSetDescription(b.doing),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	if total == 0 {
		_ = b.shown.Add(1)
		return
	}
	_ = b.shown.Set64(min(done, total-1)) // a full bar is not drawn again
}

func (b *bar) clear() {
	if b.shown != nil {
		_ = b.shown.Clear()
	}
}
