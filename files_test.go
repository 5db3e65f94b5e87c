package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "snell/internal/reference"
	"snell/workbook"
)

func folderOfChains(t *testing.T, names ...string) {
	t.Chdir(t.TempDir())
	for _, name := range names {
		os.WriteFile(name, []byte("type,strike,years,spot,rate,price\nput,100,1,100,0.05,6\n"), 0o600)
	}
}

func TestAWildcardCanBeFilledTwice(t *testing.T) {
	folderOfChains(t, "a.csv", "b.csv", "alone-snell.csv")
	o := runCommands(t, "fill *.csv && fill *.csv --rate 0.01")
	if names := fmt.Sprint(Must(filepath.Glob("*"))); o.code != 0 || names != "[a-snell.csv a.csv alone-snell-snell.csv alone-snell.csv b-snell.csv b.csv]" {
		t.Errorf("exit %d, leaving %s\n%s", o.code, names, o.stderr)
	}
	if !strings.Contains(o.stderr, "a-snell.csv: passed over") || strings.Count(o.stderr, "wrote ") != 3 {
		t.Error(o.stderr)
	}
}

func TestNoOutputReplacesAnInput(t *testing.T) {
	folderOfChains(t, "a.csv")
	const dividends = "ex-date,amount\n0.5,1\n"
	os.WriteFile("a-snell.csv", []byte(dividends), 0o600)
	for _, output := range []string{"", "-o ./a-snell.csv", "-o ./"} {
		o := runCommands(t, "fill a.csv --dividends a-snell.csv "+output)
		if o.code == 0 || !strings.Contains(o.stderr, "--dividends reads") || string(Must(os.ReadFile("a-snell.csv"))) != dividends {
			t.Errorf("with %q: exit %d, %s", output, o.code, o.stderr)
		}
	}
}

func TestCtrlCWhileWritingLeavesTheOldFile(t *testing.T) {
	folderOfChains(t, "a.csv")
	old := string(Must(os.ReadFile("a.csv")))
	ctx, interrupt := context.WithCancel(t.Context())
	cmd := fillCommand()
	cmd.SetContext(ctx)
	err := deliver(cmd, &workbook.Result{Write: func(w io.Writer) error {
		interrupt()
		_, err := io.WriteString(w, "new")
		return err
	}}, "a.csv")
	if left := Must(os.ReadDir(".")); err != context.Canceled || len(left) != 1 || string(Must(os.ReadFile("a.csv"))) != old {
		t.Errorf("got %v, and the folder holds %v", err, left)
	}
}
