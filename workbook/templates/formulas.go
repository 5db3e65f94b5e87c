package templates

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"snell/workbook/sheet"
)

// define adds a name to the workbook.
func (b *builder) define(name, format string, args ...any) {
	b.check(b.SetDefinedName(&excelize.DefinedName{Name: name, RefersTo: stored(fmt.Sprintf(format, args...))}))
}

// array writes a formula that works on ranges, which Excel would otherwise cut to one cell each.
func (b *builder) array(at string, l look, format string, args ...any) {
	row, col, _ := sheet.ParseAddress(at)
	if b.arrays[b.page] == nil {
		b.arrays[b.page] = map[int][]sheet.Edit{}
	}
	formula := stored(strings.TrimPrefix(fmt.Sprintf(format, args...), "="))
	b.arrays[b.page][row] = append(b.arrays[b.page][row], sheet.Edit{Col: col, Formula: formula, Rows: 1, Cols: 1})
	b.put(at, l, nil)
}

var (
	newFunction   = regexp.MustCompile(`\b(CHOOSECOLS|IFNA|LET|SEQUENCE|UNIQUE|XLOOKUP|XMATCH)\(`)
	sheetFunction = regexp.MustCompile(`\b(FILTER|SORT)\(`)
	spillOf       = regexp.MustCompile(`((?:\w+!)?\$?[A-Z]+\$?\d+)#`)
	variable      = regexp.MustCompile(`@(\w)`)
)

// stored turns a formula as it is typed into the form that a file holds. A variable of LET is
// written here as @name.
func stored(formula string) string {
	formula = sheetFunction.ReplaceAllString(newFunction.ReplaceAllString(formula, "_xlfn.$1("), "_xlfn._xlws.$1(")
	return variable.ReplaceAllString(spillOf.ReplaceAllString(formula, "_xlfn.ANCHORARRAY($1)"), "_xlpm.$1")
}

// spread returns a formula for the place, from 1, of point i of n that lie evenly over count things.
func spread(i string, n int, count string) string {
	return fmt.Sprintf("1+ROUND(%s*(%s-1)/%d,0)", i, count, n-1)
}

// daysTo returns a formula for the days from a date to an expiry, which is in years if the date is blank or 0.
func daysTo(expiry, date string) string {
	return fmt.Sprintf("IF(N(%s)=0,365*%s,INT(%[2]s)-INT(%[1]s))", date, expiry)
}

// pickExpiry returns a formula for the first, the middle or the last (0, 1 or 2) expiry of the quotes
// that are Usable. It keeps to those from a week to 13 months away, if there are any.
func pickExpiry(which int, date string) string {
	return fmt.Sprintf("=LET(@all,SORT(UNIQUE(FILTER(Expiries,Usable))),@days,%s,@good,(@days>=7)*(@days<400),"+
		"@some,IF(SUM(@good)>0,FILTER(@all,@good),@all),INDEX(@some,%s))", daysTo("@all", date), spread(fmt.Sprint(which), 3, "ROWS(@some)"))
}

// expiryLabel returns a formula that names an expiry in a legend, which would show a date as its serial.
func expiryLabel(expiry, date string) string {
	return fmt.Sprintf(`=ROUND(%s,0)&" days"`, daysTo(expiry, date))
}
