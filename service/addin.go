package service

import (
	"encoding/json"
	"net/http"
	"path"
	"slices"

	"github.com/labstack/echo/v4"

	"snell/addin"
)

// routeAddin serves the add-in's files. They hold nothing private, and Excel fetches
// them from origins of its own and shows the page in a frame, so they have no guard.
func (s *server) routeAddin(e *echo.Echo, methods []string) {
	serve := func(route, mediaType string, body func(c echo.Context) ([]byte, error)) {
		e.Match(methods, route, func(c echo.Context) error {
			header := c.Response().Header()
			header.Set("Access-Control-Allow-Origin", "*")
			if path.Ext(route) != ".png" { // Office shows a generic icon for one that has this header
				header.Set("Cache-Control", "no-cache")
			}
			data, err := body(c)
			if err != nil {
				return err
			}
			return c.Blob(http.StatusOK, mediaType, data)
		})
	}

	serve("/manifest.xml", echo.MIMEApplicationXMLCharsetUTF8, func(echo.Context) ([]byte, error) { return s.Manifest, nil })
	serve("/functions.json", echo.MIMEApplicationJSON, func(c echo.Context) ([]byte, error) {
		return json.Marshal(metadata(c.Scheme() + "://" + c.Request().Host))
	})
	// The script must register every function before it returns, so it carries the catalogue.
	serve("/snell.js", mediaTypes[".js"], func(echo.Context) ([]byte, error) {
		list, err := json.Marshal(catalogue()["functions"])
		return slices.Concat([]byte("globalThis.snellCatalogue="), list, []byte(";\n"), addin.Script()), err
	})
	serve("/taskpane.html", echo.MIMETextHTMLCharsetUTF8, func(echo.Context) ([]byte, error) { return addin.Page(true), nil })
	serve("/", echo.MIMETextHTMLCharsetUTF8, func(echo.Context) ([]byte, error) { return addin.Page(false), nil })
	for route, data := range addin.Assets() {
		serve(route, mediaTypes[path.Ext(route)], func(echo.Context) ([]byte, error) { return data, nil })
	}
}

// mediaTypes is fixed here because on Windows package mime asks the registry, which
// other programs may have set wrongly.
var mediaTypes = map[string]string{
	".js":  "text/javascript; charset=utf-8",
	".css": "text/css; charset=utf-8",
	".png": "image/png",
}
