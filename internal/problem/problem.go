// Package problem gives an error or a warning a form that a program can act on: its
// kind, the input at fault, and words that name no flag. The command prints a problem
// with its cure; the service sends the parts, so that the pane can mark and name its
// own field. The package belongs to the support layer, and imports nothing of Snell's.
package problem

// Kind is what is wrong with an input.
type Kind string

// The kinds.
const (
	Missing   Kind = "missing"   // it is needed, and was neither given nor found
	Invalid   Kind = "invalid"   // it cannot be read, or is out of range
	Ambiguous Kind = "ambiguous" // it can be read in two ways, and the field settles which
	Doubt     Kind = "doubt"     // it was used, but the result speaks against it
	Note      Kind = "note"      // nothing is wrong; the message says how it was used
	Busy      Kind = "busy"      // the service has no room for the work now
)

// Problem is one thing that is wrong. As an error it is used by pointer.
type Problem struct {
	Kind Kind `json:"kind"`
	// Field is the argument, or the flag without its dashes, that is at fault or would cure it.
	Field string `json:"field,omitempty"`
	// Value is what was received, as a message would show it.
	Value string `json:"value,omitempty"`
	// Message says what is wrong, and names no flag.
	Message string `json:"message"`
	// Cure says what to do at the command line, such as "pass --rate 0.04".
	Cure string `json:"-"`
	// Text is the command's wording, where that is not the message and then the cure.
	Text string `json:"-"`
}

// Error returns the command's wording.
func (p *Problem) Error() string {
	if p.Text != "" {
		return p.Text
	}
	if p.Cure == "" {
		return p.Message
	}
	return p.Message + "; " + p.Cure
}

// marked is an error with its own text, and the problems that it stands for.
type marked struct {
	error
	problems []Problem
}

func (m marked) Unwrap() error { return m.error }

// Mark returns err, with the same text and chain, as standing for some problems. Those
// that err has already are the more exact, and stay. A nil err stays nil.
func Mark(err error, problems ...Problem) error {
	if err == nil || Of(err) != nil {
		return err
	}
	return &marked{err, problems}
}

// Of returns the problems in an error's tree, in order.
func Of(err error) (problems []Problem) {
	switch err := err.(type) {
	case *Problem:
		return []Problem{*err}
	case *marked:
		return err.problems
	case interface{ Unwrap() error }:
		return Of(err.Unwrap())
	case interface{ Unwrap() []error }:
		for _, inner := range err.Unwrap() {
			problems = append(problems, Of(inner)...)
		}
	}
	return problems
}
