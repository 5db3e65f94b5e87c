package workbook

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"snell/functions"
	"snell/functions/cell"
	. "snell/internal/reference"
)

func tryFill(t testing.TB, data []byte, flags ...string) ([]byte, []string, error) {
	var o Options
	var dividends string
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.SetOutput(io.Discard)
	o.Declare(set, &dividends)
	set.StringVar((*string)(&o.Format), "format", "", "")
	err := set.Parse(flags)
	if dividends != "" && err == nil {
		err = o.SetDividends(t.Context(), []byte(dividends))
	}
	if err == nil {
		err = o.LoadLists(t.Context(), os.ReadFile)
	}
	if err != nil {
		return nil, nil, err
	}
	result, err := Fill(t.Context(), data, o)
	if err != nil {
		return nil, nil, err
	}
	var out bytes.Buffer
	err = result.Write(&out)
	return out.Bytes(), result.Summary, err
}

func fillBytes(t testing.TB, data []byte, flags ...string) []byte {
	t.Helper()
	out, _, err := tryFill(t, data, flags...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func number(t testing.TB, v cell.Value) float64 {
	t.Helper()
	x, ok := v.Float()
	_, message := v.Failure()
	if !ok {
		t.Errorf("expected a number, got %v %s", v, message)
	}
	return x
}

func tidy(t testing.TB, data []byte, flags ...string) (rows []Row) {
	t.Helper()
	lines := Must(csv.NewReader(bytes.NewReader(fillBytes(t, data, append(flags, "--tidy")...))).ReadAll())
	for _, line := range lines[1:] {
		row := Row{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func digest(rows []Row, names string) string {
	var lines []string
	for _, row := range rows {
		var fields []string
		for name := range strings.FieldsSeq(names) {
			fields = append(fields, row[name])
		}
		lines = append(lines, strings.Join(fields, " "))
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

const plain = "type,strike,expiry,date,spot,rate,bid,ask\ncall,1050,2026-03-20,2026-01-16,1000.5,0.04,21.5,22.5\nput,1050,2026-03-20,2026-01-16,1000.5,0.04,66,67\n"

func TestLayoutsGiveTheSameContracts(t *testing.T) {
	const facts = "Spot,1000.5\nRate,4%\nDate,16-Jan-26\n"
	const columns = "type strike expiry date spot rate market iv"
	want := digest(tidy(t, []byte(plain)), columns)
	for name, text := range map[string]string{
		"UTF-16":           Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, ",", "\t"))),
		"UTF-16, no mark":  Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(plain)),
		"old Mac":          "\uFEFF" + strings.ReplaceAll(strings.ToUpper(plain), "\n", "\r"),
		"European":         Must(charmap.Windows1252.NewEncoder().String("sep=;\nType;Strike;Expiry;Date;Spot;Rate (%);Bid;Ask\nC;1.050;20.03.2026;16.01.2026;1\u00a0000,50 €;4;21,5;22,5\nP;1.050;20.03.2026;16.01.2026;1.000,5;4;66;67\n")),
		"American":         "Put/Call,Strike Price,Expiration Date,Quote Date,Underlying Price,Risk-free rate,Bid,Ask\nCalls,\"$1,050\",3/20/26,20260116,\"$1,000.50\",4.00%,21.5,22.5\n\nPuts,\"$1,050\",46101,1/16/2026,1000.5,0.04,66,67\nTotal,2100,,,,,87.5,89.5\n",
		"sections":         facts + "\n,,Calls\n,,\"March 20, 2026\"\n,,Strike,Bid,Ask\n,,1050,21.5,22.5\n,,Puts\n,,Strike,Bid,Ask\n,,1050,66,67\nSource: a vendor\n",
		"side by side":     facts + "Expiry: 2026-03-20\nCalls,,,Puts\nBid,Ask,Strike,Bid,Ask\n21.5,22.5,1050,66,67\n",
		"puts on the left": facts + "Expiry,2026-03-20\nput_bid,put_ask,strike,callBid,callAsk\n66,67,1050,21.5,22.5\n",
		"two blocks":       facts + "Calls 20 Mar 2026,,,,Puts 20 Mar 2026\nStrike,Bid,Ask,,Strike,Bid,Ask\n1050,21.5,22.5,,1050,66,67\n",
		"OCC symbols":      "XYZ spot: 1000.5; r = 4%\nSymbol,Bid,Ask\nXYZ   260320C01050000,21.5,22.5\nXYZ260320P01050000,66,67\nDownloaded as of 01/16/2026 4:45pm ET\n",
		"Cboe symbols":     "XYZ (Xyz Inc.),1000.5,+1.2\nJan 16 2026 @ 16:45 ET,Rate,0.04\nCalls,Last Sale,Bid,Ask,Vol,Puts,Last Sale,Bid,Ask,Vol\n26 Mar 1050.00 (XYZ2620C1050),0,21.5,22.5,7,26 Mar 1050.00 (XYZ2620O1050),0,66,67,9\n",
		"Bloomberg":        "Ticker,Mid,,Spot,1000.5\nXYZ US 03/20/26 C1050 Equity,22,,Rate,0.04\nXYZ US 03/20/26 P1050 Equity,66.5,,As of,2026-01-16\n",
		"times 1000":       facts + "cp_flag,exdate,strike_price,best_bid,best_offer\nC,20260320,1050000,21.5,22.5\nP,20260320,1050000,66,67\n",
	} {
		t.Run(name, func(t *testing.T) {
			if got := digest(tidy(t, []byte(text)), columns); got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		})
	}
}

func TestSeveralUnderlyingsAndStyles(t *testing.T) {
	section := "%s,Last: %v\nDate: 2026-01-16\nSymbol,Bid,Ask\n%[1]s260320C00100000,9,9.2\n\n"
	rows := tidy(t, fmt.Appendf(fmt.Appendf(nil, section, "ABC", 101), section, "SPX", 102), "--rate=0.04", "--dividends={ABC,2026-02-10,1}")
	if got := digest(rows, "underlying spot style"); got != "ABC 101 american; SPX 102 european" {
		t.Error(got)
	}
	want := functions.Named("AMERIV").Call(t.Context(), functions.Example{Args: []any{"call", 9.1, 101, 100, "2026-03-20", 0.04, 0, [][]any{{"2026-02-10", 1}}, "2026-01-16"}}.Grids()...)
	Near(t, "with its dividend", rows[0].Number("iv"), number(t, want.Cells[0]), 0)
}

func TestABadRowGetsANote(t *testing.T) {
	rows := tidy(t, []byte("type,strike,years,bid,ask,last\nput,abc,1,5,6,\nswap,100,1,5,6,\nput,100,-1,5,6,\nput,100,1,--,N/A,unch\nput,100,1,6,5,5.5\nput,200,1,90,91,\nput,100,1,x,6,5\nput,100,1,5,6,\n"), "--spot=100", "--rate=5%")
	for i, want := range []string{`strike is "abc"`, `type is "swap"`, "expired", "no quote", "bid is above the ask", "below the exercise value", `bid is "x"`, ""} {
		if note := rows[i]["note"]; !strings.Contains(note, want) || (rows[i]["iv"] != "") != (i == 4 || i == 7) || rows[i]["row"] != fmt.Sprint(i+2) {
			t.Errorf("row %d is %v, want a note with %q", i+2, rows[i], want)
		}
	}
}

func zipOf(parts ...string) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for ; len(parts) > 0; parts = parts[2:] {
		io.WriteString(Must(w.Create(parts[0])), parts[1])
	}
	w.Close()
	return b.Bytes()
}

func TestRefusalsNameTheCauseAndTheCure(t *testing.T) {
	const ole = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
	workbook := fillBytes(t, []byte(plain), "--format=xlsx")
	parts := partsOf(workbook)
	parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"][:1500]
	var cut []string
	for name, content := range parts {
		cut = append(cut, name, content)
	}
	for want, text := range map[string]string{
		"--date-order":          "type,strike,expiry,date,spot,rate,price\nput,100,03/04/2026,01/02/2026,100,0.04,5\n",
		"--decimal":             "type;strike;years;spot;rate;price\nput;1,050;1;1,000;0;80\n",
		"--rate 0.04":           "type,strike,years,spot,price\nput,100,1,100,5\n",
		"--asof YYYY-MM-DD":     "type,strike,expiry,spot,rate,price\nput,100,2026-03-20,100,0.04,5\n",
		`"Basispreis", "price"`: "type,Basispreis,price\nput,100,5\n",
		"--column days=T":       "type,strike,T,spot,rate,price\nput,100,30,100,0.04,5\n",
		"both A and B":          "Spot,100\nunderlying,type,strike,years,rate,price\nA,put,100,1,0.04,5\nB,put,100,1,0.04,5\n",
		"may or may not be a p": "Dividend yield,0.55\ntype,strike,years,spot,rate,price\nput,100,1,100,0.04,5\n",
		"is never closed":       "type,strike\n\"put,100\n",
		"is empty":              "\n",
		"old .xls":              ole,
		"password":              ole + "E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00",
		"its zip archive":       string(workbook[:len(workbook)/2]),
		"sheet1.xml: its XML":   string(zipOf(cut...)),
		"200 times its size":    string(zipOf("a", strings.Repeat("0", 40<<20))),
	} {
		if _, _, err := tryFill(t, []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestACSVComesBackInItsOwnForm(t *testing.T) {
	in := Must(charmap.Windows1252.NewEncoder().String("Société\r\nType;Strike;Years;Spot;Rate;Vol;Comment\r\nput;100;1;100;0,05;0,2;=cmd|' /C calc'!A0\r\nput;100;1;100;0,05;0,2;-9,82\r\n"))
	out := string(fillBytes(t, []byte(in), "--outputs=price"))
	if !strings.HasPrefix(out, "Soci\xe9t\xe9\r\nType;Strike;Years;Spot;Rate;Vol;Comment;Snell IV;Snell price;Snell note\r\nput;100;1;100;0,05;0,2;'=cmd|' /C calc'!A0;;6,0903") ||
		!strings.Contains(out, ";-9,82;;6,0903") {
		t.Errorf("got %q", out)
	}
	if again := string(fillBytes(t, []byte(out), "--outputs=iv")); again != out {
		t.Errorf("a second fill gives %q", again)
	}
}

func partsOf(data []byte) map[string]string {
	parts := map[string]string{}
	for _, f := range Must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File {
		parts[f.Name] = string(Must(io.ReadAll(Must(f.Open()))))
	}
	return parts
}

func TestRealChains(t *testing.T) {
	for _, facts := range Read(t, Shared(t, "chains/facts.csv")) {
		data, flags := Must(os.ReadFile(Shared(t, "chains/"+facts["file"]))), strings.Fields(facts["flags"])
		rows := tidy(t, data, flags...)
		found := slices.ContainsFunc(rows, func(r Row) bool {
			return r["type"] == facts["type"] && r["expiry"] == facts["expiry"] && r["strike"] == facts["strike"] && r["market"] == facts["market"] && r["iv"] != ""
		})
		if !found || facts["contracts"] != "" && fmt.Sprint(len(rows)) != facts["contracts"] {
			t.Errorf("%s: %d contracts, and the known one found: %v", facts["file"], len(rows), found)
		}

		// A second fill reads the same contracts and changes nothing; a workbook's other parts keep their bytes.
		once := fillBytes(t, data, flags...)
		if twice := fillBytes(t, once, flags...); digest(tidy(t, twice, flags...), "row iv") != digest(rows, "row iv") || !IsWorkbook(data) && !bytes.Equal(once, twice) {
			t.Errorf("%s: a second fill differs", facts["file"])
		} else if IsWorkbook(data) {
			first, second := partsOf(once), partsOf(twice)
			for name, content := range partsOf(data) {
				rewritten := strings.HasPrefix(name, "xl/worksheets/sheet") || name == "xl/styles.xml"
				listsSheets := slices.Contains([]string{"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml"}, name) // for the record
				if !rewritten && !listsSheets && first[name] != content || rewritten && first[name] != second[name] {
					t.Errorf("%s: %s changed", facts["file"], name)
				}
			}
		}
	}
}

func TestNoDividendIsPassedOver(t *testing.T) {
	for _, text := range []string{"ex-date,amount\n2026-02-13,n/a\n2026-05-15,5\n", "ex-date,amount\nsoon,5\n2026-05-15,5\n", "2026-02-13,\n2026-05-15,5\n", "0.1,5\n0.2,\n"} {
		if err := new(Options).SetDividends(t.Context(), []byte(text)); err == nil || !strings.Contains(err.Error(), "row ") {
			t.Errorf("%q gives %v", text, err)
		}
	}
	if err := new(Options).SetDividends(t.Context(), []byte("As of,2026-01-16\n\nex-date,amount\n2026-02-13,５．２５\n")); err != nil {
		t.Error(err)
	}
}

func FuzzFill(f *testing.F) {
	f.Add([]byte(plain))
	f.Add([]byte("Calls,,,Puts\nExpiry: 3/20/26;Spot 5\nBid;Ask;Strike;Bid;Ask\n1,5;2;\"1.050\";6;7\nXYZ260320P01050000"))
	f.Fuzz(func(t *testing.T, data []byte) {
		// Filling a file must not change the contracts that are read from it.
		before, _, err := tryFill(t, data, "--rate=0.04", "--tidy")
		if err != nil || IsWorkbook(data) {
			return
		}
		if out, _, err := tryFill(t, data, "--rate=0.04"); err == nil {
			if after, _, err := tryFill(t, out, "--rate=0.04", "--tidy"); err == nil && bytes.Count(before, []byte("\n")) != bytes.Count(after, []byte("\n")) {
				t.Errorf("filled:\n%s\nbefore:\n%s\nafter:\n%s", out, before, after)
			}
		}
	})
}
