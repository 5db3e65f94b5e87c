package main

import (
	"fmt"
	"os"
	"slices"
	"testing"

	. "snell/internal/reference"
)

const sample = `package a

const half = 0.5

func Twice(x int) int {
	x *= 2
	return x
}

func Unused(x float64) bool { return -x < half }
`

func TestMutantsOf(t *testing.T) {
	var got []string
	for _, m := range Must(mutantsOf("a.go", []byte(sample))) {
		got = append(got, fmt.Sprint(m.line, " ", sample[m.from:m.to], " → ", m.new, " ", m.uncounted))
	}
	if want := []string{"3 0.5 → (2*0.5) true", "6 x *= 2 →  false", "6 *= → /= false", "6 2 → 3 false", "10 < → >= false", "10 - →  false"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// Twice(0) is tested in its own package, which cannot tell doubling from anything, and Twice(1) in another.
func TestVerdicts(t *testing.T) {
	Lengthy(t)
	Tool(t, "sh")
	t.Chdir(t.TempDir())
	Must(0, os.Mkdir("a", 0o700))
	for name, text := range map[string]string{
		"go.mod": "module snell\ngo 1.26\n", "a/a.go": sample,
		"a/a_test.go": "package a\nimport \"testing\"\nfunc TestZero(t *testing.T) { if Twice(0) != 0 { t.Fail() } }\nfunc TestBroken(t *testing.T) { Unused(0); t.Fail() }",
		"b_test.go":   "package b\nimport (\"testing\"; \"snell/a\")\nfunc TestOne(t *testing.T) { if a.Twice(1) != 2 { t.Fail() } }",
	} {
		Must(0, os.WriteFile(name, []byte(text), 0o600))
	}
	b, all := Must(newBench(t.Context(), []string{"./..."})), Must(allMutants(t.Context(), []string{"./a"}))
	defer os.RemoveAll(b.scratch)
	nonsense := all[3]
	nonsense.new = "?"
	for m, want := range map[mutant]verdict{all[0]: survived, all[3]: caught, all[4]: unreached, nonsense: invalid} {
		if got := Must(b.try(t.Context(), m)); got != want {
			t.Errorf("%v is %s, want %s", m, got, want)
		}
	}
}
