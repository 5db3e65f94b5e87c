package service

import (
	"errors"

	"github.com/spf13/pflag"

	"snell/internal/problem"
)

// refuseParameter marks an error as the fault of a query's parameter. The problem's
// message is the reason alone, without the flag's name that pflag puts before it.
func refuseParameter(name, value string, err error) error {
	reason := err
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		reason = invalid.Unwrap()
	}
	return problem.Mark(err, problem.Problem{Kind: problem.Invalid, Field: name, Value: value, Message: reason.Error()})
}
