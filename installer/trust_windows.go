package installer

import (
	"bytes"
	"crypto/x509"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"unsafe"

	"golang.org/x/sys/windows"

	"snell/installer/certificate"
)

// trustLink uses the user's root store, for which Windows asks consent, or for the
// Windows service that of the computer.
func (in Installation) trustLink() link {
	dir := string(in.Dir)
	l := link{
		name:       trustName,
		adding:     "trust the certificate for your account (Windows asks you to confirm)",
		byHand:     `certutil -user -addstore Root "` + certificate.AuthorityPath(dir) + `"`,
		removing:   "remove the certificate from your trusted roots",
		undoByHand: `certutil -user -delstore Root "` + certificate.AuthorityName + `"`,
		check: func() error {
			authority, err := certificate.LoadAuthority(dir)
			if err == nil {
				_, err = authority.Verify(x509.VerifyOptions{}) // by Windows, so that its policies count
			}
			return err
		},
		add: func() error {
			authority, err := certificate.LoadAuthority(dir)
			if err != nil {
				return err
			}
			return in.trustOnly(authority.Raw)
		},
		remove: func() error { return in.trustOnly(nil) },
	}
	if in.System {
		l.adding, l.byHand = "trust the certificate for this computer", `as an administrator, certutil -addstore Root "`+certificate.AuthorityPath(dir)+`"`
		l.removing, l.undoByHand = "remove the certificate from this computer's trusted roots", `as an administrator, certutil -delstore Root "`+certificate.AuthorityName+`"`
	}
	if in.borrowed() {
		l.adding, l.add = "check that this computer trusts the certificate", l.check
	}
	return l
}

// trustOnly leaves the given authority, or none, as Snell's only one in the root store.
func (in Installation) trustOnly(der []byte) error {
	location := uint32(windows.CERT_SYSTEM_STORE_CURRENT_USER)
	if in.System {
		location = windows.CERT_SYSTEM_STORE_LOCAL_MACHINE
	}
	// The registry's store alone: the usual provider merges several, and may only seem to delete.
	name, err := windows.UTF16PtrFromString("Root")
	if err != nil {
		return err
	}
	var pin runtime.Pinner // the call takes a bare address, so the name must not move
	pin.Pin(name)
	defer pin.Unpin()
	store, err := windows.CertOpenStore(windows.CERT_STORE_PROV_SYSTEM_REGISTRY_W, 0, 0, location, uintptr(unsafe.Pointer(name)))
	if err != nil {
		return fmt.Errorf("the store of trusted roots will not open: %w", err)
	}
	defer windows.CertCloseStore(store, 0)

	present, stale := authorities(store, der)
	if der != nil && !present {
		err = addAuthority(store, der)
	}
	for _, c := range stale {
		err = errors.Join(err, windows.CertDeleteCertificateFromStore(c)) // which frees it
	}
	return err
}

// authorities reports whether the store has the wanted authority, and returns Snell's others.
func authorities(store windows.Handle, wanted []byte) (present bool, others []*windows.CertContext) {
	for c, _ := windows.CertEnumCertificatesInStore(store, nil); c != nil; c, _ = windows.CertEnumCertificatesInStore(store, c) {
		der := slices.Clone(unsafe.Slice(c.EncodedCert, c.Length))
		if bytes.Equal(der, wanted) {
			present = true
		} else if parsed, err := x509.ParseCertificate(der); err == nil && parsed.Subject.CommonName == certificate.AuthorityName {
			others = append(others, windows.CertDuplicateCertificateContext(c))
		}
	}
	return present, others
}

func addAuthority(store windows.Handle, der []byte) error {
	c, err := windows.CertCreateCertificateContext(windows.X509_ASN_ENCODING, &der[0], uint32(len(der)))
	if err != nil {
		return err
	}
	defer windows.CertFreeCertificateContext(c)
	return windows.CertAddCertificateContextToStore(store, c, windows.CERT_STORE_ADD_REPLACE_EXISTING, nil)
}
