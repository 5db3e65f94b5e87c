package main

import (
	"fmt"
	"log/slog"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"snell/functions/option"
	"snell/functions/vanilla"
	. "snell/internal/reference"
	"snell/service"
)

// example is a command in a page's code blocks. Its output is the lines under it, after a "$ ".
type example struct{ command, comment, output string }

var (
	commandLine = regexp.MustCompile(`^(?:\$ (.*?)|((?:snell|curl|go run \.) .*?))(?:\s+# (.*))?$`)
	// leftAlone matches the commands that change the computer, talk to an installed service, or never end.
	leftAlone = regexp.MustCompile(`^snell (install|uninstall|status|doctor|serve)\b`)
)

func examplesIn(t *testing.T, page string) (all []example) {
	fenced, prompted := false, false
	for line := range strings.SplitSeq(string(Must(os.ReadFile(page))), "\n") {
		line = strings.TrimSpace(line)
		parts := commandLine.FindStringSubmatch(line)
		switch {
		case strings.HasPrefix(line, "```"):
			fenced, prompted = !fenced, false
		case !fenced:
		case parts != nil && strings.Contains(parts[1]+parts[2], "…"), strings.HasPrefix(line, "=") && strings.Contains(line, "…"):
			t.Errorf("this cannot be typed: %s", line)
		case parts != nil:
			all, prompted = append(all, example{command: parts[1] + parts[2], comment: parts[3]}), parts[1] != ""
		case prompted:
			all[len(all)-1].output += line + "\n"
		}
	}
	return slices.DeleteFunc(all, func(e example) bool { return leftAlone.MatchString(e.command) })
}

// Each page's commands run in order in one shell, in a folder that holds the files they name. A
// comment that is a number, or says what is written, must be true, and so must any output shown.
func TestTheManualsCommandsWork(t *testing.T) {
	Lengthy(t)
	server := httptest.NewServer(service.NewHandler(service.About{}, slog.New(slog.DiscardHandler)))
	defer server.Close()
	local := strings.NewReplacer("localhost:47800", server.Listener.Addr().String(), "go run . ", "snell ", "curl ", "curl --noproxy '*' -sSf ")
	files, count := sampleFiles(), 0
	for _, page := range append(Must(filepath.Glob("docs/*.md")), "README.md") {
		t.Run(page, func(t *testing.T) {
			examples, dir, script := examplesIn(t, page), t.TempDir(), "set -e\n"
			const divider = "--- next ---\n"
			for _, e := range examples {
				if strings.Contains(e.command, "curl ") {
					Tool(t, "curl")
				}
				for name, text := range files {
					if slices.ContainsFunc(strings.Fields(e.command), func(word string) bool { return names(word, name) }) {
						Must(0, os.WriteFile(filepath.Join(dir, name), text, 0o600))
					}
				}
				script += local.Replace(e.command) + "\necho " + divider
			}
			var stderr strings.Builder
			shell := exec.Command(Tool(t, "sh"), "-c", script) // TestMain has put snell on the PATH
			shell.Dir, shell.Stderr, shell.Env = dir, &stderr, append(os.Environ(), "HOME="+t.TempDir())
			out, err := shell.Output()
			outputs := strings.Split(string(out), divider)
			if err != nil {
				t.Fatalf("%s: %v\n%s", examples[len(outputs)-1].command, err, &stderr)
			}
			for i, e := range examples {
				if !e.isTrueOf(outputs[i], dir) {
					t.Errorf("%+v, but it prints\n%s", e, outputs[i])
				}
				count++
			}
		})
	}
	t.Logf("ran %d commands", count)
}

// names reports whether a word of a command is a file's name, or a wildcard with some of the name.
func names(word, file string) bool {
	matches, _ := path.Match(strings.TrimPrefix(word, "@"), file)
	return matches && !strings.HasPrefix(word, "*")
}

func (e example) isTrueOf(output, dir string) bool {
	if name, ok := strings.CutPrefix(e.comment, "writes "); ok && !strings.Contains(name, " ") {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	}
	if want, err := strconv.ParseFloat(e.comment, 64); err == nil {
		_, decimals, _ := strings.Cut(e.comment, ".")
		got, err := strconv.ParseFloat(strings.TrimSpace(output), 64)
		return err == nil && math.Abs(got-want) <= math.Pow10(-len(decimals))/2
	}
	shown := e.output
	if strings.HasSuffix(e.comment, "…") && !strings.Contains(e.comment, " ") {
		shown = e.comment
	}
	return shown == "" || regexp.MustCompile(`(?s)^`+strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown)), "…", ".*")+`$`).MatchString(strings.TrimSpace(output))
}

// sampleFiles returns the files that the manual's commands name, with invented figures.
func sampleFiles() map[string][]byte {
	model := excelize.NewFile()
	Must(0, model.SetCellFormula("Sheet1", "A1", "AMERPUT(100,100,1,0.05,0,0.2)"))
	files := map[string][]byte{
		"model.xlsx":    Must(model.WriteToBuffer()).Bytes(),
		"quotedata.csv": sampleChain("SPY", 16), "spy.csv": sampleChain("SPY", 16), "aapl.csv": sampleChain("AAPL", 16),
		"dividends.csv": []byte("symbol,ex-date,amount\nSPY,2026-06-18,0.4\nAAPL,2026-05-11,0.26\n"),
		"positions.csv": []byte("symbol,quantity,price,date\nSPY,200,100,2026-03-16\nSPY260515P00095000,2,1.20,2026-03-16\nAAPL,100,100,2026-03-16\nAAPL260515C00105000,-1,1.60,2026-03-16\n"),
	}
	for day := 16; day <= 20; day++ {
		files[fmt.Sprintf("spy-2026-03-%d.csv", day)] = sampleChain("SPY", day)
	}
	return files
}

// sampleChain returns the quotes of a day in March 2026, in the layout of Cboe's download, at a vol
// of 20%. Each night, holders exercise ten of every put that has no time value.
func sampleChain(ticker string, day int) []byte {
	today := time.Date(2026, 3, day, 0, 0, 0, 0, time.UTC)
	text := fmt.Sprintf("\n%s,Last: 100,Change: 0\n\"Date: %s at 4:00 PM EDT\",Bid: 99.99,Ask: 100.01\n", ticker, today.Format("January 2, 2006")) +
		"Expiration Date,Calls,Last Sale,Bid,Ask,Volume,Open Interest,Strike,Puts,Last Sale,Bid,Ask,Volume,Open Interest\n"
	for _, days := range []int{11, 18, 32, 60, 123} {
		expiry := time.Date(2026, 3, 16+days, 0, 0, 0, 0, time.UTC)
		for strike := 85; strike <= 125; strike += 5 {
			side := func(kind option.Type) string {
				o := vanilla.Option{Contract: option.Contract{Type: kind, Strike: float64(strike), Expiry: expiry.Sub(today).Hours() / 24 / 365}, Market: option.Market{Spot: 100, Rate: 0.04, Vol: 0.2}}
				price, open := Must(o.Price()), 1000
				if kind == option.Put && strike > 100 && price < o.Payoff(100)+1e-6 {
					open -= 10 * day
				}
				return fmt.Sprintf("%s%s%s%08d,%.2f,%.2f,%.2f,0,%d", ticker, expiry.Format("060102"), strings.ToUpper(kind.String()[:1]), 1000*strike, price, max(price-0.02, 0), price+0.02, open)
			}
			text += fmt.Sprintf("%s,%s,%d,%s\n", expiry.Format("Mon Jan 02 2006"), side(option.Call), strike, side(option.Put))
		}
	}
	return []byte(text)
}
