//go:build linux

package service_test

import (
	"context"
	"encoding/json"
	"log/slog"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"snell/internal/reference"
	"snell/service"
)

// TestWebserviceInLibreOffice has a real spreadsheet calculate the formulas of docs/webservice.md.
func TestWebserviceInLibreOffice(t *testing.T) {
	if testing.Short() {
		t.Skip("starts LibreOffice")
	}
	const python = "/usr/bin/python3" // the one for which the system installs uno
	soffice := reference.Tool(t, "soffice")
	if exec.Command(python, "-c", "import uno").Run() != nil {
		reference.Missing(t, "python3-uno")
	}
	server := httptest.NewServer(service.NewHandler(service.About{}, slog.New(slog.DiscardHandler)))
	defer server.Close()
	fetch := func(call string) string {
		return `WEBSERVICE("` + strings.Replace(server.URL, "127.0.0.1", "localhost", 1) + "/v1/fn/" + call + `")`
	}
	number := func(call string) string { return "=NUMBERVALUE(" + fetch(call) + `;".")` }
	const market = "strike=100&expiry=1&rate=0.05&yield=0&vol=0.2"
	// The put is the textbook one. A call with no dividend is European, so Black-Scholes
	// gives 10.4506, and a dividend after expiry changes nothing.
	cases := []struct {
		formula string
		number  float64
		text    string
	}{
		{"=100", 100, ""},
		{number("AMERPUT?spot=100&" + market), 6.0904, ""},
		{number(`AMERPUT?spot="&A1&"&` + market), 6.0904, ""},
		{number(`AMERCALL?spot=100&dividends="&ENCODEURL("{1.5,2;2.5,2}")&"&` + market), 10.4506, ""},
		{number("AMERPUT?spot=100&strike=100&expiry=2027-03-02&asof=2026-03-02&rate=0.05&yield=0&vol=0.2"), 6.0904, ""},
		{number("AMERGREEKS?type=call&outputs=delta&spot=100&" + market), 0.6368, ""},
		{number("AMERIV?type=put&price=6.0904&spot=100&strike=100&expiry=1&rate=0.05&yield=0"), 0.2, ""},
		{"=" + fetch("AMERGREEKS?type=put&outputs=price,delta&spot=100&"+market), 0, ",-0.41"},
		{"=" + fetch("AMERPUT?spot=-1&"+market), 0, "#VALUE!"},
	}
	home := t.TempDir()
	args := []string{"testdata/webservice.py", soffice, home + "/profile"}
	for _, c := range cases {
		args = append(args, c.formula)
	}

	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, python, args...)
	var complaints strings.Builder
	cmd.Env, cmd.Stderr = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "TMPDIR=" + home, "LANG=C.UTF-8"}, &complaints
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	out, err := cmd.Output()
	if err != nil {
		if cmd.Process != nil {
			syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // the LibreOffice that the script started
		}
		t.Fatalf("%v\n%s", err, complaints.String())
	}
	var cells []struct {
		Text   string
		Number float64
	}
	if err := json.Unmarshal(out, &cells); err != nil || len(cells) != len(cases) {
		t.Fatalf("the script printed %s: %v", out, err)
	}
	for i, c := range cases {
		// The expected values are rounded to four decimals.
		if got := cells[i]; math.Abs(got.Number-c.number) > 1e-4 || !strings.Contains(got.Text, c.text) {
			t.Errorf("%s\ngives %+v, want %g %q", c.formula, got, c.number, c.text)
		}
	}
}
