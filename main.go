// Command snell prices American options: in Excel's cells through a background
// service, and in option chains and workbooks from the command line.
package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"unicode"

	"github.com/spf13/cobra"

	"snell/functions"
)

//go:embed manifest.xml
var manifest []byte

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second interrupt ends the program at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// The exit codes.
const (
	exitDone = iota
	exitFailed
	exitUsage
)

// failure is an error in doing the work. Any other error is one of usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// misuse is an error of usage that a command finds for itself.
type misuse struct{ error }

// action adapts a command's work to cobra, and tells its failures from wrong usage.
func action(work func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := work(cmd, args)
		if _, wrong := errors.AsType[misuse](err); err == nil || wrong {
			return err
		}
		return failure{err}
	}
}

func rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	cobra.MousetrapHelpText = "" // the Windows login starts snell as Explorer does
	root := &cobra.Command{
		Use:               "snell",
		Short:             "American option pricing, in Excel's cells and in whole chains",
		Version:           version,
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.AddCommand(demoCommand(), callCommand(), functionsCommand(), fillCommand(), riskCommand(), exercisesCommand(), recalcCommand(), templateCommand(), serveCommand(),
		installCommand(), uninstallCommand(), statusCommand(), doctorCommand(), backgroundCommand(), versionCommand())
	root.SetHelpCommand(helpCommand())
	return root
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	if cmd == root && len(args) > 0 && functions.Named(args[0]) != nil {
		err = fmt.Errorf("%s is a function: `snell call %[1]s …` evaluates it, and `snell help %[1]s` explains it", strings.ToUpper(args[0]))
	}
	if errors.Is(err, context.Canceled) {
		err = failure{errors.New("interrupted; no file was left half written")}
	}
	for line := range strings.SplitSeq(strings.TrimSpace(err.Error()), "\n") {
		say(stderr, "snell: "+line)
	}
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailed
	}
	if cmd.Name() == "help" {
		cmd = cmd.Root()
	}
	say(stderr, "See `"+cmd.CommandPath()+" --help`.")
	return exitUsage
}

// say prints lines that may quote a user's file, with nothing in them that a terminal would obey.
func say(w io.Writer, lines ...string) {
	for _, line := range lines {
		fmt.Fprintln(w, harmless(line))
	}
}

func harmless(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
