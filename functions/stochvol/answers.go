package stochvol

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"snell/functions/budget"
	"snell/functions/lru"
	"snell/functions/option"
)

// answer is a price or a boundary, or the finding that there is none.
type answer struct {
	value float64
	none  error
}

// answerBytes is the memory of an answer in the cache, with its key and the cache's own.
const answerBytes = 256

// answers lets a long column that ran out of time go on from where it stopped. The sections alone
// would not: a column that overfills their cache loses its first cells before it comes round again.
// This holds 65,536, or half an hour's work.
var answers = lru.New[[sha256.Size]byte, answer](16 << 20)

// terms prints all that a solution depends on.
func (p *problem) terms() string {
	return fmt.Sprintln(p.Kind, p.V0, p.Kappa, p.Theta, p.VolOfVol, p.Rho, p.Yield, p.kind, p.style, p.years, p.rate, p.yield, p.dividends, p.heldThrough)
}

// remembered returns what find does, which depends on the problem and the question alone.
func (p *problem) remembered(ctx context.Context, question string, find func() (float64, error)) (float64, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	a, err := answers.Compute(ctx, sha256.Sum256([]byte(p.terms()+question)), func() (answer, int, error) {
		value, err := find()
		if ctx.Err() != nil { // a step that was cut short may have been passed over
			return answer{}, 0, ctx.Err()
		}
		if _, none := errors.AsType[option.NoValue](err); none && !budget.Refused(err) {
			return answer{none: err}, answerBytes, nil
		}
		return answer{value: value}, answerBytes, err
	})
	if err != nil {
		return 0, err
	}
	return a.value, a.none
}
