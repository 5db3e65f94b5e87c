package sheet

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"snell/functions/cell"
)

// A map of cells is the model. The columns lie on both sides of the gap at which cells are held apart.
func TestASheetIsAMapOfItsCells(t *testing.T) {
	column := rapid.SampledFrom([]int{0, 1, 2, 64, 65, 66, 67, 130, 200, 201})
	rapid.Check(t, func(t *rapid.T) {
		s, model := &Sheet{}, map[[2]int]cell.Value{}
		for range rapid.IntRange(0, 20).Draw(t, "changes") {
			at := [2]int{rapid.IntRange(0, 3).Draw(t, "row"), column.Draw(t, "col")}
			model[at] = rapid.SampledFrom([]cell.Value{{}, cell.Number(0), cell.Number(7), cell.Bool(true)}).Draw(t, "value")
			s.Set(at[0], at[1], model[at])
		}
		a := Area{Top: rapid.IntRange(0, 2).Draw(t, "top"), Left: column.Draw(t, "left"), Bottom: 4}
		a.Right = a.Left + column.Draw(t, "width")
		grid, used := s.Grid(a), s.Used()
		for row := -1; row <= 4; row++ {
			var want, got []Entry
			for col := -1; col <= 202; col++ {
				v := model[[2]int{row, col}]
				if s.At(row, col) != v || a.Contains(row, col) && grid.At(row-a.Top, col-a.Left) != v {
					t.Fatalf("row %d, column %d holds %v, want %v", row, col, s.At(row, col), v)
				}
				if v == (cell.Value{}) {
					continue
				}
				want = append(want, Entry{col, v})
				if !used.Contains(row, col) || col >= s.Width {
					t.Fatalf("%s is outside %v, or the width %d", Address(row, col), used, s.Width)
				}
			}
			for col, v := range s.Cells(row) {
				got = append(got, Entry{col, v})
			}
			if fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("row %d yields %v, want %v", row, got, want)
			}
		}
	})
}

func TestAreasAreTheSetsOfTheirCells(t *testing.T) {
	area := rapid.Custom(func(t *rapid.T) Area {
		n := rapid.SliceOfN(rapid.IntRange(0, 3), 4, 4).Draw(t, "sides")
		return Area{n[0], n[1], n[0] + n[2], n[1] + n[3]}
	})
	rapid.Check(t, func(t *rapid.T) {
		a, b := area.Draw(t, "a"), area.Draw(t, "b")
		cells, meet, box := 0, false, Area{Top: 9, Left: 9}
		for i := range 64 {
			row, col := i/8, i%8
			if a.Contains(row, col) {
				cells, meet = cells+1, meet || b.Contains(row, col)
			}
			if a.Contains(row, col) || b.Contains(row, col) {
				box = Area{min(box.Top, row), min(box.Left, col), max(box.Bottom, row), max(box.Right, col)}
			}
		}
		if again, _ := ParseArea(a.String()); cells != a.Rows()*a.Cols() || meet != a.Overlaps(b) || box != a.Union(b) || again != a {
			t.Fatalf("%v and %v: %d cells, meeting %v, in %v", a, b, cells, meet, box)
		}
	})
}

func TestAGridIsPlacedFoundAndClipped(t *testing.T) {
	book := FromGrid(cell.Grid{Rows: 2, Cols: 2, Cells: cell.Texts("1,5", "2,25", "a", "b")}, 3, 1)
	book.Sheets[0].Name = "Chain"
	s, err := book.Find("CHAIN")
	if err != nil {
		t.Fatal(err)
	}
	columns, _ := ParseArea("B:B")
	rows, _ := ParseArea("4:4")
	if got := fmt.Sprintf("%v %v %v %v %c", s.Used(), s.At(4, 2), s.Clip(columns), s.Clip(rows), book.Decimal); got != "B4:C5 b B1:B5 A4:C4 ," {
		t.Error(got)
	}
	if _, err := book.Find("x"); fmt.Sprint(err) != `there is no sheet "x"; the sheets are "Chain"` {
		t.Error(err)
	}
	if book.Epoch() != 0 || (&Book{Date1904: true}).Epoch() != 1462 { // four years and Lotus's 29 February 1900
		t.Error("the epochs are wrong")
	}
}

func TestPlainReadsTheBooksOwnConventions(t *testing.T) {
	cells := cell.Texts("1.234,5", "4,5%", "03/04/2025", "25/04/2025", "put", "1'28")
	if err := (&Book{Decimal: ','}).Plain(cells); err != nil || fmt.Sprint(cells) != "[1234.5 4.5% 2025-04-03 25/04/2025 put 1'28]" {
		t.Error(cells, err)
	}
	cells = cell.Texts("1,234")
	if err := (&Book{}).Plain(cells); err != nil || cells[0].Kind() != cell.KindError {
		t.Error(cells, err)
	}
}
