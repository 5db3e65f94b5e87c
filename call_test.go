package main

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"snell/functions"
	"snell/functions/cell"
	. "snell/internal/reference"
)

// portableWord is a word as sh, cmd and PowerShell all split them: bare, or in double quotes.
var portableWord = regexp.MustCompile(`"([^"]*)"|([^\s"{};,()*<>&|^]+)`)

func snellLine(t *testing.T, line string) (code int, stdout, stderr string) {
	var args []string
	for _, word := range portableWord.FindAllStringSubmatch(line, -1) {
		args = append(args, word[1]+word[2])
	}
	var out, errs bytes.Buffer
	code = run(t.Context(), args, &out, &errs)
	return code, out.String(), errs.String()
}

func TestCallAndHelp(t *testing.T) {
	// 6.0904 is the American put, and 10.4506 the Black-Scholes call, at these terms.
	const terms = " spot=100 strike=100 expiry=1 rate=5% vol=20%"
	const heston = `put 10 10 0.25 0.1 0 `
	for _, c := range []struct {
		line           string
		code           int
		stdout, stderr string // patterns
	}{
		{"call AMERPUT" + terms, 0, `^6\.0903\d{8,}\n$`, "^yield: 0, assumed\n$"},
		{"call amerprice put 100 VOL=0.2 yield=0 rate=0.05 expiry=1 strike=100", 0, `^6\.0903`, "^$"},
		{"call AMERPUT 100 100 today+365 0.05 0 0.2 asof=today", 0, `^6\.0903`, "^$"},
		{"call AMERPUT 100 100 " + time.Now().AddDate(0, 0, 365).Format(time.DateOnly) + " 0.05 0 0.2 _ today", 0, `^6\.0903`, "^$"},
		{`call AMERPUT 100 100 "{today+366d;Tomorrow+365}" 0.05 0 0.2 asof=tomorrow`, 0, `^6\.0903\d+\n6\.0903`, "^$"},
		// At the money it is S·σ·√(T/2π), with six hours left to the close.
		{`call EUROPRICE put 100 100 today 0 0 0.2 "asof=today 10:00"`, 0, `^0\.2088`, "^$"},
		// A call that is sure to be exercised loses just the dividend.
		{`call EUROPRICE call 100 1 today+30 0 0 0.2 "{today+10,2}" today`, 0, `^(97|96\.99999|97\.00000)\d*\n`, "^$"},
		{"functions implied vol", 0, `^[^\n]*\n  AMERIV`, ""},
		{"call --header EUROGREEKS call" + terms, 0, `^price,delta,gamma,theta,vega,rho\n10\.4505`, ""},
		{`call AMERGREEKS put "outputs=Exercise, price" --header` + terms, 0, `^exercise,price\nFALSE,6\.0903`, ""},
		{`call AMERPUT 100 "{90,100}" 1 0.05 0 0.2 --header`, 0, `^price,price\n2\.47`, ""},
		{"call EXREGION put 100 1 0.05 0 0.2 points=2 --header", 0, `^time,lower,upper\n0,`, ""},
		{"call HOLIDAYS 2026-04-01 2026-04-30", 0, "^46115\n$", ""},
		// Settings in their place are not named arguments.
		{"call SVPRICE " + heston + "nonsense=1", 1, "^$", "model.*nonsense"},
		{"call SVPRICE " + heston + "model=nonsense=1", 1, "^$", "model.*nonsense"},
		// Clarke and Parrott's put is 0.5200.
		{"call SVPRICE " + heston + `"model=heston; v0=0.0625; kappa=5; theta=0.16; volofvol=0.9; rho=0.1" _`, 0, `^0\.5(199|200)`, "^$"},
		{`call SVPRICE put 10 10 0.25 "model=heston; v0=0.0625; kappa=5; theta=0.16; volofvol=0.9; rho=0.1" rate=0.1 yield=0`, 0, `^0\.5(199|200)`, "^$"},
		{"call LSMVALUE put 36 40 1 0.06 0 0.2 paths=1000", 2, "^$", `write "options=paths=1000"`},
		{"call AMERPUT spot=100 vol=0.2", 2, "^$", "needs strike, expiry, rate too"},
		{"call AMERPUT 100 spot=101", 2, "^$", "spot is given twice"},
		{"call AMERPUT spot=100 105", 2, "^$", `"105" follows a named argument`},
		{"call AMERPUT stirke=100", 2, "^$", `did you mean strike\?`},
		{"call AMERPUT 1 2 3 4 5 6 7 8 9", 2, "^$", "9 arguments do not fit"},
		{"call AMERPTU 100", 2, "^$", `did you mean AMERPUT\?`},
		{"call xyzzy", 2, "^$", "`snell functions` lists"},
		{"help amerput", 0, `(?s)^AMERPUT\(spot.*In the shell:  snell call AMERPUT spot=100 "strike={90;100}"`, "^$"},
		{"help fill", 0, "--tidy", "^$"},
		{"help", 0, "functions +List", "^$"},
		{"help AMERGREKS", 2, "^$", `did you mean AMERGREEKS\?`},
		{"help fil", 2, "^$", "did you mean fill\\?\nSee `snell --help`"},
		{"amerput 100", 2, "^$", "`snell call AMERPUT"},
		{"functions", 0, "(?s)AMERCALL.*SVFIT", "^$"},
		{"functions Black-Scholes", 0, `^[^\n]*\n  EUROPRICE`, ""},
		{"functions binomial", 0, "AMERTREE", ""},
		{"functions futures", 0, "AMERPRICE", ""},
		{"functions asian", 0, "LSMVALUE", ""},
		{"functions amerptu", 1, "^$", `did you mean AMERPUT\?`},
	} {
		code, stdout, stderr := snellLine(t, c.line)
		if code != c.code || !regexp.MustCompile(c.stdout).MatchString(stdout) || !regexp.MustCompile(c.stderr).MatchString(stderr) {
			t.Errorf("snell %s exits %d\nstdout: %s\nstderr: %s", c.line, code, stdout, stderr)
		}
	}
}

// The example for the shell gives the function the same arguments as the example for a cell.
func TestShellExamples(t *testing.T) {
	for _, f := range functions.All() {
		line := shellExample(f)
		var words []string
		for _, word := range portableWord.FindAllStringSubmatch(line, -1)[3:] {
			words = append(words, word[1]+word[2])
		}
		placed, _, err := placeArguments(f, words)
		if err != nil {
			t.Errorf("%s: %v", line, err)
			continue
		}
		for i, want := range f.Example.Grids() {
			if strings.HasPrefix(placed[i], "@") {
				continue
			}
			if got := cell.Literal(Must(argument(t.Context(), "", placed[i]))); got != cell.Literal(want) {
				t.Errorf("%s gives %s as %s, not %s", line, f.Params[i].Name, got, cell.Literal(want))
			}
		}
	}
}

// A result either starts with a label of its own, or is given some.
func TestEveryResultIsLabelled(t *testing.T) {
	for _, f := range functions.All() {
		first := strings.Split(strings.Split(f.Example.Result, ";")[0], ", ")
		_, err := strconv.ParseFloat(first[0], 64)
		bare := err == nil || first[0] == ""
		labelled := false
		for columns := range 30 {
			labelled = labelled || len(f.Labels(columns, f.Example.Grids()...)) > 0
		}
		if labelled != bare {
			t.Errorf("%s gives %q; it needs an entry in functions/labels.go only if that has no labels", f.Name, f.Example.Result)
		}
	}
}

func TestCallOnATerminal(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the command")
	}
	script, snell := Tool(t, "script"), Binary(t)
	for line, want := range map[string]string{
		// Black-Scholes: 10.450584 and N(0.35).
		"EUROGREEKS call 100 100 1 0.05 0 0.2 outputs=price,delta":                                     "price  10.450584\ndelta  0.63683065\n",
		"HOLIDAYS 2026-04-01 2026-05-31":                                                               "date\n2026-04-03\n2026-05-25\n",
		"AMERGREEKS call 100 100 2026-12-18 0.05 0 0.2 '{2026-06-18,1}' 2026-03-02 outputs=nextexdate": "nextexdate  2026-06-18\n",
	} {
		out, err := exec.Command(script, "-qec", snell+" call "+line, os.DevNull).Output()
		if got := strings.ReplaceAll(string(out), "\r", ""); err != nil || got != want {
			t.Errorf("%s: %v\n%s", line, err, got)
		}
	}
}
