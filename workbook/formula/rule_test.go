package formula

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// holdsRule checks the rule on a random workbook, given the right value of each cell. It returns
// how many cells it compared, and how many formulas were listed.
func holdsRule(t *testing.T, seed uint64, m *model, right func(c *modelColumn, row int) cell.Value) (compared, listed int) {
	t.Helper()
	r := recalculate(t, m.ours.bytes())
	covered := map[*modelCell]bool{}
	for _, f := range m.formulas {
		covered[f] = f.snell || slices.ContainsFunc(f.reads, func(read *modelCell) bool { return covered[read] })
	}
	for _, f := range slices.Backward(m.formulas) {
		for _, read := range f.reads {
			covered[read] = covered[read] || covered[f]
		}
	}
	isListed := func(f *modelCell) bool {
		_, is := r.listed(f.address)
		return is
	}
	anyUnknown := slices.ContainsFunc(m.formulas, func(f *modelCell) bool { return f.unknown })
	if !anyUnknown && len(r.Left) > 0 {
		t.Errorf("seed %d: it knows every function, and lists %v", seed, r.Left)
	}
	for _, f := range m.formulas {
		// INDIRECT or OFFSET in a branch that is not taken reads nothing.
		named := !strings.Contains(f.ours, "INDIRECT") && !strings.Contains(f.ours, "OFFSET")
		if covered[f] && named && !isListed(f) && slices.ContainsFunc(f.reads, isListed) {
			t.Errorf("seed %d: %s reads a listed cell and is not listed: %s", seed, f.address, f.ours)
		}
	}
	for _, c := range m.columns {
		for row, f := range c.cells {
			if c.spill {
				f = c.cells[0] // which answers for the cells that it gave up, too
			}
			if f == nil || f.anchor == nil || !covered[f] || isListed(f) {
				continue
			}
			compared++
			if got, want := r.at(c.address(row)), right(c, row); !alike(got, want) {
				t.Errorf("seed %d: %s holds %v, want %v: %s", seed, c.address(row), got, want, f.ours)
			}
		}
	}
	return compared, len(r.Left)
}

func plainValue(c *modelColumn, row int) cell.Value {
	if c.cells[row] == nil {
		return cell.Value{}
	}
	return cell.Number(c.cells[row].value)
}

func TestTheRuleAgainstAPlainEvaluation(t *testing.T) {
	var compared, listed int
	for seed := range uint64(Effort(Tries(150), 20_000)) {
		c, l := holdsRule(t, seed, newModel(seed, 3+int(seed%6)), plainValue)
		compared, listed = compared+c, listed+l
	}
	// Listing everything would keep the rule too.
	t.Logf("%d cells compared, %d formulas listed", compared, listed)
	if listed == 0 || compared < 2*listed {
		t.Fail()
	}
}

// byLibreOffice has LibreOffice compute workbooks that have no stored results.
func byLibreOffice(t *testing.T, drafts ...*draft) (computed []recalculated) {
	Lengthy(t)
	dir := t.TempDir()
	args := []string{"-env:UserInstallation=file://" + dir, "--headless", "--convert-to", "xlsx", "--outdir", filepath.Join(dir, "out")}
	for i, d := range drafts {
		args = append(args, filepath.Join(dir, fmt.Sprint(i, ".xlsx")))
		Must(0, os.WriteFile(args[len(args)-1], d.bytes(), 0o600))
	}
	if out, err := exec.Command(Tool(t, "soffice"), args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for i := range drafts {
		data := Must(os.ReadFile(filepath.Join(dir, "out", fmt.Sprint(i, ".xlsx"))))
		computed = append(computed, recalculated{File: Must(xlsx.Read(t.Context(), data, xlsx.AsStored))})
	}
	return computed
}

// calendarDraft has random calls of the functions of dates in its first column.
func calendarDraft(calls int) *draft {
	d, dice := newDraft(), NewDice(7)
	for row := range 40 {
		d.column("T!"+sheet.Address(row, 0), 46000+dice.IntN(400))
	}
	for row := range calls {
		a, b, n := 46000+dice.IntN(400), 45800+dice.IntN(900), dice.IntN(120)-60
		weekend := []string{"1", "3", "7", "11", "16", `"0100110"`}[dice.IntN(6)]
		d.formula(sheet.Address(row, 0), []string{
			fmt.Sprintf("NETWORKDAYS(%d,%d,T!A1:A40)", a, b), fmt.Sprintf("NETWORKDAYS.INTL(%d,%d,%s,T!A1:A40)", a, b, weekend),
			fmt.Sprintf("WORKDAY(%d,%d,T!A1:A40)", a, n), fmt.Sprintf("WORKDAY.INTL(%d,%d,%s,T!A1:A40)", a, n, weekend),
			fmt.Sprintf("YEARFRAC(%d,%d,%d)", a, b, dice.IntN(5)), fmt.Sprintf("EDATE(%d,%d)+EOMONTH(%d,%[2]d)/2", a, n, b),
			fmt.Sprintf(`WEEKDAY(%d,%d)&TEXT(%[1]d.4375,"ddd d mmm yy hh:mm")&TEXT(%[3]d/7,"#,##0.00")`, a, 11+dice.IntN(7), b),
		}[row%7], nil)
	}
	return d
}

// One start of LibreOffice serves both comparisons.
func TestAgainstLibreOffice(t *testing.T) {
	const calls = 1400
	drafts := []*draft{calendarDraft(calls)}
	var models []*model
	for seed := range uint64(Effort(4, 100)) {
		models = append(models, newModel(seed, 12))
		drafts = append(drafts, models[seed].theirs)
	}
	theirs := byLibreOffice(t, drafts...)

	compared := 0
	for seed, m := range models {
		n, _ := holdsRule(t, uint64(seed), m, func(c *modelColumn, row int) cell.Value { return theirs[1+seed].at(c.address(row)) })
		compared += n
	}
	t.Log(compared, "cells compared")
	if compared < 50 {
		t.Fail()
	}

	ours := recalculate(t, drafts[0].bytes())
	for row := range calls {
		if at := sheet.Address(row, 0); !alike(ours.at(at), theirs[0].at(at)) || isError(ours.at(at)) {
			t.Errorf("%s gives %v, and in LibreOffice %v", ours.formulaAt(at).Text, ours.at(at), theirs[0].at(at))
		}
	}
}
