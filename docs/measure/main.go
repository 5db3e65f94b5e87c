// Measure prints the tables of docs/performance.md and docs/reliability.md. It builds
// snell, and times it from outside, beside its peers. Run it on Linux, at the top of the checkout:
//
//	go run ./docs/measure speed|dividends|risk|fill|load|limits|recalc
package main

import (
	"bytes"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var measures = map[string]func(){"speed": speed, "dividends": dividendSpeed, "risk": risk, "fill": fill, "load": load, "limits": limits, "recalc": recalc}

// scratch is a folder for what is built and written.
var scratch string

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 || measures[os.Args[1]] == nil {
		log.Fatal("name one measure: ", strings.Join(slices.Sorted(maps.Keys(measures)), ", "))
	}
	scratch = must(os.MkdirTemp("", "snell-measure"))
	defer os.RemoveAll(scratch)
	run("", "go", "build", "-o", file("snell"), ".")
	measures[os.Args[1]]()
}

func file(name string) string { return filepath.Join(scratch, name) }

// check panics on an error, so that the service is still stopped and the folder removed.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// finished is a program that has run.
type finished struct {
	stdout, stderr string
	cpu            float64 // seconds
}

func run(stdin, program string, args ...string) finished {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); err != nil {
		panic(fmt.Sprintf("%s: %v\n%s\ndocs/performance.md lists the packages that are needed", program, err, &stderr))
	}
	return finished{stdout.String(), stderr.String(), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()}
}
