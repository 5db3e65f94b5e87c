package stochvol

import (
	"context"

	"snell/functions/european"
	"snell/functions/option"
)

// Premiums returns what early exercise adds to contracts of one type and positive expiry, with
// a constant yield and no cash dividends. It is the difference of an American and a European
// value from the same meshes, whose errors nearly cancel.
func (m *Model) Premiums(ctx context.Context, contracts []option.Contract, market option.Market) ([]float64, error) {
	o := m.plainOption(contracts[0], market)
	if p := o.problem(); !p.paysNow() || p.deviation() < instant {
		return make([]float64, len(contracts)), nil
	}
	premiums, err := o.drafts(ctx, contracts, 0)
	if err != nil {
		return nil, err
	}
	o.Style = option.European
	held, err := o.drafts(ctx, contracts, 0)
	if err != nil {
		return nil, err
	}
	for i := range premiums {
		premiums[i] = max(premiums[i]-held[i], 0)
	}
	return premiums, nil
}

// Draft returns the value from one pair of coarse meshes, with no check that they agree. It is
// for searches: good to about 3e-5 of the strike in a seventh of the time of Price. Expiry is positive.
func (o *Option) Draft(ctx context.Context) (float64, error) {
	values, err := o.drafts(ctx, []option.Contract{o.Contract}, european.LogMoneyness(o.Contract, o.Market))
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// draftSize gives 36 × 16 × 40 intervals, and twice that.
const draftSize = 2

// drafts reads the values of contracts that differ in strike alone from one pair of solutions,
// as the value is homogeneous in spot and strike. With cash dividends there must be just one.
func (o *Option) drafts(ctx context.Context, contracts []option.Contract, focus float64) ([]float64, error) {
	values := make([]float64, len(contracts))
	for level, weight := range []float64{-1.0 / 3, 4.0 / 3} { // Richardson's
		f, err := o.problem().solve(ctx, focus, resolution{draftSize, level})
		if err != nil {
			return nil, err
		}
		s := f.section()
		for i, c := range contracts {
			values[i] += weight * c.Strike * s.at(european.LogMoneyness(c, o.Market))
		}
	}
	return values, nil
}
