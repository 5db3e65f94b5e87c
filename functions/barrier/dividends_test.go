package barrier

import (
	"math"
	"testing"

	"snell/functions/option"
	"snell/functions/vanilla"
	. "snell/internal/reference"
)

func TestKnockInAndDividendReferences(t *testing.T) {
	kinds := map[string]Kind{"up-out": UpOut, "down-out": DownOut, "up-in": UpIn, "down-in": DownIn}
	for file, promise := range map[string]float64{"american_knock_in.csv": 2e-7, "barrier_cash_dividends.csv": 3e-6} {
		rows := Load(t, file)
		for _, row := range rows[:Tries(len(rows))] {
			c, m := row.Option()
			o := Option{Contract: c, Market: m, Kind: kinds[row["kind"]], Barrier: row.Number("barrier"), Rebate: row.Number("rebate")}
			Near(t, row, Must(o.PriceWith(row.Dividends())), row.Number("price"), row.Tolerance()+promise*c.Strike)
		}
	}
}

func TestDividendLimits(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 0.5}, Market: option.Market{Spot: 100, Rate: 0.05, Vol: 0.1}, Rebate: 2}
	at := func(kind Kind, barrier float64, dividends ...option.Dividend) float64 {
		o.Kind, o.Barrier = kind, barrier
		return Must(o.PriceWith(dividends))
	}
	whole := func(d option.Dividend) float64 {
		return Must((&vanilla.Option{Contract: o.Contract, Market: o.Market, Dividends: []option.Dividend{d}}).Price())
	}
	const promise = 3e-4 // for a strike of 100
	for kind, barrier := range map[Kind]float64{UpOut: 104, DownOut: 97, UpIn: 104, DownIn: 97} {
		Near(t, "a tiny dividend", at(kind, barrier, option.Dividend{Time: 0.2, Amount: 1e-9}), at(kind, barrier), promise)
	}
	usual, huge := option.Dividend{Time: 0.2, Amount: 1}, option.Dividend{Time: 0.2, Amount: 70}
	Near(t, "a far knock-out", at(UpOut, 300, usual), whole(usual), 0)
	Near(t, "a far knock-in", at(DownIn, 30, usual), 2*math.Exp(-0.025), 1e-15)
	Near(t, "through a knock-in", at(DownIn, 101, usual), whole(usual), 0)
	Near(t, "through a knock-out", at(DownOut, 101, usual), 2, 0)
	Near(t, "a barrier that only the dividend reaches", at(DownIn, 55, huge), whole(huge), promise)
	o.Strike = 10
	Near(t, "a rebate that is sure to be paid on the ex-date", at(DownOut, 55, huge), 2*math.Exp(-0.01), promise)
}
