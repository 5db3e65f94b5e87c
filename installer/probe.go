package installer

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"strings"
	"time"

	"snell/installer/certificate"
	"snell/installer/home"
)

// endpoint is an address of the service, such as https://localhost:47843.
type endpoint string

func endpoints(ports home.Ports) (list []endpoint) {
	if ports.HTTP != 0 {
		list = append(list, endpoint(fmt.Sprintf("http://localhost:%d", ports.HTTP)))
	}
	if ports.HTTPS != 0 {
		list = append(list, endpoint(fmt.Sprintf("https://localhost:%d", ports.HTTPS)))
	}
	return list
}

// Addresses names the service's addresses in words.
func Addresses(ports home.Ports) string {
	var names []string
	for _, e := range endpoints(ports) {
		names = append(names, string(e))
	}
	return strings.Join(names, " and ")
}

// health is the part of GET /v1/health that matters here.
type health struct {
	Service string `json:"service"`
	Version string `json:"version"`
}

// health asks the service who it is.
func (in Installation) health(e endpoint) (h health, err error) {
	if err = in.get(e, "/v1/health", &h); err == nil && h.Service != "snell" {
		err = fmt.Errorf("another program answers at %s", e)
	}
	return h, err
}

// probe checks that the given version answers, and gives a known price.
func (in Installation) probe(e endpoint, version string) error {
	h, err := in.health(e)
	if err != nil {
		return err
	}
	if h.Version != version {
		return fmt.Errorf("version %s answers at %s, but %s is installed", h.Version, e, version)
	}
	const call, want = "/v1/fn/AMERPUT?spot=100&strike=100&expiry=1&rate=0.05&yield=0&vol=0.2", 6.0904
	var price float64
	if err := in.get(e, call, &price); err != nil {
		return err
	}
	if math.Abs(price-want) > 1e-3 {
		return fmt.Errorf("%s prices a put at %g that is worth %g", e, price, want)
	}
	return nil
}

// get reads a JSON answer. It goes through no proxy, and trusts this installation's
// authority alone: whether the system does is a separate question.
func (in Installation) get(e endpoint, path string, answer any) error {
	roots := x509.NewCertPool()
	if authority, err := certificate.LoadAuthority(string(in.Dir)); err == nil {
		roots.AddCert(authority)
	}
	client := http.Client{
		Timeout:       5 * time.Second,
		Transport:     &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Get(string(e) + path)
	if refused, ok := errors.AsType[*net.OpError](err); ok && refused.Op == "dial" {
		return fmt.Errorf("nothing answers at %s", e)
	}
	if wrong, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("%s does not show a valid certificate of this installation (%w)", e, wrong.Err)
	}
	if err != nil {
		return fmt.Errorf("%s does not answer properly (%w)", e, errors.Unwrap(err))
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || json.NewDecoder(io.LimitReader(response.Body, 1<<16)).Decode(answer) != nil {
		return fmt.Errorf("another program answers at %s (status %d)", e, response.StatusCode)
	}
	return nil
}
