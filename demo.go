package main

import (
	"bytes"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"snell/internal/exchange"
	"snell/workbook"
	"snell/workbook/templates"
)

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Write an example chain workbook, fill it, and say what was found",
		Args:  cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			var chain bytes.Buffer
			if err := templates.Demo(&chain); err != nil {
				return err
			}
			in := unusedName("snell-demo", ".xlsx", "-snell.xlsx")
			example := &workbook.Result{Write: workbook.Bytes(chain.Bytes()), Summary: []string{"an example chain, with simulated quotes:"}}
			if err := deliver(cmd, example, in+".xlsx"); err != nil {
				return err
			}
			say(cmd.ErrOrStderr(), "", "snell fill "+in+".xlsx")
			var usual workbook.Options
			usual.Calendar = exchange.US
			if err := fill(cmd, in+".xlsx", usual, &destination{}, new([]string)); err != nil {
				return err
			}
			say(cmd.ErrOrStderr(), "", "Open it to see the new columns on the right. For a chain of your own: snell fill FILE --rate 0.04")
			return nil
		}),
	}
}

// unusedName returns the stem, numbered if need be, so that no file has it with any of the endings.
func unusedName(stem string, endings ...string) string {
	for n, name := 2, stem; ; n, name = n+1, fmt.Sprintf("%s-%d", stem, n) {
		free := true
		for _, ending := range endings {
			_, err := os.Lstat(name + ending)
			free = free && err != nil
		}
		if free {
			return name
		}
	}
}
