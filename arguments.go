package main

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"snell/functions"
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/workbook"
)

// leftOut stands for an argument that is not given.
const leftOut = "_"

var (
	namedWord = regexp.MustCompile(`(?s)^([A-Za-z]\w*)=(.*)$`)
	// The argument model has a setting of that name too, as in "model=heston; v0=0.04".
	namesModel = regexp.MustCompile(`(?i)^model= *[a-z]+ *(;|$)`)
	todayWord  = regexp.MustCompile(`(?i)(^|[{,;] *)(today(?:\(\))?|tomorrow)(?:([-+]\d{1,5})d?)?(?: +([01]?\d|2[0-3]):([0-5]\d))? *($|[,;}])`)
)

// takesSettings reports whether a parameter's own text may look like name=value.
func takesSettings(p *functions.Param) bool {
	return p.Name == "options" || p.Name == "model" || p.Name == "payoff"
}

// placeArguments puts the words of a call in the order of the function's parameters:
// first those given by position, then those given as name=value. The notes say what
// was assumed.
func placeArguments(f *functions.Function, words []string) (placed, notes []string, err error) {
	index := func(name string) int {
		return slices.IndexFunc(f.Params, func(p *functions.Param) bool { return strings.EqualFold(p.Name, name) })
	}
	placed = slices.Repeat([]string{leftOut}, len(f.Params))
	given := make([]bool, len(f.Params))
	anyNamed := false
	for at, word := range words {
		parts := namedWord.FindStringSubmatch(word)
		inPlace := !anyNamed && at < len(f.Params)
		if parts == nil || inPlace && takesSettings(f.Params[at]) && (index(parts[1]) < at || namesModel.MatchString(word)) {
			if anyNamed {
				return nil, nil, fmt.Errorf("%q follows a named argument, so it needs a name too: %s", word, f.Signature())
			}
			if !inPlace {
				return nil, nil, misfit(f, len(words))
			}
			placed[at], given[at] = word, true
			continue
		}
		i := index(parts[1])
		if i < 0 {
			return nil, nil, unknownArgument(f, parts[1], word)
		}
		if given[i] {
			return nil, nil, fmt.Errorf("%s is given twice; write a range as \"{1;2;3}\"", f.Params[i].Name)
		}
		placed[i], given[i], anyNamed = parts[2], true, true
		if namesModel.MatchString(word) {
			placed[i] = word
		}
	}

	var missing []string
	for i, p := range f.Params {
		switch {
		case given[i] || p.Optional:
		case !anyNamed:
			return nil, nil, misfit(f, len(words))
		case p.Name == "yield":
			placed[i] = "0"
			notes = append(notes, "yield: 0, assumed")
		default:
			missing = append(missing, p.Name)
		}
	}
	if missing != nil {
		return nil, nil, fmt.Errorf("%s needs %s too", f.Signature(), strings.Join(missing, ", "))
	}
	return placed, notes, nil
}

func misfit(f *functions.Function, count int) error {
	return fmt.Errorf("%d arguments do not fit %s; write _ for one that is left out, or name them, as in %s=…", count, f.Signature(), f.Params[0].Name)
}

func unknownArgument(f *functions.Function, name, word string) error {
	var names []string
	for _, p := range f.Params {
		names = append(names, p.Name)
	}
	cure := ""
	if near := nearest(name, names); near != nil {
		cure = "; did you mean " + strings.Join(near, " or ") + "?"
	} else if slices.Contains(names, "options") {
		cure = fmt.Sprintf("; if it is an option, write \"options=%s\"", word)
	}
	return fmt.Errorf("%s is not an argument of %s%s", name, f.Signature(), cure)
}

// argument reads one word as the range for the argument with a name.
func argument(ctx context.Context, name, word string) (cell.Grid, error) {
	path, isFile := strings.CutPrefix(word, "@")
	switch {
	case word == leftOut:
		return cell.Grid{}, nil
	case !isFile && isLargePercent(word):
		return cell.Single(cell.Text(word)), nil
	case !isFile:
		return cell.ParseLiteral(withDates(word, calendar.FromTime(time.Now()).Day()))
	}
	// The file's name ends at the first "!" at which there is such a file.
	place := ""
	for i, c := range path {
		if _, err := os.Stat(path[:i]); c == '!' && err == nil {
			path, place = path[:i], path[i+1:]
			break
		}
	}
	data, err := readFile(path)
	if err != nil {
		return cell.Grid{}, err
	}
	return workbook.ReadArgument(ctx, data, place, name)
}

// withDates puts a serial number for each cell of a literal such as today, today+30 or "tomorrow 10:30".
func withDates(literal string, today calendar.Date) string {
	if !strings.HasPrefix(literal, "{") && strings.ContainsAny(literal, ",;") { // it is one text
		return literal
	}
	// Neighbours share a separator, so each pass finds one.
	for parts := todayWord.FindStringSubmatch(literal); parts != nil; parts = todayWord.FindStringSubmatch(literal) {
		number := func(i int) float64 {
			x, _ := strconv.ParseFloat(parts[i], 64) // absent is 0
			return x
		}
		serial := float64(today) + number(3) + (60*number(4)+number(5))/1440
		if strings.EqualFold(parts[2], "tomorrow") {
			serial++
		}
		literal = strings.Replace(literal, parts[0], parts[1]+strconv.FormatFloat(serial, 'f', -1, 64)+parts[6], 1)
	}
	return literal
}

// isLargePercent reports whether a word is 100% or more. It stays text, as a borrow cost must be.
func isLargePercent(word string) bool {
	x, ok := cell.ParseNumber(word)
	return ok && strings.HasSuffix(word, "%") && (x >= 1 || x <= -1)
}
