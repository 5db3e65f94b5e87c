package functions

import (
	"errors"
	"fmt"

	"snell/functions/cell"
	"snell/functions/internal/refusal"
	"snell/internal/problem"
)

// refusal marks an error as the fault of an argument's cell. A nil error stays nil.
func (p *Param) refusal(v cell.Value, err error) error {
	if err == nil {
		return nil
	}
	return problem.Mark(err, problem.Problem{Kind: problem.Invalid, Field: p.Name, Value: v.Quoted(), Message: err.Error()})
}

// rangeRefusal is refusal for an argument that has no one cell at fault.
func (p *Param) rangeRefusal(err error) error {
	if err == nil {
		return nil
	}
	return problem.Mark(err, problem.Problem{Kind: problem.Invalid, Field: p.Name, Message: err.Error()})
}

// cured adds to an engine's error the cure in a spreadsheet, of which engines know nothing.
func cured(err error) error {
	if setting, ok := err.(*refusal.Setting); ok {
		return fmt.Errorf("%s in options %s", setting.Name, setting.Problem)
	}
	switch {
	case errors.Is(err, refusal.ErrEscrow):
		return fmt.Errorf("%w; AMERPRICE has no such limit", err)
	case errors.Is(err, refusal.ErrOneAsset):
		return fmt.Errorf("%w; this family does not spill, so pass single values, or a payoff such as maxcall or basketput", err)
	case errors.Is(err, refusal.ErrWork), errors.Is(err, refusal.ErrMemory):
		return fmt.Errorf("%w in options", err)
	}
	return err
}
