package installer

import (
	"context"
	"log/slog"

	"snell/installer/home"
)

// Role is the part that a background process plays.
type Role string

// Worker serves until it is stopped. Windows has other roles too.
const Worker Role = "worker"

// arguments returns the command line of a background process. Installed systems store
// it, and it names the folder because a login does not have the installer's environment.
func (in Installation) arguments(role Role) []string {
	return []string{"background", string(role), string(in.Dir)}
}

// Server runs the service until its context ends.
type Server func(ctx context.Context, dir home.Dir, ports home.Ports, log *slog.Logger) error

// Background is the process that a login or the system starts. Nobody sees its output,
// so it writes to the log.
func Background(ctx context.Context, role Role, dir home.Dir, serve Server) error {
	in := Installation{Dir: dir}
	log := slog.New(slog.NewTextHandler(in.log(), nil))
	work := func(ctx context.Context) error {
		settings, err := dir.Settings()
		if err != nil {
			return err
		}
		return serve(ctx, dir, settings.Ports, log)
	}
	var err error
	if role == Worker {
		err = work(ctx)
	} else {
		err = in.play(ctx, role, work, log)
	}
	if err != nil {
		log.Error(err.Error())
	}
	return err
}
