package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"snell/functions"
	. "snell/internal/reference"
)

// layers lists the packages from the bottom up. Each imports only from its own layer and those
// before it. A folder that is not listed, such as workbook/xlsx, is in its parent's layer, except
// under functions and internal, where every package must be listed.
var layers = []struct{ name, packages string }{
	{"support", "internal/problem internal/atomicfile internal/doctable internal/panel"},
	{"numerics", "functions/kernel functions/grid functions/strip functions/passage functions/regress functions/smooth functions/normal functions/gauss " +
		"functions/chebyshev functions/root functions/fastmath functions/lru functions/parallel functions/budget internal/memory functions/internal/lanes"},
	{"engines", "functions/option functions/european functions/american functions/boundary functions/vanilla functions/rollback functions/tree functions/barrier " +
		"functions/capped functions/lookback functions/stochvol functions/lsm functions/payoff functions/internal/exdate functions/internal/refusal"},
	{"market", "functions/quotes functions/learn functions/calibrate functions/history functions/calendar " +
		"internal/exchange internal/market internal/marks internal/nightly internal/risk"},
	{"arguments", "functions functions/read functions/outputs functions/columns functions/cell functions/syntax " +
		"internal/table internal/records internal/records/contracts internal/valuation internal/portfolio internal/exercised internal/safecsv"},
	{"add-in", "addin"},
	{"workbook", "workbook"},
	{"service", "service"},
	{"installer", "installer"},
}

// upward lists the imports that run against the layers. Each is there because a released name
// mentions the other package's types or does its work, and has to keep compiling.
var upward = []struct{ files, imports, released string }{
	{"functions/budget/budget.go", "functions/option", "ErrBusy and ErrTooLarge are of type option.NoValue"},
	{"functions/strip/*.go", "functions/option", "Frame holds an option.Market"},
	{"functions/payoff/formula.go", "functions/syntax", "Parse takes a formula's text"},
	{"functions/quotes/quotes.go", "functions/columns", "Table.Has takes a columns.Role"},
	{"functions/learn/*.go", "functions/columns", "TestExclusion takes a columns.Role, and so does Table.Has"},
	{"functions/quotes/read.go", "functions/cell functions/columns internal/table internal/records internal/records/contracts", "Read takes a cell.Grid"},
}

// layerOf returns a package's index in layers, or -1.
func layerOf(dir string) int {
	if top, _, _ := strings.Cut(dir, "/"); top != "functions" && top != "internal" {
		dir = top
	}
	return slices.IndexFunc(layers, func(l struct{ name, packages string }) bool { return slices.Contains(strings.Fields(l.packages), dir) })
}

// libraryFiles parses the source of every package that can be imported, for every system, by
// its path. The tests' own helpers are left out.
func libraryFiles(t *testing.T) map[string]*ast.File {
	files := map[string]*ast.File{}
	err := filepath.WalkDir(".", func(name string, entry fs.DirEntry, err error) error {
		name = filepath.ToSlash(name)
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "node_modules" || entry.Name() == "testdata" || name == "internal/reference" || name != "." && name[0] == '.'):
			return filepath.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			if file := Must(parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments)); file.Name.Name != "main" {
				files[name] = file
			}
		}
		return nil
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("found %d files: %v", len(files), err)
	}
	return files
}

func TestImportsRunDownTheLayers(t *testing.T) {
	needed := make([]bool, len(upward))
	for name, file := range libraryFiles(t) {
		own := layerOf(path.Dir(name))
		if own < 0 {
			t.Errorf("add %s to a layer in layers_test.go", path.Dir(name))
			continue
		}
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			if top, _, _ := strings.Cut(imported, "/"); strings.HasPrefix(name, "functions/") && (top == "net" || imported == "io/fs") {
				t.Errorf("%s imports %s, but functions knows no network or files", name, imported)
			}
			dir, ours := strings.CutPrefix(imported, "snell/")
			if !ours || layerOf(dir) <= own && !(layers[own].name == "installer" && layerOf(dir) == layerOf("service")) {
				continue
			}
			excuse := slices.IndexFunc(upward, func(u struct{ files, imports, released string }) bool {
				return Must(path.Match(u.files, name)) && slices.Contains(strings.Fields(u.imports), dir)
			})
			if excuse < 0 {
				t.Errorf("%s, in the %s layer, imports %s, in the %s layer", name, layers[own].name, dir, layers[layerOf(dir)].name)
			} else {
				needed[excuse] = true
			}
		}
	}
	if i := slices.Index(needed, false); i >= 0 {
		t.Errorf("%s needs its exception no more (%s)", upward[i].files, upward[i].released)
	}
}

func TestEnginesKnowNoSpreadsheet(t *testing.T) {
	words := []string{"in options", "spills?"}
	for _, f := range functions.All() {
		words = append(words, f.Name)
	}
	foreign := regexp.MustCompile(`\b(` + strings.Join(words, "|") + `)\b`)
	for name, file := range libraryFiles(t) {
		if layerOf(path.Dir(name)) >= layerOf("functions") {
			continue
		}
		ast.Inspect(file, func(n ast.Node) bool {
			if text, ok := n.(*ast.BasicLit); ok && foreign.MatchString(text.Value) {
				t.Errorf("%s says %s; return a typed error, and word it in functions/problems.go", name, text.Value)
			}
			return true
		})
	}
}

func TestEveryPackageNamesItsLayer(t *testing.T) {
	comments := map[string]string{}
	for name, file := range libraryFiles(t) {
		comments[path.Dir(name)] += strings.Join(strings.Fields(file.Doc.Text()), " ")
	}
	for dir, comment := range comments {
		if own := layerOf(dir); own >= 0 && (!strings.HasPrefix(comment, "Package ") || !strings.Contains(comment, layers[own].name+" layer")) {
			t.Errorf("the comment of %s must say what it is for, and that it is in the %s layer", dir, layers[own].name)
		}
	}
}
