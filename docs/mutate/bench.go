package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// bench tries mutants. To spare the processor it learns, once for each package, which lines each
// test reaches and what it costs, and then runs only the tests that reach a mutant's line: those
// of the mutant's own package first, and then the others, cheapest first.
type bench struct {
	scratch string
	suites  []*suite
	ownOnly bool
}

// suite is the tests of one package.
type suite struct {
	dir      string
	uses     []string // the folders of the packages in its test binary
	surveyed bool
	tests    []test
}

type test struct {
	name    string
	cost    time.Duration     // of processor time
	reaches map[string][]span // by file
}

// span is the first and last line of a block of statements.
type span struct{ first, last int }

func newBench(ctx context.Context, patterns []string) (*bench, error) {
	lines, err := list(ctx, `{{if eq .Name "main"}}{{.ImportPath}} {{range .Deps}}{{.}} {{end}}{{end}}`, append([]string{"-test"}, patterns...))
	if err != nil {
		return nil, err
	}
	b := &bench{}
	for _, fields := range lines {
		tested, ok := strings.CutSuffix(fields[0], ".test")
		if !ok {
			continue
		}
		s := &suite{dir: folder(tested)}
		for _, used := range fields[1:] {
			if strings.HasPrefix(used, "snell/") && !strings.HasSuffix(used, "_test") {
				s.uses = append(s.uses, folder(used))
			}
		}
		b.suites = append(b.suites, s)
	}
	b.scratch, err = os.MkdirTemp("", "mutate")
	return b, err
}

func (b *bench) try(ctx context.Context, m mutant) (verdict, error) {
	overlay, err := b.overlay(m)
	if err != nil {
		return "", err
	}
	dir := path.Dir(m.file)
	if exec.CommandContext(ctx, "go", "build", overlay, "./"+dir).Run() != nil {
		return invalid, nil
	}
	result := unreached
	for _, own := range []bool{true, false} {
		var trials []trial
		for _, s := range b.suites {
			if (s.dir == dir) != own || b.ownOnly && !own || !slices.Contains(s.uses, dir) {
				continue
			}
			if err := b.survey(ctx, s); err != nil {
				return "", err
			}
			if t := s.trialOf(m); t.names != nil {
				trials = append(trials, t)
			}
		}
		slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(a.cost, b.cost) })
		for _, t := range trials {
			if b.build(ctx, t.dir, overlay) != nil {
				return invalid, nil // such as an array's length, on which another package relies
			}
			if result, _ = b.run(ctx, t); result != survived {
				return result, nil
			}
		}
	}
	return result, nil
}

// overlay writes the mutant, and returns the flag that makes go read it.
func (b *bench) overlay(m mutant) (flag string, err error) {
	source, err := os.ReadFile(m.file)
	if err != nil {
		return "", err
	}
	changed, table := filepath.Join(b.scratch, "mutant.go"), filepath.Join(b.scratch, "overlay.json")
	text, _ := json.Marshal(map[string]any{"Replace": map[string]string{m.file: changed}}) // strings always marshal
	return "-overlay=" + table, cmp.Or(
		os.WriteFile(changed, slices.Concat(source[:m.from], []byte(m.new), source[m.to:]), 0o644),
		os.WriteFile(table, text, 0o644))
}

// trial is some tests of one package.
type trial struct {
	dir   string
	names []string
	cost  time.Duration
}

// trialOf picks the tests that reach a mutant. One that profiles do not count, such as a
// constant, is taken to be reached by every test that runs anything in its package.
func (s *suite) trialOf(m mutant) trial {
	t := trial{dir: s.dir}
	for _, test := range s.tests {
		reached := slices.ContainsFunc(test.reaches[m.file], func(s span) bool { return s.first <= m.line && m.line <= s.last })
		if m.uncounted {
			for file := range test.reaches {
				reached = reached || path.Dir(file) == path.Dir(m.file)
			}
		}
		if reached {
			t.names, t.cost = append(t.names, test.name), t.cost+test.cost
		}
	}
	return t
}

func (b *bench) binary() string { return filepath.Join(b.scratch, "tests") }

// counters is where a test, and the commands that its scripts start, leave their coverage.
func (b *bench) counters() string { return filepath.Join(b.scratch, "counters") }

func (b *bench) build(ctx context.Context, dir, flag string) error {
	out, err := exec.CommandContext(ctx, "go", "test", "-c", "-vet=off", "-ldflags=-w", flag, "-o", b.binary(), "./"+dir).CombinedOutput()
	if err != nil {
		return fmt.Errorf("building the tests of %s: %w\n%s", dir, err, out)
	}
	return nil
}

// run runs a trial in the binary last built, and returns the processor time that it took. A
// mutant may loop or allocate without end, so it gets 4 GB and five times the usual time. That is
// the processor's time and not the clock's, so that a busy machine does not pass for a catch.
func (b *bench) run(ctx context.Context, t trial, flags ...string) (verdict, time.Duration) {
	limit := 10*time.Second + 5*t.cost
	cmd := exec.CommandContext(ctx, "sh", append([]string{"-c", fmt.Sprintf(`ulimit -t %.0f && ulimit -d 4000000 && exec "$@"`, limit.Seconds()), "sh", b.binary(),
		"-test.short", "-test.failfast", "-test.timeout=" + (10 * limit).String(), "-test.run=^(" + strings.Join(t.names, "|") + ")$"}, flags...)...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = t.dir, append(os.Environ(), "RAPID_NOFAILFILE=1", "RAPID_SHRINKTIME=0s", "GOCOVERDIR="+b.counters()), time.Second
	out, err := cmd.CombinedOutput()
	switch {
	case err == nil:
		return survived, cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	case bytes.Contains(out, []byte("panic: test timed out")):
		return hung, 0
	}
	return caught, 0
}

// survey runs each of a suite's tests alone, with no mutant, and notes the lines that it reaches.
func (b *bench) survey(ctx context.Context, s *suite) error {
	if s.surveyed {
		return nil
	}
	s.surveyed = true
	if err := b.build(ctx, s.dir, "-coverpkg=snell/..."); err != nil {
		return err
	}
	names, err := exec.CommandContext(ctx, b.binary(), "-test.list=^(Test|Example|Fuzz)").Output()
	if err != nil {
		return err
	}
	profile := filepath.Join(b.scratch, "profile")
	for name := range strings.FieldsSeq(string(names)) {
		if err := cmp.Or(os.RemoveAll(b.counters()), os.Mkdir(b.counters(), 0o700)); err != nil {
			return err
		}
		v, cost := b.run(ctx, trial{s.dir, []string{name}, time.Minute}, "-test.coverprofile="+profile, "-test.gocoverdir="+b.counters())
		if ctx.Err() != nil {
			return ctx.Err()
		} else if v != survived {
			log.Printf("%s in %s fails with no mutant, and is left out", name, s.dir)
			continue
		}
		text, err := os.ReadFile(profile)
		if err != nil {
			return err
		}
		s.tests = append(s.tests, test{name, cost, reachedIn(string(text))})
	}
	return nil
}

// reachedIn reads a cover profile, whose lines are like "snell/a/b.go:10.2,12.16 3 1".
func reachedIn(profile string) map[string][]span {
	reached := map[string][]span{}
	for line := range strings.Lines(profile) {
		file, block, _ := strings.Cut(line, ":")
		if strings.HasSuffix(block, " 0\n") {
			continue
		}
		var s span
		var column int
		if _, err := fmt.Sscanf(block, "%d.%d,%d", &s.first, &column, &s.last); err == nil {
			reached[folder(file)] = append(reached[folder(file)], s)
		}
	}
	return reached
}
