package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"snell/internal/atomicfile"
	"snell/workbook"
)

func readFile(path string) ([]byte, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no file %s", path)
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("%s is a folder; name the files in it", path)
	case err == nil && info.Size() > workbook.MaxFile:
		return nil, fmt.Errorf("%s is over the limit of %d MB; split it", path, workbook.MaxFile>>20)
	}
	data, err := os.ReadFile(path)
	return data, explainFileError(path, err)
}

// destination is where a command that takes files puts its results.
type destination struct {
	out     string
	inPlace bool
}

func (d *destination) declare(cmd *cobra.Command, usage string) {
	cmd.Flags().StringVarP(&d.out, "output", "o", "", usage)
	cmd.Flags().BoolVar(&d.inPlace, "in-place", false, "replace the input with the result")
	cmd.MarkFlagsMutuallyExclusive("output", "in-place")
}

const standardOutput = "-"

func (d *destination) isFolder() bool {
	info, err := os.Stat(d.out)
	return err == nil && info.IsDir() || d.out != "" && os.IsPathSeparator(d.out[len(d.out)-1])
}

// format returns the format that the output's name asks for, or "" if it leaves that open.
func (d *destination) format() (workbook.Format, error) {
	if d.out == "" || d.out == standardOutput || d.isFolder() {
		return "", nil
	}
	switch extension := strings.ToLower(filepath.Ext(d.out)); extension {
	case ".xlsx", ".xlsm", ".csv":
		return workbook.Format(extension[1:]), nil
	case ".txt", ".tsv", ".dat":
		return workbook.CSV, nil
	}
	return "", misuse{fmt.Errorf("the output %s must end in .xlsx, .xlsm or .csv, or be a folder that ends in %c", d.out, filepath.Separator)}
}

// resultSuffix ends the name of a result that is named after its input.
const resultSuffix = "-snell"

// isOldResult reports whether an input is what an earlier run made of another of the inputs,
// as a wildcard finds it the second time.
func (d *destination) isOldResult(in string, inputs []string) bool {
	stem := func(path string) string { return strings.TrimSuffix(filepath.Clean(path), filepath.Ext(path)) }
	source, ok := strings.CutSuffix(stem(in), resultSuffix)
	return ok && !d.inPlace && slices.ContainsFunc(inputs, func(other string) bool { return stem(other) == source })
}

// spareInputs refuses a path that a flag, such as --dividends, names as a file to read. The
// file that --in-place replaces may be one, since its sheets are kept.
func spareInputs(cmd *cobra.Command, path string) (err error) {
	if inPlace, _ := cmd.Flags().GetBool("in-place"); inPlace { // false where there is no such flag
		return nil
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		value := f.Value.String()
		file := value[:max(strings.LastIndexByte(value, '!'), 0)] // as in book.xlsx!Sheet
		if f.Name != "output" && (sameFile(value, path) || sameFile(file, path)) {
			err = misuse{fmt.Errorf("the output %s is the file that --%s reads; write to another with -o", path, f.Name)}
		}
	})
	return err
}

// path returns where the result for an input goes: beside it, unless told otherwise.
func (d *destination) path(in string, format workbook.Format) (string, error) {
	name := strings.TrimSuffix(filepath.Base(in), ".gz")
	name = strings.TrimSuffix(name, filepath.Ext(name)) + resultSuffix + "." + string(format)
	switch {
	case d.inPlace:
		return in, nil
	case d.out == "":
		return filepath.Join(filepath.Dir(in), name), nil
	case d.isFolder():
		return filepath.Join(d.out, name), os.MkdirAll(d.out, 0o777)
	case sameFile(in, d.out):
		return "", misuse{fmt.Errorf("the output %s is the input; pass --in-place to replace it", d.out)}
	}
	return d.out, nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// deliver writes a result, whole or not at all, and prints its summary.
func deliver(cmd *cobra.Command, result *workbook.Result, path string) error {
	if path == standardOutput {
		say(cmd.ErrOrStderr(), result.Summary...)
		return result.Write(cmd.OutOrStdout())
	}
	if err := spareInputs(cmd, path); err != nil {
		return err
	}
	// Excel keeps a file ~$NAME beside each workbook that it has open.
	lock := filepath.Join(filepath.Dir(path), "~$"+filepath.Base(path))
	info, err := os.Stat(path)
	if _, lockErr := os.Stat(lock); err == nil && lockErr == nil {
		return fmt.Errorf("%s is open in Excel; close it there, or write to another file with -o (if it is not open, delete %s)", path, lock)
	}
	if err == nil && info.Mode().Perm()&0o200 == 0 {
		return fmt.Errorf("%s is read-only; write to another file with -o", path)
	}
	if err := atomicfile.WriteContext(cmd.Context(), path, 0o666, result.Write); err != nil {
		return explainFileError(path, err)
	}
	say(cmd.ErrOrStderr(), append(result.Summary, "wrote "+path)...)
	return nil
}

func explainFileError(path string, err error) error {
	// Windows's own numbers for a file that another program holds, and for a full disk.
	const sharingViolation, diskFull = syscall.Errno(32), syscall.Errno(112)
	onWindows := filepath.Separator == '\\'
	switch {
	case errors.Is(err, syscall.ENOSPC) || onWindows && errors.Is(err, diskFull):
		return fmt.Errorf("the disk is full, so %s was not written and nothing was changed; free some space, or write elsewhere with -o", path)
	case onWindows && (errors.Is(err, sharingViolation) || errors.Is(err, fs.ErrPermission)):
		return fmt.Errorf("%s is open in Excel or another program, or is protected; close it, or use another file (%w)", path, err)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("there is no folder %s; make it first", filepath.Dir(path))
	}
	return err
}
