// Package reference gives tests the outside values in testdata, the third-party
// files that may lie beside the checkout, and the outside tools.
package reference

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"snell/functions/option"
)

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Shared returns the path of a third-party file in ../shared, or calls Missing.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "../shared/"+name)
	}
	return path
}

// Missing skips a test that lacks a tool or a file, or fails it in CI, which has them all.
func Missing(t testing.TB, tool string) {
	t.Helper()
	if os.Getenv("SNELL_REQUIRE_TOOLS") != "" {
		t.Fatalf("%s is missing", tool)
	}
	t.Skipf("%s is missing", tool)
}

// Tool returns the path of a program, or calls Missing.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name)
	}
	return path
}

// Row is a line of a reference file, by column name.
type Row map[string]string

// Load reads a CSV file in testdata.
func Load(t testing.TB, name string) []Row {
	t.Helper()
	return Read(t, filepath.Join(Root(), "testdata", name))
}

// Read reads a CSV file anywhere.
func Read(t testing.TB, name string) []Row {
	t.Helper()
	file, err := os.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatalf("%s has %d lines: %v", name, len(lines), err)
	}
	rows := make([]Row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = Row{}
		for j, text := range line {
			rows[i][lines[0][j]] = text
		}
	}
	return rows
}

// Number returns a column's value. It panics if there is none, so that a
// misspelt name cannot pass for 0.
func (r Row) Number(name string) float64 {
	x, err := strconv.ParseFloat(r[name], 64)
	if err != nil {
		panic("reference: column " + name + ": " + err.Error())
	}
	return x
}

// Tolerance returns the reference's own error bound, or 0 if it states none.
func (r Row) Tolerance() float64 {
	if r["tol"] == "" {
		return 0
	}
	return r.Number("tol")
}

// Option returns the row's contract and market.
func (r Row) Option() (option.Contract, option.Market) {
	c := option.Contract{Type: option.Put, Strike: r.Number("strike"), Expiry: r.Number("years")}
	if r["type"] == "call" {
		c.Type = option.Call
	}
	return c, option.Market{Spot: r.Number("spot"), Rate: r.Number("rate"), Yield: r.Number("yield"), Vol: r.Number("vol")}
}

// Dividends returns the row's dividends, which are written t1:d1|t2:d2.
func (r Row) Dividends() (dividends []option.Dividend) {
	for pair := range strings.SplitSeq(r["dividends"], "|") {
		if time, amount, ok := strings.Cut(pair, ":"); ok {
			parts := Row{"time": time, "amount": amount}
			dividends = append(dividends, option.Dividend{Time: parts.Number("time"), Amount: parts.Number("amount")})
		}
	}
	return dividends
}

// Binary builds the snell command, with any settings such as "GOOS=windows", and returns its path.
func Binary(t testing.TB, settings ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "snell")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	build := exec.Command("go", "build", "-o", path, ".")
	build.Dir, build.Env = Root(), append(os.Environ(), settings...)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	return path
}
