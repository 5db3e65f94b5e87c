package service

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"
)

// Listen opens a port on 127.0.0.1 and on ::1, since localhost may mean either. With
// a certificate the listeners speak TLS. A computer with no IPv6 gets only the first.
func Listen(port int, certificate *tls.Certificate) ([]net.Listener, error) {
	flag := "--http-port"
	if certificate != nil {
		flag = "--https-port"
	}
	var listeners []net.Listener
	for _, host := range []string{"127.0.0.1", "::1"} {
		l, err := net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(port)))
		switch {
		case err == nil && certificate != nil:
			listeners = append(listeners, tls.NewListener(l, &tls.Config{Certificates: []tls.Certificate{*certificate}, NextProtos: []string{"h2", "http/1.1"}}))
		case err == nil:
			listeners = append(listeners, l)
		case inUse(err):
			Close(listeners)
			return nil, fmt.Errorf("port %d is in use on %s. If that is Snell, it is already running: see `snell status`. "+
				"If not, stop the other program or choose another port with %s", port, host, flag)
		case listeners == nil:
			return nil, fmt.Errorf("cannot listen on port %d (%w); choose another with %s", port, err, flag)
		}
	}
	return listeners, nil
}

func inUse(err error) bool {
	const onWindows = syscall.Errno(10048) // WSAEADDRINUSE
	return errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, onWindows)
}

// Close closes listeners that will not be served.
func Close(listeners []net.Listener) {
	for _, l := range listeners {
		l.Close()
	}
}

// Serve answers on the listeners until ctx ends, which also cancels the work in hand.
func Serve(ctx context.Context, handler http.Handler, listeners []net.Listener) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		// A client that stalls must not hold its share of memory for ever.
		ReadTimeout:  2 * Deadline,
		WriteTimeout: 3 * Deadline,
		IdleTimeout:  10 * time.Minute,
		BaseContext:  func(net.Listener) context.Context { return ctx },
		ErrorLog:     log.New(io.Discard, "", 0), // failed handshakes, one for every retry of a client
	}
	failed := make(chan error, len(listeners))
	for _, l := range listeners {
		go func() { failed <- server.Serve(l) }()
	}
	select {
	case err := <-failed:
		server.Close()
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}
