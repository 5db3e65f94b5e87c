// Command gen writes the boundary table. It halves each chart until a short
// Chebyshev series matches the solver on every tile, which takes several minutes.
package main

import (
	"encoding/binary"
	"flag"
	"log"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"snell/functions/boundary"
)

// maxDepth bounds the halving; a tile that still fails is left to the solver.
const maxDepth = 16

var (
	cores              = make(chan struct{}, runtime.NumCPU())
	tiles, terms, gaps [boundary.Charts]atomic.Int64
)

func main() {
	out := flag.String("out", "table.bin", "the file to write")
	flag.Parse()
	var table []byte
	for ch := range boundary.Charts {
		table = append(table, cover(ch, ch.Domain(), 0)...)
		log.Printf("chart %d: %d tiles, %d terms, %d gaps", ch, tiles[ch].Load(), terms[ch].Load(), gaps[ch].Load())
	}
	if err := os.WriteFile(*out, table, 0o644); err != nil {
		log.Fatal(err)
	}
}

// cover returns the encoded tree for a box.
func cover(ch boundary.Chart, box boundary.Box, depth int) []byte {
	cores <- struct{}{}
	series, axis := fit(ch, box)
	<-cores
	if series == nil && depth < maxDepth {
		lower, upper := box.Halves(axis)
		var first []byte
		var wait sync.WaitGroup
		wait.Go(func() { first = cover(ch, lower, depth+1) })
		second := cover(ch, upper, depth+1)
		wait.Wait()
		return slices.Concat([]byte{byte(axis)}, first, second)
	}

	tiles[ch].Add(1)
	terms[ch].Add(int64(len(series)))
	if series == nil {
		gaps[ch].Add(1)
		log.Printf("chart %d: gap at %v", ch, box)
	}
	encoded := []byte{boundary.TileMark, byte(len(series))}
	for _, term := range series {
		encoded = append(encoded, term.Degree[:3]...)
		encoded, _ = binary.Append(encoded, binary.LittleEndian, term.Coefficient) // fails only for types of no fixed size
	}
	return encoded
}
