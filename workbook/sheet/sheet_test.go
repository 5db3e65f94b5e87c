package sheet

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"snell/functions/cell"
)

// The addresses are those of Excel's own limits and of its column letters.
func TestAreas(t *testing.T) {
	for text, want := range map[string]Area{
		"A1": {}, "$b$2:aa10": {1, 1, 9, 26}, "C5:A1": {0, 0, 4, 2}, "XFD1048576": {MaxRows - 1, MaxCols - 1, MaxRows - 1, MaxCols - 1},
		"B:C": {0, 1, MaxRows - 1, 2}, "2:3": {1, 0, 2, MaxCols - 1}, "ZZ1:AAA1": {0, 701, 0, 702},
	} {
		got, ok := ParseArea(text)
		if again, _ := ParseArea(got.String()); !ok || got != want || again != want {
			t.Errorf("%s gives %#v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "A", "7", "A0", "XFE1", "A1048577", "1A", "A1:B", "A1 B2"} {
		if area, ok := ParseArea(text); ok {
			t.Errorf("%q gives %v", text, area)
		}
	}
	a := Area{1, 1, 2, 2}
	if !a.Overlaps(Area{2, 2, 5, 5}) || a.Overlaps(Area{3, 1, 3, 2}) || a.Overlaps(Area{1, 0, 2, 0}) || a.Union(Area{0, 2, 0, 4}).String() != "B1:E3" {
		t.Error("Overlaps or Union is wrong")
	}
}

// A sheet with cells set aside must answer as a plain map of its cells does.
func TestFarCellsCostLittleAndAreStillThere(t *testing.T) {
	const rows = 2000
	random, s, loader := rand.New(rand.NewPCG(1, 2)), &Sheet{}, NewLoader(t.Context())
	want, cols := map[[2]int]cell.Value{}, []int{0, 3, 40, 9000, 9001, MaxCols - 1}
	for r := range rows {
		var row []Entry
		for _, col := range cols {
			if col == MaxCols-1 || random.IntN(2) == 0 {
				want[[2]int{r, col}] = cell.Number(random.Float64())
				row = append(row, Entry{col, want[[2]int{r, col}]})
			}
		}
		if err := loader.PutEntries(s, r, row); err != nil {
			t.Fatal(err)
		}
	}
	for range rows {
		at, v := [2]int{random.IntN(rows), cols[random.IntN(len(cols))]}, cell.Value{}
		if random.IntN(2) == 0 {
			v = cell.Number(random.Float64())
		}
		want[at] = v
		s.Set(at[0], at[1], v)
	}

	held := 0
	for r := range rows {
		held += len(s.Rows[r])
		walked, far := map[int]cell.Value{}, s.Grid(Area{r, 9001, r, 9002})
		for col, v := range s.Cells(r) {
			walked[col] = v
		}
		for _, col := range cols {
			if v := want[[2]int{r, col}]; s.At(r, col) != v || walked[col] != v || col == 9001 && far.Cells[0] != v {
				t.Fatalf("%s is %v, and %v on a walk; want %v", Address(r, col), s.At(r, col), walked[col], v)
			}
		}
	}
	if _, any := s.Aside(); !any || held > 2*freeBlanks || s.Width != MaxCols || s.Used().String() != fmt.Sprint("A1:XFD", rows) {
		t.Errorf("%d cells are held, the width is %d, and %v is used", held, s.Width, s.Used())
	}
}

func TestASmallFileHasEveryCellInItsRows(t *testing.T) {
	s := &Sheet{}
	if err := NewLoader(t.Context()).PutEntries(s, 2, []Entry{{MaxCols - 1, cell.Number(1)}}); err != nil || len(s.Rows[2]) != MaxCols {
		t.Errorf("got %v", err)
	}
}

func TestAFilePastTheLimitIsRefusedBeforeItIsHeld(t *testing.T) {
	for total, want := range map[int]error{MaxCells: nil, MaxCells + 1: errTooManyCells} {
		loader, surveys := NewLoader(t.Context()), 0
		loader.Survey = func(counter *Loader) error {
			surveys++
			return counter.Count(total)
		}
		if err := errors.Join(loader.Count(surveyAt), loader.Count(1), loader.Count(1)); !errors.Is(err, want) || surveys != 1 {
			t.Errorf("%d cells give %v after %d surveys", total, err, surveys)
		}
	}
}
