package addin_test

import (
	"os"
	"os/exec"
	"testing"

	"snell/internal/reference"
)

// TestInBrowser runs the tests in the folder test, in headless Chromium.
func TestInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	node, chromium := reference.Tool(t, "node"), reference.Tool(t, "chromium")
	reference.Tool(t, "certutil")
	if _, err := os.Stat("node_modules/@microsoft/office-js"); err != nil {
		reference.Missing(t, "addin/node_modules (npm ci)")
	}
	cmd := exec.CommandContext(t.Context(), node, "--test", "--test-concurrency=1", "--test-timeout=300000", "--test-reporter=spec", "test/typing.test.js", "test/bridge.test.js", "test/sheet.test.js", "test/pane.test.js")
	cmd.Env = append(os.Environ(), "SNELL="+reference.Binary(t), "CHROMIUM="+chromium)
	out, err := cmd.CombinedOutput()
	t.Logf("\n%s", out)
	if err != nil {
		t.Error(err)
	}
}
