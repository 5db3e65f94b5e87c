package installer

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"

	"snell/addin"
)

// userValue is a value in the user's registry.
type userValue struct{ key, name string }

func (v userValue) String() string {
	return fmt.Sprintf(`%s under HKEY_CURRENT_USER\%s`, v.name, v.key)
}

// get returns the value's text and type. An absent value is "".
func (v userValue) get() (text string, kind uint32, err error) {
	key, err := registry.OpenKey(registry.CURRENT_USER, v.key, registry.QUERY_VALUE)
	if err == nil {
		defer key.Close()
		text, kind, err = key.GetStringValue(v.name)
	}
	if errors.Is(err, registry.ErrNotExist) {
		err = nil
	}
	return text, kind, err
}

func (v userValue) expect(want string) error {
	switch text, _, err := v.get(); {
	case err != nil:
		return err
	case text == "":
		return fmt.Errorf("the registry has no %s", v)
	case !strings.EqualFold(text, want):
		return fmt.Errorf("the registry's %s is %s", v, text)
	}
	return nil
}

func (v userValue) set(text string) error { return v.write(text, registry.Key.SetStringValue) }

func (v userValue) write(text string, put func(key registry.Key, name, text string) error) error {
	key, _, err := registry.CreateKey(registry.CURRENT_USER, v.key, registry.SET_VALUE)
	if err != nil {
		return err
	}
	defer key.Close()
	return put(key, v.name, text)
}

func (v userValue) delete() error {
	key, err := registry.OpenKey(registry.CURRENT_USER, v.key, registry.SET_VALUE)
	if err == nil {
		defer key.Close()
		err = key.DeleteValue(v.name)
	}
	if errors.Is(err, registry.ErrNotExist) {
		return nil
	}
	return err
}

func (in Installation) registrationLink() link {
	value := userValue{`Software\Microsoft\Office\16.0\Wef\Developer`, addin.ID}
	return link{
		name:       registrationName,
		adding:     "register the manifest with Excel",
		byHand:     fmt.Sprintf("in regedit, set the string %s to %s, then restart Excel", value, in.Dir.Manifest()),
		removing:   "unregister the manifest from Excel",
		undoByHand: fmt.Sprintf("in regedit, delete %s", value),
		check:      func() error { return value.expect(in.Dir.Manifest()) },
		add:        func() error { return value.set(in.Dir.Manifest()) },
		remove:     value.delete,
	}
}

var pathValue = userValue{"Environment", "Path"}

func (in Installation) commandLink() link {
	bin := in.Dir.Bin()
	ours := func(entry string) bool { return strings.EqualFold(strings.TrimSuffix(entry, `\`), bin) }
	const where = ` Path under "Edit environment variables for your account"`
	return link{
		name:   commandName,
		adding: "add " + bin + " to your PATH", byHand: "add " + bin + " to" + where,
		removing: "take " + bin + " off your PATH", undoByHand: "remove it from" + where,
		check: func() error {
			path, _, err := pathValue.get()
			if err == nil && !slices.ContainsFunc(strings.Split(path, ";"), ours) {
				return fmt.Errorf("%s is not on your PATH", bin)
			}
			return err
		},
		add: func() error {
			return editPath(func(entries []string) []string {
				if slices.ContainsFunc(entries, ours) {
					return entries
				}
				return append(entries, bin)
			})
		},
		remove: func() error {
			return editPath(func(entries []string) []string { return slices.DeleteFunc(entries, ours) })
		},
	}
}

// editPath changes the user's PATH. Other entries stay as written, variables and all.
func editPath(edit func(entries []string) []string) error {
	old, kind, err := pathValue.get()
	if err != nil {
		return err
	}
	var entries []string
	if old != "" {
		entries = strings.Split(old, ";")
	}
	switch path := strings.Join(edit(entries), ";"); {
	case path == old:
		return nil
	case path == "":
		err = pathValue.delete()
	case kind == registry.SZ:
		err = pathValue.set(path)
	default:
		err = pathValue.write(path, registry.Key.SetExpandStringValue)
	}
	// Explorer passes the change on to new terminals once told; failing that, after the next login.
	const everyWindow, settingChange, abortIfHung, milliseconds = 0xffff, 0x1a, 2, 1000
	windows.NewLazySystemDLL("user32.dll").NewProc("SendMessageTimeoutW").Call(
		everyWindow, settingChange, 0, uintptr(unsafe.Pointer(windows.StringToUTF16Ptr(pathValue.key))), abortIfHung, milliseconds, 0)
	return err
}
