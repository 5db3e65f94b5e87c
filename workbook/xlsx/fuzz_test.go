package xlsx

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"slices"
	"testing"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// One part at a time is fuzzed inside a sound archive, since a changed archive only fails its checksum.
// The workbook is refused, or it is read and takes every kind of change with no panic.
func FuzzParts(f *testing.F) {
	sample := sampleParts()
	names := slices.Sorted(maps.Keys(sample))
	for i, name := range names {
		f.Add(uint8(i), sample[name])
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		var b bytes.Buffer
		archive := zip.NewWriter(&b)
		for i, name := range names {
			part, _ := archive.CreateHeader(&zip.FileHeader{Name: name})
			if i == int(which)%len(names) {
				io.WriteString(part, content)
			} else {
				io.WriteString(part, sample[name])
			}
		}
		archive.Close()
		file, err := Read(t.Context(), b.Bytes(), which >= 128)
		if err != nil || len(file.Book.Sheets) == 0 {
			return
		}
		first := file.Book.Sheets[0]
		file.EachFormula(first, func(Formula) {})
		file.HiddenRows(first)
		file.LacksResults()
		file.Redefine(0, "1")
		look := &sheet.Look{Like: 1, Number: "0.000", Style: &sheet.Style{Bold: true, Fill: "112233", Align: "left"}}
		patch := patchOf(1, sheet.Edit{Col: 1, Value: cell.Number(1)}, sheet.Edit{Col: 2, Value: cell.Text("a"), Formula: "A1", Rows: 1, Cols: 1, Look: look})
		patch.Widths, patch.Tables, patch.Filter = map[int]float64{2: 9}, map[string][]string{"Q": {"c"}}, &sheet.Area{Right: 2}
		patch.Highlights = []sheet.Highlight{{Col: 2}}
		changes := Changes{Patches: map[*sheet.Sheet]*sheet.Patch{first: patch}, Functions: []string{"AMERPUT"}}
		if added, err := file.AddSheet("New", View{}); err == nil {
			changes.Patches[added] = patchOf(0, sheet.Edit{Value: cell.Number(1), Look: look})
		}
		file.Write(io.Discard, changes)
	})
}
