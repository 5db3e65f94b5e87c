package installer

import (
	"os/exec"
	"strings"

	"github.com/kardianos/service"
)

// unit replaces the template of package service, whose target no user manager has and
// whose restart takes two minutes. The colon keeps systemd from expanding $ in a path.
const unit = `[Unit]
Description=Snell option pricing service
StartLimitIntervalSec=0

[Service]
ExecStart=:{{range Arguments}}{{.}}{{end}}
Restart=always
RestartSec=3

[Install]
WantedBy=default.target
`

var unitEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `%`, `%%`, "\n", `\n`)

func (in Installation) daemon() daemon {
	var words []string
	for _, word := range append([]string{in.Dir.Program()}, in.arguments(Worker)...) {
		words = append(words, `"`+unitEscaper.Replace(word)+`"`)
	}
	units := inHome(".config", "systemd", "user")
	return userService{
		name:    "systemd user unit snell.service",
		manager: "linux-systemd",
		config: service.Config{
			Name: "snell", Executable: in.Dir.Program(), Arguments: []string{strings.Join(words, " ")},
			Option: service.KeyValue{"UserService": true, "SystemdScript": unit},
		},
		files: []string{units + "/snell.service", units + "/default.target.wants/snell.service"},
		hint:  "this needs a systemd user session, which `systemctl --user status` shows",
	}
}

// excelLinks is empty: there is no Excel for Linux.
func (Installation) excelLinks() []link { return nil }

const pathAdvice = `To put it on your PATH, run this once and log in again: echo 'export PATH="$HOME/.local/bin:$PATH"' >> ~/.profile`

// Open shows a file in the program that the user has for it.
func Open(path string) error { return exec.Command("xdg-open", path).Run() }
