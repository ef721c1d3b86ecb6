package atomicfile

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	aclAttribute = "system.posix_acl_access"
	// maxAttributeBytes is the kernel's limit for a value, and for the list of names.
	maxAttributeBytes = 64 << 10
)

// copyAttributes gives f the ACL, the security label and the user's own attributes of the file at
// path. Only the ACL must succeed: without it, the mode's group bits would go to the file's group.
func copyAttributes(f *os.File, path string) error {
	fd, buffer := int(f.Fd()), make([]byte, maxAttributeBytes)
	_ = unix.Fremovexattr(fd, aclAttribute) // one that the folder handed down
	n, err := unix.Listxattr(path, buffer)
	if err != nil {
		return nil // the file system has none
	}
	for name := range strings.SplitSeq(string(buffer[:n]), "\x00") {
		if name != aclAttribute && name != "system.nfs4_acl" && name != "security.selinux" && !strings.HasPrefix(name, "user.") {
			continue
		}
		n, err := unix.Getxattr(path, name, buffer)
		if err == nil {
			err = unix.Fsetxattr(fd, name, buffer[:n], 0)
		}
		if err != nil && name == aclAttribute {
			return fmt.Errorf("its ACL cannot be kept: %w", err)
		}
	}
	return nil
}
