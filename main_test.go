package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"snell/addin"
	"snell/functions"
	. "snell/internal/reference"
	"snell/service"
	"snell/workbook"
)

func TestTranscript(t *testing.T) {
	t.Chdir(t.TempDir())
	const chain = "type,strike,years,spot,rate,price\nput,100,1,100,0.05,6.0904\n"
	for name, text := range map[string]string{"a.csv": chain, "b.csv": "junk\n", "k.csv": "90\n100\n", "open.xlsx": "mine", "~$open.xlsx": ""} {
		os.WriteFile(name, []byte(text), 0o600)
	}
	for _, c := range []struct {
		line           string
		code           int
		stdout, stderr string
	}{
		{"version", 0, "snell " + version, ""},
		{"call amerput 100 @k.csv 1 0.05 _ 0.2", 0, "\n6.0903", ""},
		{"call AMERPUT 36 40 1 -0.012 0 0.2", 0, "5.79507", ""},
		{"call AMERPUT 100 100 1 0.05 0 {0.2;20}", 0, "\n#VALUE!\n", "A2: #VALUE! vol is 20"},
		{"call AMERPUT 100 100 1 0.05 0 20", 1, "", "vol is 20"},
		{"call AMERPUT 100", 2, "", "AMERPUT(spot, strike"},
		{"call AMERIV --help", 0, "Implied volatility", ""},
		{"nonsense", 2, "", "--help"},
		{"demo", 0, "", "80 contracts"},
		{"demo", 0, "", "wrote snell-demo-2-snell.xlsx"},
		{"call AMERPUT 100 @snell-demo.xlsx!Chain!C13 1 0.05 0 0.2", 0, "6.0903", ""},
		{"fill a.csv --tidy", 0, workbook.TidyHeader + "\n", "yield: 0, assumed"},
		{"fill a.csv --rate 5", 2, "", "write 0.05"},
		{"fill a.csv -o a.csv", 2, "", "--in-place"},
		{"fill a.csv -o a.pdf", 2, "", ".xlsx"},
		{"fill a.csv -o open.xlsx", 1, "", "open in Excel"},
		{"fill missing.csv", 1, "", "there is no file"},
		{"fill b.csv a.csv -o out/", 1, "", "a-snell.csv"},
		{"fill a.csv --formulas", 0, "", "wrote a-snell.xlsx"},
		{"recalc a-snell.xlsx --in-place", 0, "", "computed 2 Snell formulas"},
		{"template starter", 0, "", "wrote snell-starter.xlsx"},
		{"serve --http-port 0 --https-port 0", 2, "", "nothing to serve"},
	} {
		var stdout, stderr bytes.Buffer
		code := run(t.Context(), strings.Fields(c.line), &stdout, &stderr)
		if code != c.code || !strings.Contains(stdout.String(), c.stdout) || !strings.Contains(stderr.String(), c.stderr) || c.stdout == "" && stdout.Len() > 0 {
			t.Errorf("snell %s exits %d\nstdout: %s\nstderr: %s", c.line, code, &stdout, &stderr)
		}
	}
	if string(Must(os.ReadFile("a.csv"))) != chain || string(Must(os.ReadFile("open.xlsx"))) != "mine" {
		t.Error("an input was changed")
	}
}

// Killed at any moment, or stopped by a full disk, a change in place leaves the old file or the new one.
func TestInPlaceIsAllOrNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the command")
	}
	snell, dir := Binary(t), t.TempDir()
	path := filepath.Join(dir, "chain.xlsx")
	text := "type,strike,years,spot,rate,price\n"
	for i := range 3000 {
		text += fmt.Sprintf("put,100,1,100,0.05,%g\n", 5+float64(i)/1000)
	}
	os.WriteFile(path+".csv", []byte(text), 0o600)
	Must(exec.Command(snell, "fill", path+".csv", "--formulas", "-o", path).CombinedOutput())
	old := Must(os.ReadFile(path))
	for _, args := range [][]string{{"fill", path, "--in-place", "--rate=0.03"}, {"recalc", path, "--in-place"}} {
		start := time.Now()
		Must(exec.Command(snell, args...).CombinedOutput())
		whole, fresh := time.Since(start), Must(os.ReadFile(path))
		for moment := range 12 {
			os.WriteFile(path, old, 0o600)
			cmd := exec.Command(snell, args...)
			cmd.Start()
			time.Sleep(whole * time.Duration(moment+4) / 14)
			cmd.Process.Kill()
			cmd.Wait()
			if now := Must(os.ReadFile(path)); !bytes.Equal(now, old) && !bytes.Equal(now, fresh) {
				t.Fatalf("%s, killed at moment %d, left %d bytes", args[0], moment, len(now))
			}
		}
		os.WriteFile(path, old, 0o600)
		// A limit on the size of files stands in for a full disk.
		if exec.Command(Tool(t, "sh"), append([]string{"-c", `ulimit -f 20; exec "$@"`, "sh", snell}, args...)...).Run() == nil || !bytes.Equal(Must(os.ReadFile(path)), old) {
			t.Errorf("%s with no room did not fail cleanly", args[0])
		}
	}
}

func get(path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	service.NewHandler(service.About{Manifest: manifest}, slog.New(slog.DiscardHandler)).ServeHTTP(w, httptest.NewRequest("GET", "https://localhost:47843"+path, nil))
	return w
}

// The schemas catch neither dangling ids nor addresses that are not served.
func TestManifest(t *testing.T) {
	text := string(manifest)
	for _, want := range []string{"<Id>" + addin.ID, "<Version>" + addin.ManifestVersion(), "functions.json?v=" + addin.ManifestVersion(), `<Runtime resid="Taskpane.Url"`, `<FunctionFile resid="Taskpane.Url"`} {
		if !strings.Contains(text, want) || strings.Contains(text, "<Namespace") {
			t.Errorf("the manifest lacks %s, or has a namespace", want)
		}
	}
	for _, g := range regexp.MustCompile(`resid="([^"]*)"`).FindAllStringSubmatch(text, -1) {
		if !strings.Contains(text, ` id="`+g[1]+`"`) {
			t.Errorf("%s is not defined", g[1])
		}
	}
	for _, g := range regexp.MustCompile(`DefaultValue="(\w+://[^/"]*)([^"]*)"`).FindAllStringSubmatch(text, -1) {
		w := get(g[2])
		if g[1] != "https://localhost:47843" || w.Code != 200 || (w.Header().Get("Cache-Control") == "") != strings.HasSuffix(g[2], ".png") {
			t.Errorf("%s%s answers %d %v", g[1], g[2], w.Code, w.Header())
		}
	}
	check := exec.Command(Tool(t, "xmllint"), "--nonet", "--noout", "--schema", Shared(t, "schemas/manifest-xsd/OfficeAppManifestV1_1.xsd"), "-")
	check.Stdin = strings.NewReader(regexp.MustCompile(`(?s)<Runtimes>.*</Runtimes>`).ReplaceAllString(text, "")) // the schemas predate it
	if out, err := check.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestMetadata(t *testing.T) {
	body := get("/functions.json").Body.Bytes()
	var metadata struct {
		Functions []struct {
			ID, Name   string
			Parameters []struct{ Optional bool }
		}
	}
	if err := json.Unmarshal(body, &metadata); err != nil || len(metadata.Functions) != len(functions.All()) {
		t.Fatalf("%v: %s", err, body)
	}
	for _, f := range metadata.Functions {
		// Letters alone, and more than the three of a column, can be read as no address.
		first := slices.IndexFunc(f.Parameters, func(p struct{ Optional bool }) bool { return p.Optional })
		if f.ID != f.Name || !regexp.MustCompile(`^[A-Z]{4,}$`).MatchString(f.ID) || first >= 0 && slices.Contains(f.Parameters[first:], struct{ Optional bool }{}) {
			t.Errorf("Excel would not take %+v", f)
		}
	}
	if exec.Command("/usr/bin/python3", "-c", "import jsonschema").Run() != nil {
		Missing(t, "python3-jsonschema")
	}
	// Microsoft's schema predates the keys that allow errors and custom data.
	const script = "import json,sys,jsonschema\nd=json.load(sys.stdin);del d['allowErrorForDataTypeAny'],d['allowCustomDataForDataTypeAny']\njsonschema.Draft4Validator(json.load(open(sys.argv[1],encoding='utf-8-sig'))).validate(d)"
	check := exec.Command("/usr/bin/python3", "-c", script, Shared(t, "schemas/custom-functions.schema.json"))
	check.Stdin = bytes.NewReader(body)
	if out, err := check.CombinedOutput(); err != nil {
		t.Errorf("%v\n%.600s", err, out)
	}
}
