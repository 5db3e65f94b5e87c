package main

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	"github.com/spf13/pflag"

	"snell/functions"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/outputs"
	"snell/installer/home"
	. "snell/internal/reference"
	"snell/service"
	"snell/workbook"
)

// kept compares today's interface with a golden file, each line of which must begin one of
// today's: things may be added at the end of a line, or as new lines, but not removed or reordered.
func kept(t *testing.T, file string, lines []string) {
	t.Helper()
	golden := strings.Split(strings.TrimSpace(string(Must(os.ReadFile(file)))), "\n")
	for _, old := range golden {
		if !slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, old) }) {
			t.Errorf("removed or reordered: %s", old)
		}
	}
	for _, line := range slices.Compact(slices.Sorted(slices.Values(lines))) {
		if !slices.Contains(golden, line) {
			t.Errorf("add to %s: %s", file, line)
		}
	}
}

func TestInterfaceIsKept(t *testing.T) {
	lines := []string{"tidy " + workbook.TidyHeader + ","}
	for _, f := range functions.All() {
		line := "function " + f.Name + " "
		for _, p := range f.Params {
			line += p.Name + map[bool]string{true: "?"}[p.Optional] + ","
		}
		lines = append(lines, line)
	}
	for _, cmd := range rootCommand().Commands() {
		lines = append(lines, "command "+cmd.Name()+",")
		cmd.Flags().VisitAll(func(f *pflag.Flag) { lines = append(lines, "flag "+cmd.Name()+" "+f.Name+" "+f.Shorthand+",") })
	}
	for _, route := range describedRoutes() {
		if !strings.Contains(route, "/v1/fn/") || strings.HasSuffix(route, "/AMERPUT") {
			lines = append(lines, "route "+route+",")
		}
	}
	kept(t, "testdata/interface.txt", lines)
}

// describedRoutes lists the routes of the OpenAPI description, as "get /v1/health".
func describedRoutes() (routes []string) {
	var api struct{ Paths map[string]map[string]any }
	Must(0, json.Unmarshal(get("/v1/openapi.json").Body.Bytes(), &api))
	for path, methods := range api.Paths {
		for method := range methods {
			routes = append(routes, method+" "+path)
		}
	}
	return routes
}

// servedRoutes lists those that the router has, as "get /v1/fn/:name".
func servedRoutes() (routes []string) {
	for _, r := range service.NewHandler(service.About{}, slog.Default()).(*echo.Echo).Routes() {
		if r.Method != echo.RouteNotFound {
			routes = append(routes, strings.ToLower(r.Method)+" "+r.Path)
		}
	}
	return routes
}

func TestTheRoutesDescribedAreThoseServed(t *testing.T) {
	described, served := describedRoutes(), servedRoutes()
	matches := func(pattern, route string) bool {
		stem, named := strings.CutSuffix(pattern, ":name")
		return route == pattern || named && strings.HasPrefix(route, stem)
	}
	for _, route := range described {
		if !slices.ContainsFunc(served, func(pattern string) bool { return matches(pattern, route) }) {
			t.Errorf("%s is described, but not served", route)
		}
	}
	for _, pattern := range served {
		isAPI := strings.HasPrefix(pattern, "get /v1/") || strings.HasPrefix(pattern, "post /v1/")
		if isAPI && !slices.ContainsFunc(described, func(route string) bool { return matches(pattern, route) }) {
			t.Errorf("%s is served, but not described", pattern)
		}
	}
}

// Workbooks and scripts also store the words that they pass, look up in a report, or connect to.
func TestNamesAreKept(t *testing.T) {
	lines := []string{fmt.Sprintf("ports http %d https %d,", home.DefaultPorts.HTTP, home.DefaultPorts.HTTPS), "outputs by default " + outputs.Greeks.String() + ";"}
	add := func(kind string, names ...string) {
		for _, name := range names {
			lines = append(lines, kind+" "+name+",")
		}
	}
	add("output", strings.Split(outputs.Names(), ", ")...)
	for role := columns.None + 1; role < columns.Roles; role++ {
		add("column", role.String())
	}
	for _, route := range servedRoutes() {
		if !strings.HasPrefix(route, "head ") && !strings.Contains(route, "/assets/") {
			add("served", route)
		}
	}
	for _, f := range functions.All() {
		add("option "+f.Name, optionNames(t, f)...)
		if first := f.Example.Result[0]; first < 'a' || 'z' < first { // the result has no labels
			continue
		}
		switch g := f.Call(t.Context(), f.Example.Grids()...); {
		case g.Rows == 1:
			t.Errorf("the example of %s gives %s", f.Name, cell.Literal(g))
		case g.Cols == 2 && g.At(1, 0).Kind() == cell.KindText && !g.At(1, 0).IsBlank():
			for r := range g.Rows {
				add("report "+f.Name, g.At(r, 0).String())
			}
		default:
			line := "table " + f.Name + " "
			for _, header := range g.Row(0) {
				line += header.String() + ","
			}
			lines = append(lines, line)
		}
	}
	kept(t, "testdata/names.txt", lines)
}

// optionNames returns the names that a function lists when it is given one that it does not know.
func optionNames(t *testing.T, f *functions.Function) []string {
	i := slices.IndexFunc(f.Params, func(p *functions.Param) bool { return p.Name == "options" || p.Name == "model" })
	if i < 0 {
		return nil
	}
	args := append(f.Example.Grids(), make([]cell.Grid, len(f.Params))...)[:len(f.Params)]
	args[i] = cell.Of("nonesuch=1")
	_, message := f.Call(t.Context(), args...).Cells[0].Failure()
	_, names, ok := strings.Cut(message, "the names are ")
	if !ok {
		t.Errorf("%s answers an unknown option with %q", f.Name, message)
	}
	return strings.Split(names, ", ")
}
