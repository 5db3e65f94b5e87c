package templates

import (
	"math"
	"math/rand/v2"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/stochvol"
)

// session is a simulated trading day's close.
type session struct {
	date calendar.Date
	option.Market
}

// studyRate is below the yield of the simulated index, so that its calls are exercised early.
const studyRate = 0.03

// sessions simulates an index with a random vol and yield, on the weekdays up to today.
func sessions(days int, random *rand.Rand) []session {
	model := stochvol.Model{Kind: stochvol.LogVariance, Kappa: 4, Theta: 0.03, VolOfVol: 2, Rho: -0.6, Yield: &stochvol.Yield{Kappa: 6, Theta: 0.05, Vol: 0.025}}
	const dt = 1.0 / 252
	stride, state, spot := model.Stride(dt), stochvol.Point{Variance: model.Theta, Yield: model.Yield.Theta}, 100.0
	all := make([]session, days)
	for i := range all {
		shock, _ := stride.Next(&state, random)
		spot *= math.Exp(shock + 0.04*dt)
		back := days - 1 - i // today is a Friday
		all[i] = session{today - calendar.Date(back/5*7+back%5),
			option.Market{Spot: cents(spot), Rate: studyRate, Yield: cents(100*state.Yield) / 100, Vol: math.Sqrt(state.Variance)}}
	}
	return all
}

func cents(x float64) float64 { return math.Round(100*x) / 100 }
