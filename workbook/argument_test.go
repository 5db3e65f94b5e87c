package workbook

import (
	"testing"

	"github.com/xuri/excelize/v2"

	"snell/functions/cell"
	. "snell/internal/reference"
)

func TestATableIsFoundOnALaterSheet(t *testing.T) {
	book := excelize.NewFile()
	book.SetSheetRow("Sheet1", "A1", &[]any{"Notes", "mine"})
	for name, rows := range map[string][][]any{
		"Term":   {{"time", "rate (%)", "yield", "vol"}, {1, 0.04, 0, 0.2}},
		"Payout": {{"ex-date", "amount"}, {"2026-03-13", 1}},
	} {
		Must(book.NewSheet(name))
		book.SetSheetRow(name, "A1", &rows[0])
		book.SetSheetRow(name, "A2", &rows[1])
	}
	book.SetCellStyle("Term", "B2", "B2", Must(book.NewStyle(&excelize.Style{NumFmt: 10})))
	data := Must(book.WriteToBuffer()).Bytes()
	for name, want := range map[string]string{
		"curves": `{"time","rate (%)","yield","vol";1,"4%",0,0.2}`, "dividends": `{"ex-date","amount";"2026-03-13",1}`, "strike": `{"Notes","mine"}`,
	} {
		if got := cell.Literal(Must(ReadArgument(t.Context(), data, "", name))); got != want {
			t.Errorf("%s is %s", name, got)
		}
	}
}
