package market

import (
	"context"
	"math"

	"snell/functions/parallel"
	"snell/functions/vanilla"
)

// Sample is a price from a panel of many moments, in the market of its own moment.
type Sample struct {
	vanilla.Option
	Price, Noise float64
	// Scale takes its vol to the level that the surface is to have.
	Scale float64
}

// Pool fits vols to samples, and not to the market's own quotes. Each group, in rising order of
// time, makes one smile. Moments differ in their weekdays, so the clock is the calendar's.
func (m *Market) Pool(ctx context.Context, groups [][]Sample) (*Vols, error) {
	smiles := make([]*smile, len(groups))
	err := parallel.Each(ctx, len(groups), func(i int) {
		var marks []mark
		time := 0.0
		for n, s := range groups[i] {
			time += (s.Expiry - time) / float64(n+1)
			if mark, ok := newMark(s.Option, s.Price, s.Noise); ok {
				mark.logVol += math.Log(s.Scale)
				marks = append(marks, mark)
			}
		}
		smiles[i] = newSmile(time, marks)
	})
	if err != nil {
		return nil, err
	}
	v, err := m.smoothed(ctx, smiles)
	if err != nil {
		return nil, err
	}
	v.setClock(clock{}, nil)
	return v, nil
}
