package functions

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"

	"snell/functions/cell"
	"snell/functions/lru"
)

// fits holds fitted models by the content of their inputs, so that a thousand cells on one
// range fit once. Its limit is in bytes.
var fits = lru.New[[sha256.Size]byte, any](256 << 20)

// fitted returns what fit makes of a range and some settings, which must print in full with %v.
func fitted[T any](c *call, g cell.Grid, settings any, fit func() (T, error)) (T, error) {
	hash := sha256.New()
	fmt.Fprintf(hash, "%T %T%[2]v %d %q ", *new(T), settings, g.Cols, c.reading)
	buffer := make([]byte, 0, 4096)
	for _, v := range g.Cells {
		x, isNumber := v.Float()
		buffer = binary.LittleEndian.AppendUint64(append(buffer, byte(v.Kind())), math.Float64bits(x))
		if !isNumber {
			buffer = append(binary.AppendUvarint(buffer, uint64(len(v.String()))), v.String()...)
		}
		if len(buffer) > 4000 {
			hash.Write(buffer)
			buffer = buffer[:0]
		}
	}
	hash.Write(buffer)
	value, err := fits.Compute(c.ctx, [sha256.Size]byte(hash.Sum(nil)), func() (any, int, error) {
		value, err := fit()
		// A model keeps about 250 bytes a row, and a surface up to 8 MB of lattices.
		return value, min(8<<20+250*g.Rows, 200<<20), err
	})
	result, _ := value.(T) // the zero T beside an error
	return result, err
}
