package boundary

import (
	"math"
	"testing"

	"snell/functions/kernel"
	"snell/internal/reference"
)

func eachTile(n *node, visit func(*tile)) {
	if n.tile != nil {
		visit(n.tile)
		return
	}
	eachTile(n.child[0], visit)
	eachTile(n.child[1], visit)
}

// The generator holds today's boundary to 2e-6 at its samples; between them, twice that.
// This is also the check that table.bin is current.
func TestEveryTileMatchesTheSolver(t *testing.T) {
	dice := reference.NewDice(1)
	for ch := range Charts {
		eachTile(table()[ch], func(tile *tile) {
			p := ch.Put(tile.box.At(Point{dice.Between(-1, 1), dice.Between(-1, 1), dice.Between(-1, 0.9)}))
			var e Entry
			if !Lookup(&e, p, p.LogLimit()) {
				t.Fatalf("%+v is not in the table", p)
			}
			if dice.IntN(10) < reference.Tries(10) {
				reference.Near(t, p, p.V*e.Today(), p.V*reference.Must(Solve(p)).Depth(1), 4e-6)
			}
		})
	}
}

// Each side of an edge is within 4e-6 of the truth in the boundary, as above.
func TestTilesMeetAtTheirEdges(t *testing.T) {
	dice := reference.NewDice(2)
	for ch := range Charts {
		eachTile(table()[ch], func(own *tile) {
			for axis := range 3 {
				x := Point{dice.Between(-1, 1), dice.Between(-1, 1), dice.Between(-1, 1)}
				x[axis] = 1
				here := Entry{at: own.box.At(x)}
				if here.at[axis] == ch.Domain().High[axis] {
					continue
				}
				n, there := table()[ch], here
				for n.tile == nil {
					n = n.child[map[bool]int{true: 1}[here.at[n.axis] >= n.cut]]
				}
				if n.tile == own || !here.read(own) || !there.read(n.tile) {
					t.Fatalf("no tile lies beyond %v", here.at)
				}
				reference.Near(t, here.at, here.at[0]*here.Today(), here.at[0]*there.Today(), 8e-6)
			}
		})
	}
}

func TestChartsInvertAndDifferentiate(t *testing.T) {
	for ch, p := range []Put{{0.3, 0.05, 0.02}, {0.3, 0.02, 0.05}, {0.3, 0.02, -0.01}} {
		chart, at := p.locate(p.LogLimit())
		back := chart.Put(at)
		if int(chart) != ch || math.Abs(back.A-p.A)+math.Abs(back.C-p.C) > 1e-15 {
			t.Errorf("%+v comes back as %+v from chart %d", p, back, chart)
		}
		today := func(p Put) float64 { return reference.Must(Solve(p)).Depth(1) }
		var e Entry
		Lookup(&e, p, p.LogLimit())
		got := e.Gradient(&kernel.Row{kernel.Width - 1: 1})
		// A step of 1e-4 leaves 1e-4 of the solver's 1e-8; the table's slopes are good to about 1e-3.
		const h = 1e-4
		reference.Near(t, "v", got.V, (today(Put{p.V + h, p.A, p.C})-today(Put{p.V - h, p.A, p.C}))/(2*h), 1e-3)
		reference.Near(t, "a", got.A, (today(Put{p.V, p.A + h, p.C})-today(Put{p.V, p.A - h, p.C}))/(2*h), 5e-3)
		reference.Near(t, "c", got.C, (today(Put{p.V, p.A, p.C + h})-today(Put{p.V, p.A, p.C - h}))/(2*h), 5e-3)
	}
}
