package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"snell/addin"
	"snell/installer/certificate"
	"snell/installer/home"
	"snell/service"
)

func serveCommand() *cobra.Command {
	var ports home.Ports
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the service in the foreground",
		Args:  cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			dir, err := home.Default()
			if err != nil && ports.HTTPS != 0 {
				return err
			}
			if err := ports.Check(); err != nil {
				return misuse{err}
			}
			return serve(cmd.Context(), dir, ports, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
		}),
	}
	declarePorts(cmd, &ports)
	return cmd
}

func declarePorts(cmd *cobra.Command, ports *home.Ports) {
	cmd.Flags().IntVar(&ports.HTTP, "http-port", home.DefaultPorts.HTTP, "the `port` for scripts and WEBSERVICE(); 0 turns it off")
	cmd.Flags().IntVar(&ports.HTTPS, "https-port", home.DefaultPorts.HTTPS, "the `port` for the Excel add-in; 0 turns it off")
}

// serve runs the service until ctx ends.
func serve(ctx context.Context, dir home.Dir, ports home.Ports, log *slog.Logger) (err error) {
	about := service.About{Version: version, Manifest: addin.AtPort(manifest, ports.HTTPS)}
	var plain, secure []net.Listener
	defer func() { service.Close(append(plain, secure...)) }()
	if ports.HTTP != 0 {
		if plain, err = service.Listen(ports.HTTP, nil); err != nil {
			return err
		}
		log.Info(fmt.Sprintf("listening on http://localhost:%d", ports.HTTP), "version", version)
	}
	if ports.HTTPS != 0 {
		pair, err := certificate.Ensure(string(dir), time.Now())
		if err != nil {
			return errors.Join(err, errors.New("to do without HTTPS, pass --https-port 0"))
		}
		if secure, err = service.Listen(ports.HTTPS, &pair.Certificate); err != nil {
			return err
		}
		about.CertificateExpires = pair.Leaf.NotAfter
		log.Info(fmt.Sprintf("listening on https://localhost:%d", ports.HTTPS), "version", version)
		if warning := pair.Warning(time.Now()); warning != "" {
			log.Warn(warning)
		}
	}
	// The collector works harder near this, so garbage cannot double what requests may hold.
	if debug.SetMemoryLimit(-1) > 2*service.MemoryBudget {
		debug.SetMemoryLimit(service.MemoryBudget + 256<<20)
	}
	return service.Serve(ctx, service.NewHandler(about, log), append(plain, secure...))
}
