package risk

import (
	"math"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/internal/marks"
)

// Notice is a night on which a position's holder should exercise, if the spot stays where it is.
type Notice struct {
	marks.Advice
	// Years is the time until that night, and ExDate the time until the ex-date that brings it about, or 0.
	Years, ExDate float64
	// Stake is the money that exercising then gains the holder of the whole position.
	Stake float64
	// Expires says that it is the option's last night.
	Expires bool
}

// Horizon is how far ahead ex-dates are looked at, in days.
const Horizon = 14

// Tonight returns the advice on a position now. It is empty for stock and for a European option before expiry.
func (p *Position) Tonight(eve float64) (n Notice, err error) {
	switch {
	case p.Stock() || p.Style == option.European && p.Expiry > 0:
		return n, nil
	case p.Expiry == 0:
		worth := p.Type.Sign() * (p.Spot - p.Strike)
		return Notice{Advice: marks.Advice{Boundary: p.Strike, Exercise: worth > 0, Gain: min(worth, 0)}, Expires: true}, nil
	}
	n.Advice, err = p.Advise(eve, true)
	n.Stake, n.Expires = n.Gain*math.Abs(p.Shares), p.Holder != nil && n.Boundary == p.Strike && n.Gain == 0
	if n.Eve && p.Type == option.Call {
		n.ExDate = p.Dividends[0].Time
	}
	return n, err
}

// AtExDates returns the first night, after tonight, on which an ex-date within the Horizon calls for
// exercise: for a call its eve, and for a put the day itself. The spot only falls by the dividends.
func (p *Position) AtExDates() (n Notice, found bool, err error) {
	if p.Stock() || p.Style == option.European {
		return n, false, nil
	}
	for _, d := range p.Dividends {
		if d.Time > (Horizon+1e-6)/calendar.DaysPerYear {
			break
		}
		years := p.night(d.Time)
		if years <= 0 || years > p.Expiry {
			continue
		}
		then := Position{Mark: p.After(years), Shares: p.Shares}
		if then.Spot <= 0 {
			break
		}
		if n, err = then.Tonight(d.Time - years + 1e-9); err != nil || n.Exercise {
			n.Years, n.ExDate = years, d.Time
			return n, err == nil, err
		}
	}
	return Notice{}, false, nil
}

// night returns the years until the close at which an ex-date, so many years off, bears on the position.
func (p *Position) night(exDate float64) float64 {
	const day = 1.0 / calendar.DaysPerYear
	switch {
	case p.Holder != nil:
		return p.Holder.CloseNear(p.Now, exDate, p.Type == option.Call)
	case p.Type == option.Call:
		return exDate - day
	}
	return exDate
}
