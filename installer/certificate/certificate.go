// Package certificate makes and keeps the certificate for https://localhost. It is in the
// installer layer.
//
// An authority signs one certificate, for localhost alone, and its key is then thrown
// away without ever being written. So trusting the authority cannot let anyone, even
// with every file of Snell's, pass for another site.
package certificate

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"snell/internal/atomicfile"
)

const (
	// Life is within the 825 days that Apple accepts.
	Life = 820 * 24 * time.Hour
	// Notice is how long before expiry the user is warned, and install renews.
	Notice = 60 * 24 * time.Hour
	// AuthorityName is the name under which the system's trust store shows it.
	AuthorityName = "Snell localhost authority"

	// pairFile holds the certificate, the authority's, and the former's key: one
	// file, so that they are replaced together.
	pairFile = "localhost.pem"
)

// Pair is the service's certificate, with its key, and the authority that signed it.
type Pair struct {
	tls.Certificate
	Authority *x509.Certificate
	encoded   []byte
}

// New makes a pair that is valid from a day before now, for clocks that run slow.
func New(now time.Time) (*Pair, error) {
	authorityKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	from := now.Add(-24 * time.Hour)
	v4, v6 := net.IPv4(127, 0, 0, 1).To4(), net.IPv6loopback
	authority := &x509.Certificate{
		Subject:   pkix.Name{CommonName: AuthorityName, SerialNumber: rand.Text()[:8]},
		NotBefore: from, NotAfter: from.Add(Life),
		IsCA: true, BasicConstraintsValid: true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign,
		// Not marked critical, which some Apple systems reject.
		PermittedDNSDomains: []string{"localhost"},
		PermittedIPRanges:   []*net.IPNet{{IP: v4, Mask: net.CIDRMask(32, 32)}, {IP: v6, Mask: net.CIDRMask(128, 128)}},
	}
	authorityDER, err := x509.CreateCertificate(rand.Reader, authority, authority, &authorityKey.PublicKey, authorityKey)
	if err == nil {
		authority, err = x509.ParseCertificate(authorityDER) // with its key identifier
	}
	if err != nil {
		return nil, err
	}
	leafDER, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{
		Subject:   pkix.Name{CommonName: "localhost"},
		NotBefore: from, NotAfter: from.Add(Life),
		BasicConstraintsValid: true, KeyUsage: x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		DNSNames:    []string{"localhost"}, IPAddresses: []net.IP{v4, v6},
	}, authority, &key.PublicKey, authorityKey)
	if err != nil {
		return nil, err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, err
	}
	return parse(slices.Concat(encode("CERTIFICATE", leafDER), encode("CERTIFICATE", authorityDER), encode("PRIVATE KEY", keyDER)))
}

func encode(kind string, der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})
}

func parse(encoded []byte) (p *Pair, err error) {
	p = &Pair{encoded: encoded}
	if p.Certificate, err = tls.X509KeyPair(encoded, encoded); err != nil {
		return nil, err
	}
	if len(p.Certificate.Certificate) != 2 {
		return nil, errors.New("it lacks its authority")
	}
	p.Authority, err = x509.ParseCertificate(p.Certificate.Certificate[1])
	return p, err
}

// Path returns the file that holds the key.
func Path(dir string) string { return filepath.Join(dir, pairFile) }

// AuthorityPath returns the file that holds the authority's certificate, for trusting it.
func AuthorityPath(dir string) string { return filepath.Join(dir, "authority.crt") }

// Load reads the pair in a folder. If there is none, the error is [fs.ErrNotExist].
func Load(dir string) (*Pair, error) {
	encoded, err := os.ReadFile(Path(dir))
	if err != nil {
		return nil, err
	}
	p, err := parse(encoded)
	if err != nil {
		return nil, fmt.Errorf("the certificate in %s is damaged (%w); run `snell install` to make a new one", Path(dir), err)
	}
	return p, nil
}

// LoadAuthority reads the authority's certificate alone, which needs no right to the key.
func LoadAuthority(dir string) (*x509.Certificate, error) {
	encoded, err := os.ReadFile(AuthorityPath(dir))
	if err != nil {
		return nil, err
	}
	block, _ := pem.Decode(encoded)
	if block == nil {
		return nil, fmt.Errorf("%s holds no certificate", AuthorityPath(dir))
	}
	return x509.ParseCertificate(block.Bytes)
}

// Save writes the pair into a folder, with the key readable by its owner alone.
func (p *Pair) Save(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(Path(dir), 0o600, p.encoded); err != nil {
		return err
	}
	if err := restrict(Path(dir)); err != nil {
		return err
	}
	return atomicfile.WriteBytes(AuthorityPath(dir), 0o644, encode("CERTIFICATE", p.Authority.Raw))
}

// Ensure returns the pair in a folder, making one if there is none. It never replaces
// one, since a new authority has to be trusted by the user in person.
func Ensure(dir string, now time.Time) (*Pair, error) {
	p, err := Load(dir)
	if !errors.Is(err, fs.ErrNotExist) {
		return p, err
	}
	if p, err = New(now); err != nil {
		return nil, err
	}
	return p, p.Save(dir)
}

// Warning returns a line for the user if the pair has expired or soon will, else "".
func (p *Pair) Warning(now time.Time) string { return Warning(p.Leaf.NotAfter, now) }

// Warning is [Pair.Warning] for a certificate known by its expiry.
func Warning(expires, now time.Time) string {
	const cure = "; run `snell install` to renew it"
	switch {
	case now.After(expires):
		return "the localhost certificate expired on " + expires.Format(time.DateOnly) + cure
	case now.Add(Notice).After(expires):
		return "the localhost certificate expires on " + expires.Format(time.DateOnly) + cure
	}
	return ""
}
