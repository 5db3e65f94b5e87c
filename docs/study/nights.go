package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"

	"github.com/spf13/pflag"

	"snell/internal/doctable"
	"snell/workbook"
)

// daysFolder has SPY's chains on successive days, and facts.csv, which gives each file's date and rate.
const daysFolder = "../shared/days/"

// firstExDate is SPY's next after those days. The puts that expire before it have no dividend to guess.
const firstExDate = "2026-09-18"

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// record is a line of a CSV file, by column name.
type record map[string]string

func (r record) number(name string) float64 {
	x, _ := strconv.ParseFloat(r[name], 64) // a blank is 0
	return x
}

func records(from io.Reader) (all []record) {
	lines := must(csv.NewReader(from).ReadAll())
	for _, line := range lines[1:] {
		r := record{}
		for i, name := range lines[0] {
			r[name] = line[i]
		}
		all = append(all, r)
	}
	return all
}

func options(o *workbook.Options, flags ...string) {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	o.Declare(set, new(string))
	must(0, set.Parse(flags))
}

func tableOf(result *workbook.Result) []record {
	var text bytes.Buffer
	must(0, result.Write(&text))
	return records(&text)
}

// night is one day's chain, and the next morning's open interest by symbol.
type night struct {
	facts record
	chain []record
	next  map[string]float64
}

func nights() (all []night) {
	days := records(bytes.NewReader(must(os.ReadFile(daysFolder + "facts.csv"))))
	chain := func(day record) []record {
		return records(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(daysFolder + day["file"]))))))
	}
	today := chain(days[0])
	for i, day := range days[1:] {
		n, tomorrow := night{facts: days[i], next: map[string]float64{}}, chain(day)
		for _, r := range tomorrow {
			if r["expiry"] > day["date"] {
				n.next[r["option"]] = r.number("open_interest")
			}
		}
		for _, r := range today {
			if n.facts["date"] < r["expiry"] && r["expiry"] < firstExDate {
				n.chain = append(n.chain, r)
			}
		}
		all, today = append(all, n), tomorrow
	}
	return all
}

// series is a put in the money on one night: its row of a fill, and its open interest.
type series struct {
	record
	before, after, volume float64
}

// exercised reports whether half of the open interest went, and more than traded; kept, whether a tenth or less did.
func (s series) exercised() bool { return s.after <= s.before/2 && s.before-s.after > s.volume }
func (s series) kept() bool      { return s.after >= 0.9*s.before }
func (s series) advised() bool   { return s.record["exercise"] == "TRUE" }

// puts fills a night's chain from its quotes alone, and returns the puts in the money that outlive the next day.
func (n night) puts(flags ...string) (puts []series) {
	text := []byte("symbol,bid,ask\n")
	for _, r := range n.chain {
		text = fmt.Appendf(text, "%s,%s,%s\n", r["option"], r["bid"], r["ask"])
	}
	var o workbook.Options
	options(&o, append(flags, "--tidy", "--spot=implied", "--outputs=exercisegain", "--asof="+n.facts["date"], "--rate="+n.facts["rate"])...)
	for i, r := range tableOf(must(workbook.Fill(context.Background(), text, o))) {
		after, listed := n.next[n.chain[i]["option"]]
		if listed && r["type"] == "put" && r.number("strike") > r.number("spot") {
			puts = append(puts, series{r, n.chain[i].number("open_interest"), after, n.chain[i].number("volume")})
		}
	}
	return puts
}

// tally counts series, or their contracts, and those of them that were advised.
type tally struct{ all, advised float64 }

func (t *tally) add(n float64, advised bool) {
	t.all += n
	if advised {
		t.advised += n
	}
}

func (t tally) share() float64 { return t.advised / t.all }

func (t tally) String() string {
	return fmt.Sprintf("%.1f%% (%.0f of %.0f)", 100*t.share(), t.advised, t.all)
}

// recordOf judges a rule by the series with ten or more contracts open.
func recordOf(all []night, flags ...string) (exercised, contracts, kept tally) {
	for _, n := range all {
		for _, s := range n.puts(flags...) {
			switch {
			case s.before < 10:
			case s.exercised():
				exercised.add(1, s.advised())
				contracts.add(s.before-s.after, s.advised())
			case s.kept():
				kept.add(1, s.advised())
			}
		}
	}
	return exercised, contracts, kept
}

// advice sets each rule's advice against what holders did.
func advice() {
	all := nights()
	doctable.Heading("Rule", "Exercised series advised", "Their contracts", "Kept series advised")
	for _, rule := range [][]string{
		{"Each quote alone (`--marks own`)", "--marks=own"}, {"The market's vol, at any moment (`--calendar none`)", "--calendar=none"}, {"The market's vol, once a day"},
	} {
		exercised, contracts, kept := recordOf(all, rule[1:]...)
		fmt.Printf("| %s | %v | %.1f%% | %v |\n", rule[0], exercised, 100*contracts.share(), kept)
	}
}
