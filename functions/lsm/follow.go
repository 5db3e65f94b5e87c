package lsm

// policy says when to exercise.
type policy struct {
	// dates decides on each date but the last, and touches within the step up to each date.
	dates, touches rule
	// coarse passes over the minor moments, as if the steps were twice as long.
	coarse bool
	// floored waits wherever that is sure to be worth more than exercise.
	floored bool
}

// never returns the policy of a European option.
func (w *world) never() *policy {
	return &policy{dates: make(rule, len(w.Dates)-1), touches: make(rule, len(w.Dates))}
}

// follow moves a state on from a date until the policy stops it, or it expires. It returns
// the date, and what is paid in today's money. After exercise on a touch, the state is that at
// the end of the step, which is a stopping time too.
func (k *walker) follow(p *policy, state []float64, from int) (date int, paid float64) {
	for date = from + 1; ; date++ {
		k.advance(state, date)
		if k.touch < len(state) && k.takesTouch(p, state, date) {
			return date, k.touchPays(state)
		}
		reward := k.reward(state, date)
		if date == len(p.dates) || reward > 0 && k.stops(p, state, date, reward) {
			return date, reward * k.discounts[date]
		}
	}
}

// stops reports whether the policy exercises on a date before the last, for the positive reward
// of the state in view.
func (k *walker) stops(p *policy, state []float64, date int, reward float64) bool {
	piece := p.dates[date].in(k.region(), reward)
	if piece == nil {
		return false
	}
	x := state // with a width of 1, the spot is the only variable
	if k.width > 1 {
		k.x = k.variables(k.x[:0], state, reward)
		x = k.x
	}
	return reward >= piece.At(x, &k.scratch) && (!p.floored || reward*k.discounts[date] >= k.floor(state, date))
}

// takesTouch reports whether the policy exercises on a touch in the step up to a date.
func (k *walker) takesTouch(p *policy, state []float64, date int) bool {
	reward := k.offered(state, p.coarse)
	if reward == 0 {
		return false
	}
	piece := p.touches[date].in(uint8(state[k.touch+touchSurface]), reward)
	if piece == nil {
		return false
	}
	k.x = k.touchVariables(k.x[:0], state)
	return reward >= piece.At(k.x, &k.scratch)
}

// trial follows the policy once from a state at a date, and returns what it pays less the
// controls' surprise, given their values at that state.
func (k *walker) trial(p *policy, state []float64, from int, betas, start []float64) float64 {
	date, paid := k.follow(p, state, from)
	k.x = k.controls(k.x[:0], state, date)
	for j, beta := range betas {
		paid -= beta * (k.x[j] - start[j])
	}
	return paid
}
