package main

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path"
	"slices"
	"strconv"
	"strings"
)

// mutant is a file with the bytes from one offset to another replaced.
type mutant struct {
	file      string // from the top of the checkout, with slashes
	line, col int
	from, to  int
	old, new  string
	// uncounted is set where a cover profile has no block: outside functions, and in a case's own conditions.
	uncounted bool
}

func (m mutant) String() string {
	return fmt.Sprintf("%s:%d:%d\t%.60q becomes %q", m.file, m.line, m.col, m.old, m.new)
}

// swaps gives each operator's replacement. A comparison is negated and not moved by one, since
// between floats < and <= nearly always do the same.
var swaps = map[token.Token]string{
	token.ADD: "-", token.SUB: "+", token.MUL: "/", token.QUO: "*", token.REM: "/",
	token.ADD_ASSIGN: "-=", token.SUB_ASSIGN: "+=", token.MUL_ASSIGN: "/=", token.QUO_ASSIGN: "*=",
	token.LSS: ">=", token.LEQ: ">", token.GTR: "<=", token.GEQ: "<", token.EQL: "!=", token.NEQ: "==",
	token.LAND: "||", token.LOR: "&&",
}

var opposites = map[string]string{"min": "max", "max": "min", "true": "false", "false": "true"}

// mutantsOf lists a file's mutants: an operator swapped, a sign or a ! dropped, min for max or
// true for false, a whole number raised by 1, a fraction doubled, or a statement left out.
func mutantsOf(name string, source []byte) (all []mutant, err error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, name, source, parser.ParseComments)
	if err != nil || ast.IsGenerated(file) {
		return nil, err
	}
	add := func(at token.Pos, length int, replacement string) {
		p := files.Position(at)
		all = append(all, mutant{name, p.Line, p.Column, p.Offset, p.Offset + length, string(source[p.Offset : p.Offset+length]), replacement, !counted(file, at)})
	}
	swap := func(at token.Pos, operator token.Token) {
		if replacement, ok := swaps[operator]; ok {
			add(at, len(operator.String()), replacement)
		}
	}
	omit := func(statements []ast.Stmt) {
		for _, s := range statements {
			if omissible(s) {
				add(s.Pos(), int(s.End()-s.Pos()), "")
			}
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			swap(n.OpPos, n.Op)
		case *ast.AssignStmt:
			swap(n.TokPos, n.Tok)
		case *ast.UnaryExpr:
			if n.Op == token.SUB || n.Op == token.NOT {
				add(n.OpPos, 1, "")
			}
		case *ast.Ident:
			if opposite, ok := opposites[n.Name]; ok {
				add(n.Pos(), len(n.Name), opposite)
			}
		case *ast.BasicLit:
			if k, err := strconv.ParseInt(n.Value, 0, 64); err == nil {
				add(n.Pos(), len(n.Value), strconv.FormatInt(k+1, 10))
			} else if x, _ := strconv.ParseFloat(n.Value, 64); n.Kind == token.FLOAT && x != 0 {
				add(n.Pos(), len(n.Value), "(2*"+n.Value+")")
			}
		case *ast.BlockStmt:
			omit(n.List)
		case *ast.CaseClause:
			omit(n.Body)
		}
		return true
	})
	return all, nil
}

// counted reports whether the innermost thing around a place is a function's statements.
func counted(file *ast.File, at token.Pos) (inside bool) {
	ast.Inspect(file, func(n ast.Node) bool {
		if n == nil || at < n.Pos() || n.End() <= at {
			return false
		}
		switch n := n.(type) {
		case *ast.BlockStmt:
			inside = true
		case *ast.CaseClause:
			inside = at > n.Colon
		}
		return true
	})
	return inside
}

func omissible(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	case *ast.ExprStmt, *ast.IncDecStmt, *ast.BranchStmt:
		return true
	}
	return false
}

// helpers serve the tests and the measurements, and are no part of the product.
var helpers = []string{"internal/reference", "internal/doctable", "internal/panel"}

// allMutants lists the mutants of the library packages that match some patterns.
func allMutants(ctx context.Context, patterns []string) (all []mutant, err error) {
	lines, err := list(ctx, `{{if ne .Name "main"}}{{.ImportPath}} {{join .GoFiles " "}}{{end}}`, patterns)
	for _, fields := range lines {
		dir := folder(fields[0])
		if slices.Contains(helpers, dir) {
			continue
		}
		for _, name := range fields[1:] {
			source, err := os.ReadFile(path.Join(dir, name))
			if err != nil {
				return nil, err
			}
			some, err := mutantsOf(path.Join(dir, name), source)
			if err != nil {
				return nil, err
			}
			all = append(all, some...)
		}
	}
	return all, err
}

// folder returns the folder of an import path in the module.
func folder(importPath string) string {
	return path.Clean("./" + strings.TrimPrefix(importPath, "snell"))
}

// list runs go list, and returns the words of each line.
func list(ctx context.Context, format string, patterns []string) (lines [][]string, err error) {
	cmd := exec.CommandContext(ctx, "go", append([]string{"list", "-f", format}, patterns...)...)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	for line := range strings.Lines(string(out)) {
		lines = append(lines, strings.Fields(line))
	}
	return lines, err
}
