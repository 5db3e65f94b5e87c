package installer

import (
	"context"
	"errors"
	"strings"
	"testing"

	"snell/installer/installtest"
)

func TestPlan(t *testing.T) {
	var events []string
	note := func(event string, err error) func() error {
		return func() error {
			events = append(events, event)
			return err
		}
	}
	undoable := func(name string, undoing error) step {
		return step{what: name, do: func(j *journal) error {
			j.onFailure(note("undo-"+name, undoing))
			return note(name, nil)()
		}}
	}
	broken := step{what: "break", byHand: "mend it", do: func(*journal) error { return errors.New("no room") }}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	for _, c := range []struct {
		plan         Plan
		events, says string
	}{
		{Plan{undoable("a", nil), undoable("b", nil), broken, undoable("c", nil)}, "a b undo-b undo-a", "could not break: no room\n  mend it\neverything was put back"},
		{Plan{undoable("a", nil), undoable("b", errors.New("stuck")), broken}, "a b undo-b undo-a", "failed too: stuck"},
		{Plan{undoable("a", nil), optional("ask", "click", note("ask", errors.New("refused"))), undoable("b", nil)}, "a ask b", "refused\n  click\neverything else was done"},
		{Plan{undoable("a", nil), optional("wait", "", func() error { interrupt(); return nil }), undoable("b", nil)}, "a undo-a", "put back"},
	} {
		events = nil
		err := c.plan.Run(ctx, func(string) {})
		if got := strings.Join(events, " "); err == nil || got != c.events {
			t.Fatalf("did %q with error %v, want %q and an error", got, err, c.events)
		}
		installtest.Contains(t, err.Error(), c.says)
	}
}
