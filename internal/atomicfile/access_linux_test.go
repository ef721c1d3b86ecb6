package atomicfile

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

const nobody = 65534

// aclForNobody is user::rw-, user:nobody:r--, group::---, mask::r--, other::---, as the kernel stores it.
func aclForNobody() []byte {
	const noID = 1<<32 - 1
	acl := binary.LittleEndian.AppendUint32(nil, 2)
	for _, entry := range [][3]uint32{{0x01, 6, noID}, {0x02, 4, nobody}, {0x04, 0, noID}, {0x10, 4, noID}, {0x20, 0, noID}} {
		acl = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(acl, entry[0]|entry[1]<<16), entry[2])
	}
	return acl
}

func attribute(path, name string) []byte {
	value := make([]byte, 256)
	n, _ := unix.Getxattr(path, name, value)
	return value[:max(n, 0)]
}

func TestTheACLIsKeptAndNoneIsGained(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, WriteFile("with", nil))
	must(t, WriteFile("without", nil))
	if err := unix.Setxattr("with", aclAttribute, aclForNobody(), 0); err != nil {
		t.Skipf("skipped: no ACLs here: %v", err)
	}
	must(t, WriteFile("with", []byte("new")))
	if got := attribute("with", aclAttribute); !bytes.Equal(got, aclForNobody()) {
		t.Errorf("the ACL became %x", got)
	}
	must(t, unix.Setxattr(".", "system.posix_acl_default", aclForNobody(), 0))
	must(t, WriteFile("without", []byte("new")))
	if got := attribute("without", aclAttribute); len(got) > 0 {
		t.Errorf("the file gained the ACL %x", got)
	}
}

// rootsFile makes the file "out" in a new current folder, and goes on as another user.
func rootsFile(t *testing.T, folder, file fs.FileMode) {
	if os.Geteuid() != 0 {
		t.Skip("skipped: only root can act as two users")
	}
	const unsharedGroup = 4242
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("out", []byte("kept"), 0o600))
	if err := os.Chown("out", 0, unsharedGroup); err != nil {
		t.Skipf("skipped: there are no other groups here: %v", err)
	}
	must(t, os.Chmod("out", file))
	must(t, os.Chmod(".", folder))
	must(t, syscall.Seteuid(nobody))
	t.Cleanup(func() { must(t, syscall.Seteuid(0)) })
}

func TestAStickyFolderIsFoundOutBeforehand(t *testing.T) {
	rootsFile(t, 0o777|fs.ModeSticky, 0o666)
	if err := Check("out"); err == nil || !strings.Contains(err.Error(), "sticky folder") {
		t.Errorf("got %v", err)
	}
	wantOnly(t, "out", "kept", 1)
	must(t, WriteFile("own", nil))
	must(t, WriteFile("own", nil))
}

func TestAnotherGroupGainsNothing(t *testing.T) {
	rootsFile(t, 0o777, 0o662)
	must(t, WriteFile("out", nil))
	if info, _ := os.Stat("out"); info.Mode() != 0o622 {
		t.Errorf("the mode is %v", info.Mode())
	}
}
