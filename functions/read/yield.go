package read

import (
	"fmt"
	"math"
	"strings"

	"snell/functions/cell"
)

// maxYield is 10,000% a year. Stocks have cost over 1,000% to borrow, and hours before an
// expiry a few cents of the spot come to as much.
const maxYield = 100

// Yield is Rate for a yield, which may hold a borrow cost of 100% or more. A number that large
// is more likely a percentage, so it has to be text with the sign, such as "150%".
func Yield(name string, v cell.Value) (float64, error) {
	x, ok := v.Numeric()
	switch {
	case !ok || math.Abs(x) < 1:
		return Rate(name, v)
	case v.Kind() != cell.KindText || !strings.Contains(v.String(), "%"):
		return 0, Refuse(name, v, fmt.Sprintf(`between -1 and 1; if it is a percentage, write %.10g, and if it is a borrow cost, the text "%.10g%%"`, x/100, 100*x))
	case math.Abs(x) > maxYield:
		return 0, Refuse(name, v, fmt.Sprintf("between -%d%% and %[1]d%%", 100*maxYield))
	}
	return x, nil
}
