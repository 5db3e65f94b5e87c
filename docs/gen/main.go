// Gen writes docs/functions.md from the catalogue.
package main

import (
	_ "embed"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"

	"snell/functions"
	"snell/workbook/formula"
)

//go:embed conventions.md
var conventions string

func main() {
	out := flag.String("out", "docs/functions.md", "the file to write")
	flag.Parse()
	if err := os.WriteFile(*out, []byte(page()), 0o644); err != nil {
		log.Fatal(err)
	}
}

// plain keeps help text from being read as Markdown.
var plain = strings.NewReplacer("|", `\|`, "*", `\*`, "<", `\<`, "_", `\_`).Replace

func page() string {
	var index, body strings.Builder
	group := ""
	for _, f := range functions.All() {
		if f.Group != group {
			group = f.Group
			fmt.Fprintf(&body, "\n## %s\n", group)
		}
		fmt.Fprintf(&index, "| [%s](#%s) | %s |\n", f.Name, strings.ToLower(f.Name), plain(f.Summary))
		fmt.Fprintf(&body, "\n### %s\n\n`%s`\n\n%s\n\n| Argument | Meaning |\n|---|---|\n", f.Name, f.Signature(), plain(strings.TrimSpace(f.Summary+" "+f.Details)))
		for _, p := range f.Params {
			fmt.Fprintf(&body, "| `%s` | %s |\n", p.Name, plain(p.Help))
		}
		fmt.Fprintf(&body, "\n```\n%s\n```\n\ngives `%s`\n", f.ExampleFormula(), f.Example.Result)
	}
	return "<!-- Generated from the catalogue by `go generate ./functions`. Do not edit. -->\n\n# Functions\n\n| Function | Gives |\n|---|---|\n" +
		index.String() + "\n" + conventions + body.String() +
		"\n## Excel functions that recalc knows\n\n" + strings.Join(formula.Supported(), ", ") + "\n"
}
