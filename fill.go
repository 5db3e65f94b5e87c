package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"snell/internal/memory"
	"snell/workbook"
)

func fillCommand() *cobra.Command {
	var o workbook.Options
	var to destination
	var dividends string
	cmd := &cobra.Command{
		Use:   "fill IN...",
		Short: "Add implied vols, Greeks and exercise advice to option chains",
		Long: "Add implied vols, Greeks and exercise advice to the option chains in xlsx or CSV files.\n\n" +
			"The spot, date, expiry and rate are read from the file or from the flags, never guessed.\n" +
			"The result goes beside the input as NAME-snell, or with --tidy to standard output.",
		Example: "  snell fill quotedata.csv --rate 0.04 -o chain.xlsx",
		Args:    cobra.MinimumNArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) (err error) {
			inputs := expand(args)
			if o.Format, err = to.format(); err != nil {
				return err
			}
			switch {
			case len(inputs) > 1 && to.out != "" && !to.isFolder():
				return misuse{fmt.Errorf("with several inputs, -o must be a folder, such as filled%c", filepath.Separator)}
			case to.inPlace && o.Tidy:
				return misuse{errors.New("--tidy keeps none of the file's own columns, so it cannot go with --in-place")}
			case o.Tidy && to.out == "" && len(inputs) == 1:
				to.out = standardOutput
			}
			if err := spareInputs(cmd, to.out); err != nil {
				return err
			}
			if err := loadDividends(cmd, &o, dividends); err != nil {
				return err
			}

			var failures []error
			fresh := slices.DeleteFunc(slices.Clone(inputs), func(in string) bool {
				old := to.isOldResult(in, inputs)
				if old {
					say(cmd.ErrOrStderr(), in+": passed over, as the result of an earlier fill")
				}
				return old
			})
			taken := slices.Clone(fresh)
			for _, in := range fresh {
				if err := cmd.Context().Err(); err != nil {
					return err
				}
				if len(inputs) > 1 {
					say(cmd.ErrOrStderr(), in+":")
				}
				if err := fill(cmd, in, o, &to, &taken); err != nil {
					failures = append(failures, fmt.Errorf("%s: %w", in, err))
				}
			}
			return errors.Join(failures...)
		}),
	}
	cmd.Flags().SortFlags = false
	to.declare(cmd, "the `file` to write, whose extension picks xlsx or CSV; a folder; or - for standard output")
	o.Declare(cmd.Flags(), &dividends)
	cmd.MarkFlagsMutuallyExclusive("tidy", "formulas")
	return cmd
}

// expand opens wildcards, which the shells of Windows leave to the program.
func expand(args []string) (paths []string) {
	for _, arg := range args {
		matches, _ := filepath.Glob(arg) // a bad pattern is an ordinary name
		if _, err := os.Stat(arg); err == nil || matches == nil {
			matches = []string{arg}
		}
		paths = append(paths, matches...)
	}
	if len(paths) == 1 {
		return paths
	}
	return slices.DeleteFunc(paths, func(path string) bool { return strings.HasPrefix(filepath.Base(path), "~$") })
}

// loadDividends reads the dividends, and the other tables that flags name.
func loadDividends(cmd *cobra.Command, o *workbook.Options, flag string) (err error) {
	if cmd.Flags().Changed("dividends") {
		data := []byte(flag)
		if !workbook.IsLiteral(flag) {
			data, err = readFile(flag)
		}
		if err != nil {
			return fmt.Errorf("--dividends: %w", err)
		}
		err = o.SetDividends(cmd.Context(), data)
	}
	if err != nil {
		return err
	}
	return o.LoadLists(cmd.Context(), readFile)
}

// fill fills one file. It must not write over any of the files taken, and adds its own.
func fill(cmd *cobra.Command, in string, o workbook.Options, to *destination, taken *[]string) (err error) {
	ctx, done := memory.Guard(cmd.Context())
	defer func() { err = done(err) }()
	data, err := readFile(in)
	if err != nil {
		return err
	}
	var finish func()
	o.Progress, finish = progress(cmd)
	result, err := workbook.Fill(ctx, data, o)
	finish()
	if err != nil {
		return err
	}
	path, err := to.path(in, result.Format)
	switch {
	case err != nil:
		return err
	case to.inPlace && strings.EqualFold(filepath.Ext(in), ".gz"):
		return misuse{errors.New("a compressed file cannot be filled in place; pass -o NAME.csv")}
	case to.inPlace && result.Format != workbook.CSV && !workbook.IsWorkbook(data):
		return misuse{errors.New("--formulas needs a workbook, so a CSV file cannot be filled in place; pass -o NAME.xlsx")}
	case !to.inPlace && slices.ContainsFunc(*taken, func(other string) bool { return sameFile(path, other) }):
		return fmt.Errorf("its result would replace %s, which is another input or result of this run; fill it by itself, with -o", path)
	}
	*taken = append(*taken, path)
	return deliver(cmd, result, path)
}

// progress returns a function that draws a bar, if standard error is a terminal, and
// one that removes it.
func progress(cmd *cobra.Command) (advance func(more, total int), finish func()) {
	terminal, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) {
		return nil, func() {}
	}
	var bar *progressbar.ProgressBar
	var start sync.Once
	advance = func(more, total int) {
		start.Do(func() {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(terminal), progressbar.OptionSetDescription("pricing"),
				progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
		})
		_ = bar.Add(more) // a bar that cannot be drawn is no reason to stop
	}
	return advance, func() {
		if bar != nil {
			_ = bar.Clear()
		}
	}
}
