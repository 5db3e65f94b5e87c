package certificate

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/rand"
	"crypto/x509"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

var now = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

func saved(t *testing.T) (*Pair, string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "new")
	p, err := Ensure(dir, now)
	if err != nil {
		t.Fatal(err)
	}
	return p, dir
}

func verify(p *Pair, c *x509.Certificate, host string) error {
	roots, between := x509.NewCertPool(), x509.NewCertPool()
	roots.AddCert(p.Authority)
	between.AddCert(p.Leaf)
	_, err := c.Verify(x509.VerifyOptions{Roots: roots, Intermediates: between, DNSName: host, CurrentTime: now})
	return err
}

func TestVouchesForLocalhostOnly(t *testing.T) {
	p, _ := saved(t)
	for host, want := range map[string]bool{"localhost": true, "127.0.0.1": true, "::1": true, "example.com": false, "192.0.2.1": false} {
		if err := verify(p, p.Leaf, host); (err == nil) != want {
			t.Errorf("%s: %v", host, err)
		}
	}
	if a := p.Authority; strings.Join(a.PermittedDNSDomains, ",") != "localhost" || len(a.PermittedIPRanges) != 2 || a.PermittedDNSDomainsCritical {
		t.Errorf("the authority is limited to %v and %v", a.PermittedDNSDomains, a.PermittedIPRanges)
	}
	if life := p.Leaf.NotAfter.Sub(p.Leaf.NotBefore); life > 825*24*time.Hour || !p.Authority.NotAfter.Equal(p.Leaf.NotAfter) {
		t.Errorf("it lasts %v, until %v, and its authority until %v", life, p.Leaf.NotAfter, p.Authority.NotAfter)
	}
}

func TestTheOnlyKeyOnDiskCannotSignAnother(t *testing.T) {
	p, dir := saved(t)
	entries, _ := os.ReadDir(dir)
	keys := 0
	for _, e := range entries {
		content, _ := os.ReadFile(filepath.Join(dir, e.Name()))
		keys += bytes.Count(content, []byte("BEGIN PRIVATE KEY"))
	}
	key := p.PrivateKey.(*ecdsa.PrivateKey)
	if keys != 1 || key.PublicKey.Equal(p.Authority.PublicKey) {
		t.Fatalf("there are %d keys; want one, which is not the authority's", keys)
	}
	der, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{DNSNames: []string{"other.localhost"}, NotAfter: now.Add(time.Hour)}, p.Leaf, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	if other, err := x509.ParseCertificate(der); err != nil || verify(p, other, "other.localhost") == nil {
		t.Errorf("a certificate signed with the service's key is accepted (%v)", err)
	}
}

func TestKeyIsPrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has access lists in place of modes")
	}
	p, dir := saved(t)
	for range 2 {
		if info, err := os.Stat(Path(dir)); err != nil || info.Mode().Perm() != 0o600 {
			t.Fatalf("the key is %v: %v", info, err)
		}
		os.Chmod(Path(dir), 0o644)
		if err := p.Save(dir); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEnsureNeverReplaces(t *testing.T) {
	p, dir := saved(t)
	if again, err := Ensure(dir, now.Add(2*Life)); err != nil || !again.Leaf.Equal(p.Leaf) {
		t.Errorf("an expired certificate was not kept: %v", err)
	}
	if authority, err := LoadAuthority(dir); err != nil || !authority.Equal(p.Authority) {
		t.Errorf("the authority's file is wrong: %v", err)
	}
	os.WriteFile(Path(dir), p.encoded[:len(p.encoded)/2], 0o600)
	if _, err := Ensure(dir, now); err == nil || !strings.Contains(err.Error(), "snell install") {
		t.Errorf("a damaged file gave %v, want the cure", err)
	}
}

func TestWarning(t *testing.T) {
	p, _ := saved(t)
	for left, want := range map[time.Duration]string{Notice + time.Hour: "", Notice - time.Hour: "expires on 2028-05-29", -time.Hour: "expired on 2028-05-29"} {
		if got := p.Warning(p.Leaf.NotAfter.Add(-left)); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("with %v left: %q, want %q", left, got, want)
		}
	}
}
