// Command mutate measures how many one-line faults the quick tests catch. It draws faults at
// random, builds each into the tests with go's -overlay, so that no file is changed, and
// prints those that survive and the share caught. Run it from the top of the checkout:
//
//	go run ./docs/mutate -n 200 -seed 1 -results mutants.txt [package...]
//
// With -results it can be stopped and started again. It needs sh, for ulimit.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"strings"
	"syscall"
)

var (
	// mutated holds the engines, the readers, the caches and the service.
	mutated = []string{"./functions/...", "./internal/...", "./service/...", "./workbook/chain", "./workbook/delimited"}
	// testers holds the packages whose tests may catch a fault.
	testers = []string{"./functions/...", "./internal/...", "./service/...", "./workbook/...", "."}
)

// verdict is what became of a mutant.
type verdict string

const (
	caught    verdict = "caught"    // a test failed, or ran out of processor time or memory
	hung      verdict = "hung"      // a test waited for ever, which catches it too
	survived  verdict = "survived"  // every test that reaches its line passed
	unreached verdict = "unreached" // no test reaches its line
	invalid   verdict = "invalid"   // it does not compile, and another is drawn
)

func main() {
	n := flag.Int("n", 200, "the number of mutants")
	seed := flag.Uint64("seed", 1, "the seed of the draw")
	results := flag.String("results", "", "a file in which verdicts are kept, and from which they are taken")
	own := flag.Bool("own", false, "run only the tests of the mutant's own package, which is much quicker")
	flag.Parse()
	if flag.NArg() > 0 {
		mutated = flag.Args()
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, *n, *seed, *results, *own); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, n int, seed uint64, results string, own bool) error {
	all, err := allMutants(ctx, mutated)
	if err != nil {
		return err
	}
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	b, err := newBench(ctx, testers)
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	b.ownOnly = own
	known, record, err := openResults(results)
	if err != nil {
		return err
	}
	defer record.Close()

	drawn, killed := 0, 0
	for _, m := range all {
		if drawn == n {
			break
		}
		v, ok := known[m.String()]
		if !ok {
			v, err = b.try(ctx, m)
			if ctx.Err() != nil {
				break
			} else if err != nil {
				return err
			}
			fmt.Fprintf(record, "%s\t%v\n", v, m)
		}
		switch v {
		case invalid:
			continue
		case caught, hung:
			killed++
		default:
			fmt.Printf("%s\t%v\n", v, m)
		}
		drawn++
	}
	fmt.Printf("caught %d of %d mutants (%.0f%%), drawn from %d with seed %d\n", killed, drawn, 100*float64(killed)/float64(max(drawn, 1)), len(all), seed)
	return nil
}

// openResults reads the verdicts of an earlier run, by mutant, and opens the file for more.
func openResults(path string) (map[string]verdict, *os.File, error) {
	if path == "" {
		path = os.DevNull
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return nil, nil, err
	}
	text, err := os.ReadFile(path)
	known := map[string]verdict{}
	for line := range strings.Lines(string(text)) {
		v, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		known[name] = verdict(v)
	}
	return known, file, err
}
