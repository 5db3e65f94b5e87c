package home

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func TestSettings(t *testing.T) {
	dir := Dir(t.TempDir())
	if _, err := dir.Settings(); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("with no file: %v", err)
	}
	want := Settings{"1.2.3", Ports{HTTP: 0, HTTPS: 4000}}
	for stored, complaint := range map[string]string{
		string(want.Encode()): "",
		// As version 1.0.0 wrote them, with a field that a later one might add.
		`{"format":1,"version":"1.2.3","httpPort":0,"httpsPort":4000,"more":true}`: "",
		`{"format":2,"httpPort":"any"}`:                                            "newer Snell",
		`{"httpPort":1,"httpsPort":2}`:                                             "no format",
		`{"format":1,"httpPort":5,"httpsPort":5}`:                                  "must differ",
		`{"format":1,"httpPort":5,"httpsPort":1e9}`:                                "damaged",
		``: "damaged",
	} {
		os.WriteFile(dir.SettingsFile(), []byte(stored), 0o600)
		got, err := dir.Settings()
		if complaint == "" && (err != nil || got != want) || complaint != "" && (err == nil || !strings.Contains(err.Error(), complaint)) {
			t.Errorf("%s gave %+v, %v; want the complaint %q", stored, got, err, complaint)
		}
	}
}
