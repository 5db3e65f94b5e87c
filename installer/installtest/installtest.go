// Package installtest helps tests to look at an installed Snell from outside. It is in the
// installer layer.
package installtest

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

var (
	firstPort = rand.IntN(10_000)
	portsUsed atomic.Int32
)

// Port returns a free port. It is below the range from which systems give ports to
// other sockets, so it stays free while a service restarts.
func Port(t testing.TB) string {
	t.Helper()
	for range 100 {
		if port := strconv.Itoa(20_000 + firstPort + int(portsUsed.Add(1))); Free(port) {
			return port
		}
	}
	t.Fatal("found no free port")
	return ""
}

// Free reports whether nothing listens on a port.
func Free(port string) bool {
	l, err := net.Listen("tcp", "127.0.0.1:"+port)
	if err == nil {
		l.Close()
	}
	return err == nil
}

// Get returns the answer at https://localhost, trusting only the authority in a file.
func Get(authorityFile, port, path string) (string, error) {
	authority, err := os.ReadFile(authorityFile)
	if err != nil {
		return "", err
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(authority)
	client := http.Client{Timeout: 20 * time.Second, Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
	response, err := client.Get("https://localhost:" + port + path)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

// Prices checks a price over HTTPS.
func Prices(authorityFile, port string) error {
	price, err := Get(authorityFile, port, "/v1/fn/AMERPUT?spot=100&strike=100&expiry=1&rate=0.05&yield=0&vol=0.2")
	if err == nil && !strings.HasPrefix(price, "6.090") {
		err = fmt.Errorf("the put is priced at %q, want 6.090", price)
	}
	return err
}

// Eventually fails the test unless a condition comes to hold within a minute.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// Contains fails the test unless the text has every part.
func Contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

// Read returns a file's content.
func Read(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
