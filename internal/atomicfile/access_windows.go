package atomicfile

import (
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

// copyAccess gives f the ACL of the file at path.
func copyAccess(f *os.File, path string, _ fs.FileInfo) error {
	descriptor, err := windows.GetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	if err != nil || descriptor == nil {
		return nil // the volume has no ACLs
	}
	acl, _, err := descriptor.DACL()
	if err != nil || acl == nil {
		return nil
	}
	parts := windows.SECURITY_INFORMATION(windows.DACL_SECURITY_INFORMATION)
	if control, _, _ := descriptor.Control(); control&windows.SE_DACL_PROTECTED != 0 {
		parts |= windows.PROTECTED_DACL_SECURITY_INFORMATION
	}
	if own, err := windows.GetNamedSecurityInfo(f.Name(), windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION); err == nil && own != nil && own.String() == descriptor.String() {
		return nil // a share may forbid setting even the ACL that a file has
	}
	if err := windows.SetNamedSecurityInfo(f.Name(), windows.SE_FILE_OBJECT, parts, nil, nil, acl, nil); err != nil {
		return fmt.Errorf("its ACL cannot be kept: %w", err)
	}
	return nil
}

func checkReplaceable(string, fs.FileInfo) error { return nil }
