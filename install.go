package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"snell/installer"
	"snell/installer/home"
	"snell/workbook/templates"
)

type installOptions struct {
	ports                 home.Ports
	starter               string
	dryRun, system, pause bool
}

func installCommand() *cobra.Command {
	var o installOptions
	cmd := &cobra.Command{
		Use:   "install",
		Short: "Start the service, now and at every login, and add Snell to Excel",
		Long: "Start the service, now and at every login, and add Snell to Excel.\n\n" +
			"Run it again to upgrade, to repair, or to renew the certificate. Ports chosen earlier are kept.",
		Args: cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			err := install(cmd, o)
			if err != nil && o.pause {
				say(cmd.ErrOrStderr(), strings.Split(err.Error(), "\n")...)
				ask(cmd, "Press Enter to close this window.")
			}
			return err
		}),
	}
	declarePorts(cmd, &o.ports)
	declareDryRun(cmd, &o.dryRun)
	cmd.Flags().BoolVar(&o.system, "system", false, "on Windows, install a service for all users; needs an administrator")
	cmd.Flags().StringVar(&o.starter, "starter", "ask", "whether to open the starter workbook: `yes`, no or ask")
	cmd.Flags().BoolVar(&o.pause, "pause", false, "after a failure, wait for Enter, so that an installer's window can be read")
	cmd.Flags().Lookup("pause").Hidden = true
	return cmd
}

func install(cmd *cobra.Command, o installOptions) error {
	if !slices.Contains([]string{"yes", "no", "ask"}, o.starter) {
		return misuse{fmt.Errorf("--starter is %q; it must be yes, no or ask", o.starter)}
	}
	in, err := installer.Find()
	if err != nil {
		return err
	}
	ports, err := choosePorts(cmd, in.Dir, o.ports)
	if err != nil {
		return err
	}
	if o.system {
		if in, err = installer.ForAllUsers(); err != nil {
			return misuse{err}
		}
	}
	plan, err := in.Install(installer.Release{
		Settings: home.Settings{Version: version, Ports: ports},
		Manifest: manifest,
		Starter:  func() ([]byte, error) { return starterWorkbook(cmd.Context()) },
	})
	if err != nil {
		return err
	}
	// What is left for the user is told last, where it is seen.
	left := follow(cmd, plan, o.dryRun)
	if o.dryRun || left != nil && !errors.Is(left, installer.ErrIncomplete) {
		return left
	}
	say(cmd.ErrOrStderr(), "", "Snell is running at "+installer.Addresses(ports)+".")
	if _, err := exec.LookPath("snell"); err != nil {
		say(cmd.ErrOrStderr(), in.CommandAdvice()...)
	}
	if in.ServesExcel(ports) {
		if left != nil {
			o.starter = "no" // Excel could not load the add-in yet
		}
		offerStarter(cmd, in.Dir.Starter(), o.starter)
	}
	return left
}

// choosePorts keeps the installed ports, but for those that a flag names.
func choosePorts(cmd *cobra.Command, dir home.Dir, ports home.Ports) (home.Ports, error) {
	installed, err := dir.Settings()
	if errors.Is(err, home.ErrNewer) {
		return ports, err
	}
	if err == nil && !cmd.Flags().Changed("http-port") {
		ports.HTTP = installed.HTTP
	}
	if err == nil && !cmd.Flags().Changed("https-port") {
		ports.HTTPS = installed.HTTPS
	}
	if err := ports.Check(); err != nil {
		return ports, misuse{err}
	}
	return ports, nil
}

func declareDryRun(cmd *cobra.Command, dryRun *bool) {
	cmd.Flags().BoolVar(dryRun, "dry-run", false, "list the steps and change nothing")
}

// follow takes a plan's steps, or in a dry run lists them.
func follow(cmd *cobra.Command, plan installer.Plan, dryRun bool) error {
	if !dryRun {
		return plan.Run(cmd.Context(), func(what string) { say(cmd.ErrOrStderr(), "- "+what) })
	}
	for i, what := range plan.Steps() {
		say(cmd.OutOrStdout(), fmt.Sprintf("%d. %s", i+1, what))
	}
	return nil
}

func starterWorkbook(ctx context.Context) ([]byte, error) {
	t, err := templates.Find("starter")
	if err != nil {
		return nil, err
	}
	result, err := t.Make(ctx)
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	err = result.Write(&content)
	return content.Bytes(), err
}

// offerStarter matters because registering an add-in does not load it, and the workbook does.
func offerStarter(cmd *cobra.Command, path, choice string) {
	say(cmd.ErrOrStderr(), "Restart Excel if it is open. This workbook loads the add-in: "+path)
	if choice == "ask" {
		if answer, ok := ask(cmd, "Open it now? [Y/n]"); ok && !strings.HasPrefix(strings.ToLower(answer), "n") {
			choice = "yes"
		}
	}
	if choice != "yes" {
		return
	}
	if err := installer.Open(path); err != nil {
		say(cmd.ErrOrStderr(), fmt.Sprintf("It would not open (%v); open it from Excel.", err))
	}
}

// ask returns the user's answer, or false if there is no one at a terminal to give one.
func ask(cmd *cobra.Command, question string) (string, bool) {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		return "", false
	}
	fmt.Fprint(cmd.ErrOrStderr(), question+" ")
	answers := make(chan string, 1)
	go func() {
		defer close(answers)
		if line, err := bufio.NewReader(os.Stdin).ReadString('\n'); err == nil {
			answers <- strings.TrimSpace(line)
		}
	}()
	select {
	case answer, ok := <-answers:
		return answer, ok
	case <-cmd.Context().Done():
		return "", false
	}
}
