package stochvol

import (
	"context"
	"fmt"
	"math"

	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/vanilla"
)

// Option is an American or European call or put under a model. The market's Vol is ignored,
// and its Yield is today's.
type Option struct {
	vanilla.Option
	Model *Model
}

// Price returns the value of an American option with a constant yield and no cash dividends.
// The market's Vol and the model's Yield are ignored; [Option.Price] takes all of them.
func (m *Model) Price(ctx context.Context, c option.Contract, market option.Market) (float64, error) {
	return m.plainOption(c, market).Price(ctx)
}

func (m Model) plainOption(c option.Contract, market option.Market) *Option {
	m.Yield = nil
	return &Option{vanilla.Option{Contract: c, Market: market}, &m}
}

func (o *Option) problem() *problem {
	p := &problem{Model: o.Model, kind: o.Type, style: o.Style, years: o.Expiry, rate: o.Rate, yield: o.Yield}
	for _, d := range o.Dividends {
		p.dividends = append(p.dividends, option.Dividend{Time: d.Time, Amount: d.Amount / o.Strike})
	}
	return p
}

// instant is a deviation of ln S so small that the variance has no time to matter.
const instant = 1e-7

// Price returns the option's value. It extrapolates from two meshes (Richardson), refines them
// while they differ, and gives no value if they still do.
func (o *Option) Price(ctx context.Context) (float64, error) {
	if o.Expiry == 0 {
		return o.Payoff(o.Spot), nil
	}
	p := o.problem()
	return p.remembered(ctx, fmt.Sprintln("price", o.Spot, o.Strike, o.Dividends), func() (float64, error) { return o.price(ctx, p) })
}

func (o *Option) price(ctx context.Context, p *problem) (float64, error) {
	floor := 0.0
	if o.Style == option.American {
		floor = o.Payoff(o.Spot)
	}
	if p.deviation() < instant {
		steady := o.Option
		steady.Vol = math.Sqrt(p.meanVariance(o.Expiry))
		return steady.Price()
	}
	if p.Kind == Heston && p.plain() { // where the formula fails, the mesh serves alone
		if held, err := p.Europeans(ctx, []option.Contract{o.Contract}, o.Market); err == nil {
			floor = max(floor, held[0])
			if !p.paysNow() {
				return floor, nil
			}
		}
	}
	value, err := p.value(ctx, european.LogMoneyness(o.Contract, o.Market))
	return max(o.Strike*value, floor), err
}
