package installer

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Plan is a list of steps. Making one changes nothing.
type Plan []step

type step struct {
	what string
	do   func(*journal) error
	// byHand tells the user what to do if the step fails.
	byHand string
	// The failure of an optional step is explained, and the plan goes on. That of any
	// other undoes all that was done.
	optional bool
}

// ErrIncomplete is in the error of a plan that ran to its end, but left steps for the user.
var ErrIncomplete = errors.New("everything else was done")

// Steps says what Run would do.
func (p Plan) Steps() (lines []string) {
	for _, s := range p {
		lines = append(lines, s.what)
	}
	return lines
}

// Run takes the steps, and announces each before it starts.
func (p Plan) Run(ctx context.Context, announce func(what string)) error {
	var done journal
	var skipped []error
	for _, s := range p {
		err := errors.New("interrupted")
		if ctx.Err() == nil {
			announce(s.what)
			err = s.do(&done)
		}
		if err == nil {
			continue
		}
		// Not wrapped, or a cancelled step would hide what became of the earlier ones.
		err = fmt.Errorf("could not %s: %v", s.what, err)
		if s.byHand != "" {
			err = fmt.Errorf("%w\n  %s", err, s.byHand)
		}
		if !s.optional {
			return errors.Join(err, done.rollBack())
		}
		skipped = append(skipped, err)
	}
	if skipped != nil {
		return errors.Join(append(skipped, ErrIncomplete)...)
	}
	return nil
}

// journal holds the means to undo what a plan has done.
type journal []func() error

func (j *journal) onFailure(undo func() error) { *j = append(*j, undo) }

// rollBack undoes everything, latest first, and says how that went.
func (j journal) rollBack() error {
	var failures []error
	for _, undo := range slices.Backward(j) {
		failures = append(failures, undo())
	}
	if err := errors.Join(failures...); err != nil {
		return fmt.Errorf("undoing the earlier steps failed too: %w\n`snell uninstall` removes what is left", err)
	}
	return errors.New("everything was put back as it was")
}

func optional(what, byHand string, do func() error) step {
	return step{what: what, byHand: byHand, optional: true, do: func(*journal) error { return do() }}
}

func (l link) addStep() step    { return optional(l.adding, "By hand: "+l.byHand, l.add) }
func (l link) removeStep() step { return optional(l.removing, "By hand: "+l.undoByHand, l.remove) }
