package formula

import (
	"strings"
	"testing"

	"snell/functions/cell"
)

// Each line is a formula and its result. The dates, roundings, formats and the two statistics are the
// examples in Microsoft's help; the rest follow from its rules. T!A1:A5 holds 90, 100, "put", a blank
// and 110. A formula whose result is "listed" must be refused.
const examples = `
ROUND(YEARFRAC(DATE(2012,1,1),DATE(2012,7,30),{0,1,3}),8) → {0.58055556,0.57650273,0.57808219}
NETWORKDAYS(DATE(2012,10,1),DATE(2013,3,1)) → 110
NETWORKDAYS(DATE(2012,10,1),DATE(2013,3,1),{"2012-11-22","2012-12-04","2013-01-21"}) → 107
NETWORKDAYS.INTL(DATE(2006,2,28),DATE(2006,1,31)) → -21
NETWORKDAYS.INTL(DATE(2006,1,1),DATE(2006,2,1),7,{"2006/1/2","2006/1/16"}) → 22
NETWORKDAYS.INTL(DATE(2006,1,1),DATE(2006,2,1),"0010001",{"2006/1/2","2006/1/16"}) → 20
TEXT(WORKDAY(DATE(2008,10,1),151,{39778,39786,39834}),"m/d/yyyy") → "5/5/2009"
INT({4.35,-0.015,4.349}*100) → {435,-2,434}
WORKDAY.INTL(DATE(2012,1,1),90,11) → 41013
WORKDAY.INTL(DATE(2012,1,1),30,0) → #NUM!
TEXT(EDATE(DATE(2011,1,31),{1,-2}),"d-mmm-yy") → {"28-Feb-11","30-Nov-10"}
DAY(EOMONTH(DATE(2011,1,1),{1,-3})) → {28,31}
DAYS("15-MAR-2021","1-FEB-2021") → 42
WEEKDAY(DATE(2008,2,14),{1,2,3,16}) → {5,4,3,6}
TIME({12,27},0,0) → {0.5,0.125}
TEXT(1234.567,{"$#,##0.00","0.0%","0.00E+00","000000","#,"}) → {"$1,234.57","123456.7%","1.23E+03","001235","1"}
TEXT({-1,0},"0.0;(0.0);\n\i\l") → {"(1.0)","nil"}
TEXT(NOW()+0.3,"dddd h:mm AM/PM") → "Monday 4:12 PM"
TEXT(70,"#""°F""") → "70°F"
TEXT(4.34,"# ?/?") → listed
MROUND({10,-10,5},{3,-3,-2}) → {9,-9,#NUM!}
ROUND(NORM.DIST(42,40,1.5,{TRUE,FALSE}),5) → {0.90879,0.10934}
ROUND(FORECAST(30,{6,7,9,15,21},{20,28,31,38,40}),6) → 10.607253
IFS({1,5,9}>8,"a",{1,5,9}>4,"b") → {#N/A,"b","a"}
SWITCH({1,2,3},1,"a",2,"b","c") → {"a","b","c"}
SORT({2,"b";1,"a";2,"a"},1,-1) → {2,"b";2,"a";1,"a"}
SORT(T!A1:A5,,-1) → {"put";110;100;90;0}
SORTBY({"a";"b";"c"},{1;2;1},-1,{3;2;1},1) → {"b";"c";"a"}
UNIQUE({"a";"B";"A";1}) → {"a";"B";1}
UNIQUE({1,2,1},TRUE,TRUE) → 2
HSTACK({1;2},3) → {1,3;2,#N/A}
VSTACK({1,2},T!A1) → {1,2;90,#N/A}
TAKE({1,2;3,4;5,6},-2,1) → {3;5}
DROP(T!A1:A3,-1) → {90;100}
DROP({1,2},1) → #VALUE!
CHOOSECOLS({1,2,3},-1,{1,1}) → {3,1,1}
XMATCH({95,100,200},{110,90,100},1) → {3,3,#N/A}
XMATCH("p*",T!A1:A5,2) → 3
XLOOKUP(105,T!A1:A5,T!A1:A5,,-1) → 100
MATCH(95,{90,100,80}) → listed
LOOKUP(2,1/(T!A1:A5<>""),T!A1:A5) → 110
MAXIFS(T!A:A,T!A:A,"<110")-MINIFS(T!A:A,T!A:A,">$95") → 0
COUNTIF(T!A1:A5,{">$95","<>90","","p?t",">9500%","<1,000.5"}) → {2,4,1,1,2,3}
COUNTIF(T!A:A,"") → 1048572
SUMPRODUCT(--(T!A:A=""))>1000 → TRUE
SUMPRODUCT(--(T!A1:A1048575<T!A2:A1048576)) → 3
SUMIF(T!A1:A2,">0",T!A2) → 100
SUM(S:T!A2,(T!A1,T!A5),T!A1:A2 T!A2:A5) → 400
ROW(T!A2:A3)&COLUMN() → {"22";"32"}
INDIRECT("T!R[1]C[-1]",FALSE)+INDIRECT("'T'!$A$1") → 190
INDIRECT("nowhere") → #REF!
MAP({1,2},{3,4},LAMBDA(a,b,a*b)) → {3,8}
BYROW({1,2;3,4},LAMBDA(r,SUM(r)))+BYROW({1,2;3,4},_xleta.MAX) → {5;11}
LET(f,LAMBDA(x,LAMBDA(y,x-y)),g,f(5),g(2)) → 3
SCAN(0,{1,2,3},LAMBDA(a,b,a+b)) → {1,3,6}
Factorial(5) → 120
Factorial(-1) → listed
1.333+1.225-1.333-1.225 → 0
`

func TestExamples(t *testing.T) {
	for line := range strings.Lines(strings.TrimSpace(examples)) {
		text, want, _ := strings.Cut(strings.TrimSpace(line), " → ")
		if testing.Short() && (strings.Contains(text, "SUMPRODUCT") || text == "Factorial(-1)") {
			continue
		}
		r := recalculate(t, newDraft().column("T!A1", 90, 100, "put", nil, 110).name("Factorial", "LAMBDA(n,IF(n=0,1,n*Factorial(n-1)))").
			array("B1", text, true, "stale").formula("A1", intrinsic("100+0*ISERROR(B1)"), 1).bytes())
		got := cell.Literal(r.Book.Sheets[0].Grid(r.formulaAt("B1").Area))
		remark, listed := r.listed("B1")
		if listed {
			got = "listed"
		}
		if got != want {
			t.Errorf("%s gives %s, want %s %s", text, got, want, remark.Text)
		}
	}
}
