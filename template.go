package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"snell/workbook"
	"snell/workbook/templates"
)

func templateCommand() *cobra.Command {
	var to destination
	long := "Write an example workbook, with live formulas and their results.\n\nTemplates:"
	for _, t := range templates.All() {
		long += fmt.Sprintf("\n  %-12s %s", t.Name, t.Summary)
	}
	cmd := &cobra.Command{
		Use:   "template NAME",
		Short: "Write an example workbook",
		Long:  long,
		Args:  cobra.ExactArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) error {
			t, err := templates.Find(args[0])
			if err != nil {
				return misuse{err}
			}
			if format, _ := to.format(); to.out != "" && to.out != standardOutput && format != workbook.XLSX {
				return misuse{errors.New("the output must end in .xlsx")}
			}
			result, err := t.Make(cmd.Context())
			if err != nil {
				return err
			}
			if to.out == "" {
				to.out = unusedName("snell-"+t.Name, ".xlsx") + ".xlsx"
			}
			return deliver(cmd, result, to.out)
		}),
	}
	cmd.Flags().StringVarP(&to.out, "output", "o", "", "the `file` to write; snell-NAME.xlsx if left out")
	return cmd
}
