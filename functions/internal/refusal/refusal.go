// Package refusal holds the errors that an engine returns when the cure depends on how it was
// called. The engine says what is wrong; the catalogue, which knows the functions and their
// options, adds where to mend it. It belongs to the engines layer.
package refusal

import "errors"

// The errors that the catalogue knows a cure for.
var (
	ErrEscrow   = errors.New("they cannot be escrowed")
	ErrOneAsset = errors.New("which is on one asset")
	ErrWork     = errors.New("lower dates, or paths")
	ErrMemory   = errors.New("lower paths or training")
)

// Setting is a setting of a method, such as its number of paths, that does not suit the contract.
type Setting struct {
	Name string
	// Problem follows the name, as in "is 10, but it must be below 5".
	Problem string
}

func (e *Setting) Error() string { return e.Name + " " + e.Problem }
