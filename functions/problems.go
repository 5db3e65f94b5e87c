package functions

import (
	"snell/functions/cell"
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
