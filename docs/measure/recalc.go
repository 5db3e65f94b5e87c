package main

import (
	"archive/zip"
	"bufio"
	"bytes"
	"fmt"
	"html"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"snell/internal/doctable"
)

// recalc shows that a workbook costs in proportion to its size, with the address space capped at 2 GB.
func recalc() {
	nearTheLimits()
	fmt.Println()
	tenTimesTheRows()
}

func tenTimesTheRows() {
	const rows = 5000
	doctable.Heading("In each row", "CPU seconds, 5,000 rows", "50,000 rows", "Ratio", "Peak MB")
	for _, c := range []struct{ name, formula string }{
		{"a running SUM", "SUM(C$1:C#)"},
		{"a running SUMIFS", "SUMIFS(C$1:C#,B$1:B#,B#)"},
		{"SUMIFS over whole columns, with a bound", `SUMIFS(C:C,B:B,B#,A:A,"<="&A#)`},
		{`SUMIFS with "<>" and a bound`, `SUMIFS(C:C,A:A,"<>"&A#,C:C,"<="&C#)`},
		{"SUMPRODUCT with an equality and a bound", "SUMPRODUCT((B$1:B$@=B#)*(A$1:A$@<=A#)*C$1:C$@)"},
		{"an exact VLOOKUP", "VLOOKUP(A#,A$1:C$@,3,FALSE)"},
		{"a read from one fixed array", "E#*2"},
		{"INDEX into one SORT", "INDEX(_xlfn._xlws.SORT(C$1:C$@),#)"},
	} {
		measure := func(rows int) (float64, int) {
			writeBook(file("in.xlsx"), func(w io.Writer) { writeModel(w, rows, c.formula) })
			said, cpu, peak := capped("recalc", file("in.xlsx"), "--strict", "-o", file("out.xlsx"))
			if !strings.Contains(said, "wrote") || strings.Contains(said, "--strict") {
				panic(fmt.Sprintf("%s: %.300s", c.name, said))
			}
			return cpu, peak
		}
		small, _ := measure(rows)
		large, peak := measure(10 * rows)
		fmt.Printf("| %s | %.2f | %.2f | %.1f | %d |\n", c.name, small, large, large/small, peak)
	}
}

func nearTheLimits() {
	doctable.Heading("Input", "Outcome", "CPU seconds", "Peak MB")
	refuse := func(name, command, path string) {
		said, cpu, peak := capped(command, path, "-o", file("out.xlsx"))
		if !strings.Contains(said, "cells, which is the limit") {
			panic(fmt.Sprintf("%s: %.300s", name, said))
		}
		fmt.Printf("| %s | refused | %.1f | %d |\n", name, cpu, peak)
	}
	// A row counts up to its last cell.
	writeBook(file("in.xlsx"), func(w io.Writer) {
		for row := 1; row <= 1_000_000; row++ {
			fmt.Fprintf(w, `<row><c r="BI%d"><v>%[1]d</v></c></row>`, row)
		}
	})
	refuse("a workbook of 61,000,000 cells", "recalc", file("in.xlsx"))
	check(os.WriteFile(file("in.csv"), bytes.Repeat([]byte(strings.Repeat("1,", 60)+"1\n"), 1_000_000), 0o600))
	refuse("a CSV file of 61,000,000 cells", "fill", file("in.csv"))

	for _, rows := range []int{100_000, 500_000} {
		writeBook(file("in.xlsx"), func(w io.Writer) { writeModel(w, rows, "SUM(C$1:C#)") })
		said, cpu, peak := capped("recalc", file("in.xlsx"), "-o", file("out.xlsx"))
		outcome := "computed"
		if strings.Contains(said, "cap on memory") {
			outcome = "refused"
		} else if !strings.Contains(said, "wrote") {
			panic(fmt.Sprintf("%d rows: %.300s", rows, said))
		}
		fmt.Printf("| a workbook of %d formulas | %s | %.1f | %d |\n", 2*rows, outcome, cpu, peak)
	}

	calls := make([]call, 200_000)
	for i := range calls {
		calls[i] = call{"AMERGREEKS", []any{"put", 100, 90 + float64(i)/1e4, 46500, 0.05, 0.01, 0.2, nil, 46377}}
	}
	s := serve()
	defer s.stop()
	if status, body := s.post(batch(calls...)); failed(status, body) {
		panic(fmt.Sprintf("the Greeks: %.200s", body))
	}
	fmt.Printf("| 200,000 calls of `AMERGREEKS` in one request, with no cap | answered | %.1f | %d |\n", s.cpu(), s.megabytes("VmHWM"))
}

// capped runs snell in 2 GB of address space, and returns what it said, its CPU seconds and its peak MB.
func capped(args ...string) (said string, cpu float64, peak int) {
	cmd := exec.Command("sh", append([]string{"-c", `ulimit -v 2097152; exec /usr/bin/time -q -f %M "$@"`, "sh", file("snell")}, args...)...)
	out, _ := cmd.CombinedOutput() // the caller reads what it said
	words := strings.Fields(string(out))
	return string(out), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), must(strconv.Atoi(words[len(words)-1])) >> 10
}

// writeModel writes strikes in A, one of 50 books in B, a Snell price in C, and a formula in D, in which
// # is the row and @ the last row. Column E is one array formula of fixed size.
func writeModel(w io.Writer, rows int, formula string) {
	formula = strings.ReplaceAll(html.EscapeString(formula), "&#34;", `"`)
	formula = strings.ReplaceAll(formula, "@", strconv.Itoa(rows))
	for row := 1; row <= rows; row++ {
		fmt.Fprintf(w, `<row><c><v>%v</v></c><c><v>%d</v></c><c><f>_xldudf_AMERPUT(100,A%d,1,0.05,0,0.2)</f><v>0</v></c><c><f>%s</f><v>0</v></c><c>`,
			80+40*float64(row)/float64(rows), row%50, row, strings.ReplaceAll(formula, "#", strconv.Itoa(row)))
		if row == 1 {
			fmt.Fprintf(w, `<f t="array" ref="E1:E%d">C1:C%[1]d*100</f>`, rows)
		}
		fmt.Fprint(w, `<v>0</v></c></row>`)
	}
}

// writeBook writes a new workbook with these rows in place of its sheet's.
func writeBook(path string, rows func(io.Writer)) {
	blank := must(excelize.NewFile().WriteToBuffer()).Bytes()
	out := must(os.Create(path))
	archive := zip.NewWriter(out)
	for _, part := range must(zip.NewReader(bytes.NewReader(blank), int64(len(blank)))).File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			check(archive.Copy(part))
			continue
		}
		w := bufio.NewWriter(must(archive.CreateHeader(&zip.FileHeader{Name: part.Name})))
		fmt.Fprint(w, `<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>`)
		rows(w)
		fmt.Fprint(w, `</sheetData></worksheet>`)
		check(w.Flush())
	}
	check(archive.Close())
	check(out.Close())
}
