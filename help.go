package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"snell/functions"
	"snell/functions/cell"
)

// helpCommand takes the place of cobra's, so that it knows the functions too.
func helpCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "help [COMMAND | FUNCTION]",
		Short:   "Explain a command or a function",
		Example: "  snell help fill\n  snell help AMERPUT",
		RunE: func(cmd *cobra.Command, args []string) error {
			root := cmd.Root()
			if len(args) == 0 {
				return root.Help()
			}
			if f := functions.Named(args[len(args)-1]); f != nil {
				explain(cmd.OutOrStdout(), f)
				return nil
			}
			topic, _, err := root.Find(args)
			if err != nil || topic == root {
				return fmt.Errorf("there is no command or function %q; %s", args[0], suggestion(args[0], append(commandNames(root), functionNames()...)))
			}
			topic.InitDefaultHelpFlag()
			return topic.Help()
		},
	}
}

func functionsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "functions [WORD...]",
		Short:   "List the functions, or those that some words find",
		Example: "  snell functions\n  snell functions black scholes",
		RunE: action(func(cmd *cobra.Command, args []string) error {
			query := strings.Join(args, " ")
			if f := functions.Named(query); f != nil {
				explain(cmd.OutOrStdout(), f)
				return nil
			}
			found := search(query)
			if len(found) == 0 {
				return fmt.Errorf("no function matches %q; %s", query, suggestion(query, functionNames()))
			}
			listFunctions(cmd.OutOrStdout(), found)
			return nil
		}),
	}
}

func commandNames(root *cobra.Command) (names []string) {
	for _, c := range root.Commands() {
		if c.IsAvailableCommand() {
			names = append(names, c.Name())
		}
	}
	return names
}

func functionNames() (names []string) {
	for _, f := range functions.All() {
		names = append(names, f.Name)
	}
	return names
}

// search returns the functions whose help holds every word of a query. Those whose
// summary does come first.
func search(query string) []*functions.Function {
	words := functions.SearchWords(query)
	holdsAll := func(text string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	}
	var first, rest []*functions.Function
	for _, f := range functions.All() {
		if holdsAll(strings.ToLower(f.Summary)) {
			first = append(first, f)
		} else if holdsAll(f.SearchText()) {
			rest = append(rest, f)
		}
	}
	return append(first, rest...)
}

// suggestion says which name a mistyped one may be, or else where the names are.
func suggestion(typed string, names []string) string {
	if near := nearest(typed, names); near != nil {
		return "did you mean " + strings.Join(near, " or ") + "?"
	}
	return "`snell functions` lists the functions"
}

func listFunctions(w io.Writer, list []*functions.Function) {
	group := ""
	for _, f := range list {
		if f.Group != group {
			group = f.Group
			fmt.Fprintln(w, group)
		}
		fmt.Fprintf(w, "  %-14s %s\n", f.Name, f.Summary)
	}
	fmt.Fprintf(w, "\n`snell help %s` explains one, with an example.\n", list[0].Name)
}

func explain(w io.Writer, f *functions.Function) {
	const indent = 15
	fmt.Fprintf(w, "%s\n\n%s\n\n", f.Signature(), wrap(f.Summary+" "+f.Details, 0))
	for _, p := range f.Params {
		fmt.Fprintf(w, "  %-*s%s\n", indent-2, p.Name, wrap(p.Help, indent))
	}
	formula := f.ExampleFormula()
	if len(formula) > longExample {
		formula = formula[:strings.LastIndex(formula[:100], ";")] + ";…" + formula[strings.LastIndex(formula, ";"):]
	}
	fmt.Fprintf(w, "\nIn a cell:     %s\nIn the shell:  %s\ngives %s\n", formula, shellExample(f), f.Example.Result)
}

// wrap breaks text that starts at a column into lines that fit a usual terminal.
func wrap(text string, indent int) string {
	const width = 100
	var b strings.Builder
	column := indent
	for i, word := range strings.Fields(text) {
		switch {
		case i > 0 && column+1+len(word) > width:
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		case i > 0:
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += len(word)
	}
	return b.String()
}

// longExample is the length beyond which nobody would type an example's table.
const longExample = 400

// shellExample returns a function's example as a command. Double quotes, with none
// inside them, mean the same to sh, cmd and PowerShell.
func shellExample(f *functions.Function) string {
	words := []string{"snell", "call", f.Name}
	for i, g := range f.Example.Grids() {
		name := f.Params[i].Name
		value := strings.ReplaceAll(cell.Literal(g), `"`, "")
		switch {
		case len(g.Cells) == 0:
		case len(value) > longExample:
			words = append(words, name+"=@"+name+".csv")
		case strings.ContainsAny(value, " {};,()*<>&|^"):
			words = append(words, `"`+name+"="+value+`"`)
		default:
			words = append(words, name+"="+value)
		}
	}
	return strings.Join(words, " ")
}
