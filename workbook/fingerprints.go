package workbook

import (
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/workbook/chain"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// What a user types is short, and nearly every figure of a fill has fifteen digits or more. So the
// record keeps a fingerprint of each short figure, each note and each shape of formula that a fill
// wrote, and one that has none is the user's. A fingerprint is of a column's name and a content,
// not of an address, so rows can be sorted, copied or deleted.

// fingerprints is those of one sheet. Nil means that none were kept.
type fingerprints map[uint32]bool

// The relative distances within which a number counts as short. One that is written is taken more
// widely than one that is found, since a spreadsheet may round it to 15 digits in between.
const shortWritten, shortFound = 1e-13, 1e-14

// short returns a number's first eight digits, and whether it has no more.
func short(x, within float64) (float64, bool) {
	if x == 0 {
		return 0, true
	}
	scale := math.Pow10(7 - int(math.Floor(math.Log10(math.Abs(x)))))
	digits := math.Round(x * scale)
	return digits / scale, math.Abs(x*scale-digits) <= within*math.Abs(digits)
}

func shortText(x float64) string { return strconv.FormatFloat(x, 'e', 7, 64) }

func fingerprint(name, content string) uint32 {
	return crc32.ChecksumIEEE([]byte(name + "\n" + content))
}

// valuePrint returns the fingerprint of a value in the column of this name, if it is of a kind that
// has one. Figures often are 0, 1 or −1, so those have none.
func valuePrint(name string, v cell.Value, within float64) (uint32, bool) {
	if name == noteName {
		return fingerprint(name, strings.TrimSpace(v.String())), !v.IsBlank() && !chain.IsOurs(v)
	}
	x, isNumber := v.Float()
	x, isShort := short(x, within)
	if !isNumber || !isShort || x == 0 || math.Abs(x) == 1 {
		return 0, false
	}
	return fingerprint(name, shortText(x)), true
}

// formulaPrint is of a formula's short constants, and of where they stand among its other terms.
func formulaPrint(name, formula string) uint32 {
	shape := "="
	for term := range strings.FieldsFuncSeq(formula, func(r rune) bool { return strings.ContainsRune("(),;{}+*/ ", r) }) {
		x, err := strconv.ParseFloat(term, 64)
		if x, isShort := short(x, shortWritten); err == nil && isShort {
			shape += shortText(x)
		}
		shape += ","
	}
	return fingerprint(name, shape)
}

// fingerprints returns those of what the page's patch writes.
func (p *page) fingerprints() fingerprints {
	all := fingerprints{}
	var edits []sheet.Edit
	for i := range p.patch.Rows {
		edits = p.patch.Edits(edits[:0], i)
		for _, e := range edits {
			if mark, ok := valuePrint(p.names[e.Col], e.Value, shortWritten); ok {
				all[mark] = true
			}
			if e.Formula != "" {
				all[formulaPrint(p.names[e.Col], e.Formula)] = true
			}
		}
	}
	return all
}

// In the record, a row of fingerprints has a label, the sheet's name and a piece of base64, all hidden.
const (
	fingerprintLabel  = "Fingerprints"
	fingerprintsInRow = 6000    // 32,000 characters, just under a cell's limit
	mostFingerprints  = 600_000 // 3 MB
)

var hiddenLook = &sheet.Look{Like: -1, Number: ";;;"}

func (f fingerprints) rows(sheetName string) (rows [][]cell.Value) {
	if len(f) > mostFingerprints {
		return nil
	}
	// The 0 gives a row to a sheet that has none.
	for some := range slices.Chunk(append(slices.Sorted(maps.Keys(f)), 0), fingerprintsInRow) {
		var packed []byte
		for _, mark := range some {
			packed = binary.BigEndian.AppendUint32(packed, mark)
		}
		rows = append(rows, cell.Texts(fingerprintLabel, sheetName, base64.StdEncoding.EncodeToString(packed)))
	}
	return rows
}

// fingerprintRows returns the record's rows of fingerprints for some sheets.
func fingerprintRows(record *sheet.Sheet, sheets map[string]bool) (rows [][]cell.Value) {
	for r := 0; record != nil && r < len(record.Rows); r++ {
		if record.At(r, 0).String() == fingerprintLabel && sheets[record.At(r, 1).String()] {
			rows = append(rows, record.Grid(sheet.Area{Top: r, Bottom: r, Right: 2}).Cells)
		}
	}
	return rows
}

// readFingerprints returns those that the last fill left for a sheet, unless they are gone or damaged.
func readFingerprints(file *xlsx.File, of *sheet.Sheet) (all fingerprints) {
	if file == nil {
		return nil
	}
	for _, row := range fingerprintRows(recordSheet.in(file), map[string]bool{of.Name: true}) {
		packed, err := base64.StdEncoding.DecodeString(row[2].String())
		if err != nil || len(packed) == 0 || len(packed)%4 != 0 {
			return nil
		}
		if all == nil {
			all = fingerprints{}
		}
		for ; len(packed) > 0; packed = packed[4:] {
			all[binary.BigEndian.Uint32(packed)] = true
		}
	}
	return all
}
