// Package addin holds the built Excel add-in: the bridge that sends cell functions to
// the service, and the task pane. It is the add-in layer, and holds no pricing. The
// TypeScript is in src, and follows Microsoft's documentation of custom functions in a
// shared runtime; its bundle is committed and embedded, so that building Snell needs Go alone.
package addin

//go:generate go run ./gen

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"sync"
)

// ID is the add-in's identity, as in manifest.xml. Workbooks store it.
const ID = "7f1d5c3a-9b64-4e28-a5d7-3c8e0b6f42a9"

// Version is that of the first manifest.
//
// Deprecated: use [ManifestVersion], which follows the manifest.
const Version = "1.0.0.0"

// ManifestVersion returns the version in manifest.xml, which workbooks store beside the ID.
func ManifestVersion() string { return "1.1.0.0" }

var (
	//go:embed dist/snell.js
	script []byte
	//go:embed src/page.html
	page []byte
	//go:embed dist/assets
	assets embed.FS
)

// Script returns the bundle, after the exchanges' calendars. It expects the catalogue in
// globalThis.snellCatalogue.
func Script() []byte { return wholeScript() }

var wholeScript = sync.OnceValue(func() []byte { return append(exchanges(), script...) })

// Page returns the task pane's HTML. Outside Excel it does without office.js, and so
// without the internet.
func Page(inExcel bool) []byte {
	if !inExcel {
		return page
	}
	return bytes.Replace(page, []byte("<!-- office.js -->"), []byte(`<script src="https://appsforoffice.microsoft.com/lib/1/hosted/office.js"></script>`), 1)
}

// Assets returns the icons and the style sheet, by their paths under the service's root.
func Assets() map[string][]byte {
	files := map[string][]byte{}
	entries, _ := fs.ReadDir(assets, "dist/assets") // embedded, so it cannot fail
	for _, e := range entries {
		files["/assets/"+e.Name()], _ = assets.ReadFile("dist/assets/" + e.Name())
	}
	return files
}

// AtPort returns the manifest for a service on another HTTPS port than the default.
func AtPort(manifest []byte, port int) []byte {
	return localPort.ReplaceAll(manifest, fmt.Appendf(nil, "https://localhost:%d", port))
}

var localPort = regexp.MustCompile(`https://localhost:\d+`)
