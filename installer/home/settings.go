package home

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// Bin returns the folder of the installed program.
func (d Dir) Bin() string { return filepath.Join(string(d), "bin") }

// Program returns the path of the installed program.
func (d Dir) Program() string {
	if runtime.GOOS == "windows" {
		return filepath.Join(d.Bin(), "snell.exe")
	}
	return filepath.Join(d.Bin(), "snell")
}

// Manifest returns the path of the manifest that Excel is given.
func (d Dir) Manifest() string { return filepath.Join(string(d), "manifest.xml") }

// Log returns the path of the background service's log.
func (d Dir) Log() string { return filepath.Join(string(d), "snell.log") }

// Starter returns the path of the workbook that loads the add-in.
func (d Dir) Starter() string { return filepath.Join(string(d), "snell-starter.xlsx") }

// SettingsFile returns the path of the settings.
func (d Dir) SettingsFile() string { return filepath.Join(string(d), "settings.json") }

// format is raised when an older Snell would misread the settings.
const format = 1

// ErrNewer marks settings that only a later version can read.
var ErrNewer = errors.New("were written by a newer Snell; install that version again, or run `snell uninstall` first")

// Settings are what `snell install` chose.
type Settings struct {
	// Version is that of the installed program.
	Version string `json:"version"`
	Ports
}

type storedSettings struct {
	Format int `json:"format"`
	Settings
}

// Encode returns the content of the settings file.
func (s Settings) Encode() []byte {
	text, _ := json.MarshalIndent(storedSettings{format, s}, "", "  ") // numbers and text cannot fail
	return append(text, '\n')
}

// Settings reads the settings. If Snell is not installed, the error is [os.ErrNotExist].
func (d Dir) Settings() (Settings, error) {
	text, err := os.ReadFile(d.SettingsFile())
	if err != nil {
		return Settings{}, err
	}
	var stored storedSettings
	err = json.Unmarshal(text, &stored)
	switch {
	case stored.Format > format:
		return Settings{}, fmt.Errorf("the settings in %s %w", d.SettingsFile(), ErrNewer)
	case err == nil && stored.Format != format:
		err = errors.New("they name no format")
	case err == nil:
		err = stored.Check()
	}
	if err != nil {
		return Settings{}, fmt.Errorf("the settings in %s are damaged (%w); run `snell install` to write them anew", d.SettingsFile(), err)
	}
	return stored.Settings, nil
}
