package heap

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// addressLimits are those of ulimit -v and -d, each with the line of /proc/self/status that it limits.
var addressLimits = map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"}

func limitOn(resource int) (bytes int64, limited bool) {
	var limit unix.Rlimit
	err := unix.Getrlimit(resource, &limit)
	return int64(limit.Cur), err == nil && limit.Cur < unlimited/2
}

func systemRoom(idleAddresses int64) int64 {
	root := os.DirFS("/")
	room := memoryRoom(root)
	for resource, usage := range addressLimits {
		const arena = 64 << 20 // the heap takes addresses in such steps
		if limit, limited := limitOn(resource); limited {
			used, _ := number(root, "proc/self/status", usage)
			room = min(room, max(limit-used<<10-arena, 0)+idleAddresses)
		}
	}
	return room
}

// cgroupFiles are where one version of control groups keeps a group's limit, its
// usage, and the prefix of its totals in memory.stat.
type cgroupFiles struct{ top, limit, usage, total string }

var (
	cgroup1 = cgroupFiles{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"}
	cgroup2 = cgroupFiles{"sys/fs/cgroup", "memory.max", "memory.current", ""}
)

// memoryRoom returns the least that the machine and each control group above the process have left.
// Free swap counts in full, since a refusal is worse than a slow run.
func memoryRoom(root fs.FS) int64 {
	free, ok := number(root, "proc/meminfo", "MemAvailable:")
	if !ok {
		return unlimited
	}
	room := free << 10
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			room = min(room, cgroup2.room(root, fields[2]))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			room = min(room, cgroup1.room(root, fields[2]))
		}
	}
	swap, _ := number(root, "proc/meminfo", "SwapFree:")
	return room + swap<<10
}

func (c cgroupFiles) room(root fs.FS, group string) int64 {
	room := int64(unlimited)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		dir := path.Join(c.top, group)
		if limit, ok := number(root, path.Join(dir, c.limit), ""); ok {
			used, _ := number(root, path.Join(dir, c.usage), "")
			// The kernel gives up cached files before it refuses memory.
			active, _ := number(root, path.Join(dir, "memory.stat"), c.total+"active_file ")
			inactive, _ := number(root, path.Join(dir, "memory.stat"), c.total+"inactive_file ")
			room = min(room, limit-max(used-active-inactive, 0))
		}
		if group == "/" {
			return room
		}
	}
}

// number reads the number that follows label at the start of a line.
func number(root fs.FS, name, label string) (int64, bool) {
	text, _ := fs.ReadFile(root, name)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			digits, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(digits, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
