package installer

import (
	"context"
	"errors"
	"fmt"

	"github.com/kardianos/service"
	"golang.org/x/sys/windows/registry"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/mgr"
)

// systemService is the daemon that starts with the computer, for all its users.
type systemService struct{ Installation }

const serviceName = "Snell"

func (systemService) String() string { return "Windows service " + serviceName }

func (s systemService) open(program service.Interface) (service.Service, error) {
	return service.New(program, &service.Config{
		Name: serviceName, DisplayName: "Snell", Description: "Prices American options for Excel, on this computer only.",
		Executable: s.Dir.Program(), Arguments: s.arguments(hosted),
		Option: service.KeyValue{service.OnFailure: service.OnFailureRestart, service.OnFailureDelayDuration: "3s"},
	})
}

// check reads the registry, since package service asks for rights that a user lacks.
func (systemService) check() error {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, `SYSTEM\CurrentControlSet\Services\`+serviceName, registry.QUERY_VALUE)
	if err != nil {
		return fmt.Errorf("it is not registered (%w)", err)
	}
	defer key.Close()
	if start, _, _ := key.GetIntegerValue("Start"); start != mgr.StartAutomatic {
		return errors.New("its startup type is not Automatic")
	}
	return nil
}

func (s systemService) enable() error {
	control, err := s.open(nil)
	if err != nil {
		return err
	}
	// A service that was just deleted keeps its name until the last handle to it closes.
	if err := whenReleased(control.Install); err != nil {
		return fmt.Errorf("%w; close the Services window if it is open", err)
	}
	return control.Start()
}

func (s systemService) disable() error {
	control, err := s.open(nil)
	if err != nil {
		return err
	}
	switch status, err := control.Status(); {
	case errors.Is(err, service.ErrNotInstalled):
		return nil
	case status == service.StatusRunning:
		if err := control.Stop(); err != nil {
			return err
		}
	}
	return control.Uninstall()
}

// host does the work under the service manager. If the work fails, the process ends
// without reporting a stop, which is what makes Windows restart it.
func (s systemService) host(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	p := &hostedWork{work: func() error { return work(ctx) }, cancel: cancel, done: make(chan struct{}), ended: make(chan error, 2)}
	control, err := s.open(p)
	if err != nil {
		return err
	}
	// control.Run would guess whether this is a service from the parent process; the role says so.
	go func() { p.ended <- svc.Run(serviceName, control.(svc.Handler)) }()
	return <-p.ended
}

// hostedWork is the work as package service drives it.
type hostedWork struct {
	work   func() error
	cancel func()
	done   chan struct{}
	ended  chan error
}

func (p *hostedWork) Start(service.Service) error {
	go func() {
		defer close(p.done)
		if err := p.work(); err != nil {
			p.ended <- err
		}
	}()
	return nil
}

func (p *hostedWork) Stop(service.Service) error {
	p.cancel()
	<-p.done
	return nil
}
