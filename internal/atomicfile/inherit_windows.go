package atomicfile

import (
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

// inherit gives a file the access list and the owner of the one at path. What the system
// refuses is passed over: only an administrator may give a file away.
func inherit(file *os.File, path string, _ fs.FileInfo) {
	const ownership = windows.OWNER_SECURITY_INFORMATION | windows.GROUP_SECURITY_INFORMATION
	old, err := windows.GetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, ownership|windows.DACL_SECURITY_INFORMATION)
	if err != nil || old == nil {
		return
	}
	if list, _, err := old.DACL(); err == nil && list != nil {
		what := windows.SECURITY_INFORMATION(windows.DACL_SECURITY_INFORMATION)
		if control, _, _ := old.Control(); control&windows.SE_DACL_PROTECTED != 0 {
			what |= windows.PROTECTED_DACL_SECURITY_INFORMATION // it takes nothing from its folder
		}
		_ = windows.SetNamedSecurityInfo(file.Name(), windows.SE_FILE_OBJECT, what, nil, nil, list, nil)
	}
	owner, _, _ := old.Owner()
	group, _, _ := old.Group()
	if owner != nil && group != nil {
		_ = windows.SetNamedSecurityInfo(file.Name(), windows.SE_FILE_OBJECT, ownership, owner, group, nil, nil)
	}
}
