package main

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"io/fs"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "snell/internal/reference"
)

// fieldCases lists what TestFieldCases runs of testdata/field/cases.tsv: a group, or group/name.
var fieldCases = []string{
	"advice/dividend-in-two-days",
	"advice/eve-of-ex-date",
	"advice/two-regions",
	"advice",
	"engines",
	"workbooks",
	"reading",
	"clock",
	"positions",
}

// TestFieldCases runs inputs that once gave a wrong result, each in a copy of their folder.
func TestFieldCases(t *testing.T) {
	files := os.DirFS(Must(os.Getwd()) + "/testdata/field")
	for line := range strings.Lines(string(Must(fs.ReadFile(files, "cases.tsv")))) {
		fields := strings.Split(line, "\t")
		group, name, commands, place, expect := fields[0], fields[0]+"/"+fields[1], fields[2], fields[3], fields[4]
		if !slices.Contains(fieldCases, group) && !slices.Contains(fieldCases, name) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			if err := os.CopyFS(".", files); err != nil {
				t.Fatal(err)
			}
			o := runCommands(t, commands)
			if !slices.ContainsFunc(strings.Split(expect, " or "), func(each string) bool { return o.meets(place, each) }) {
				t.Errorf("snell %s: want %s at %q, but it exits %d\n%s%s", commands, expect, place, o.code, o.stdout, o.stderr)
			}
		})
	}
}

// outcome is what the last of a case's commands did.
type outcome struct {
	code           int
	stdout, stderr string
}

var shellWord = regexp.MustCompile(`'([^']*)'|"([^"]*)"|(\S+)`)

func runCommands(t *testing.T, commands string) (o outcome) {
	for command := range strings.SplitSeq(commands, " && ") {
		var args []string
		for _, g := range shellWord.FindAllStringSubmatch(command, -1) {
			args = append(args, g[1]+g[2]+g[3])
		}
		var stdout, stderr bytes.Buffer
		code := run(t.Context(), args, &stdout, &stderr)
		o = outcome{code, stdout.String(), stderr.String()}
		if code != 0 {
			break
		}
	}
	return o
}

// meets reports whether a place holds what is expected: a number with its tolerance, has or lacks
// a pattern, the same as another place, so many rows, or says or refused with a pattern.
func (o outcome) meets(place, expectation string) bool {
	word, rest, _ := strings.Cut(expectation, " ")
	matches := func(text string) bool { return regexp.MustCompile("(?i)" + rest).MatchString(text) }
	switch {
	case word == "refused":
		return o.code != 0 && matches(o.stderr)
	case o.code != 0:
		return false
	case word == "says":
		return matches(o.stderr)
	case word == "rows":
		return strconv.Itoa(strings.Count(o.stdout, "\n")-1) == rest
	}
	text, found := o.at(place)
	switch word {
	case "has", "lacks":
		return found && matches(text) == (word == "has")
	case "same":
		other, _ := o.at(rest)
		return math.Abs(numberIn(text)-numberIn(other)) < 1e-6
	}
	if text == "" {
		text = "0"
	}
	want, within, _ := strings.Cut(expectation, "±")
	return found && math.Abs(numberIn(text)-numberIn(want)) <= numberIn(within)
}

func numberIn(text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// at returns a place's text. 2:iv is a column of the second row under the header, a bare word a row
// of a report, "" the last cell printed, out.xlsx!B1 a cell, and out.xlsx!xl/styles.xml a whole part.
func (o outcome) at(place string) (text string, found bool) {
	if book, address, ok := strings.Cut(place, "!"); ok {
		return inWorkbook(book, address)
	}
	reader := csv.NewReader(strings.NewReader(o.stdout))
	reader.FieldsPerRecord = -1
	rows, err := reader.ReadAll()
	if err != nil || len(rows) == 0 {
		return "", false
	}
	row, col := len(rows)-1, len(rows[len(rows)-1])-1
	if number, name, ok := strings.Cut(place, ":"); ok {
		row = Must(strconv.Atoi(number))
		col, err = strconv.Atoi(name)
		if err != nil {
			col = slices.Index(rows[0], name)
		}
	} else if place != "" {
		row, col = slices.IndexFunc(rows, func(r []string) bool { return r[0] == place }), 1
	}
	if row < 0 || row >= len(rows) || col < 0 || col >= len(rows[row]) {
		return "", false
	}
	return rows[row][col], true
}

func inWorkbook(book, address string) (text string, found bool) {
	parts, err := zip.OpenReader(book)
	if err != nil {
		return "", false
	}
	defer parts.Close()
	if strings.HasSuffix(address, ".xml") {
		part, err := fs.ReadFile(parts, address)
		return string(part), err == nil
	}
	var sheet struct {
		Cells []struct {
			Address string `xml:"r,attr"`
			Value   string `xml:"v"`
			Formula string `xml:"f"`
			Inline  string `xml:"is>t"`
		} `xml:"sheetData>row>c"`
	}
	if err := xml.Unmarshal(Must(fs.ReadFile(parts, "xl/worksheets/sheet1.xml")), &sheet); err != nil {
		return "", false
	}
	for _, c := range sheet.Cells {
		if c.Address == address && c.Value != "" {
			return c.Value, true
		} else if c.Address == address {
			return c.Formula + c.Inline, true
		}
	}
	return "", true
}
