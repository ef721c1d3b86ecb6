package heap

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestMemoryRoom(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no limit": {map[string]string{"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"}, 1000 << 10},
		"swap":     {map[string]string{"proc/meminfo": "MemAvailable:  7 kB\nSwapFree:  3 kB\n"}, 10 << 10},
		"unknown":  {map[string]string{"proc/meminfo": ""}, unlimited},
		"version 2, with the limit on a parent": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "9000\n",
			"sys/fs/cgroup/a/memory.current": "5000\n", "sys/fs/cgroup/a/memory.stat": "anon 4700\ninactive_file 200\nactive_file 100\n",
		}, 4300},
		"version 1, in a container": {map[string]string{
			"proc/self/cgroup": "5:cpu:/\n4:memory:/docker/abc\n0::/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "9000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "5000\n", "sys/fs/cgroup/memory/memory.stat": "inactive_file 1\ntotal_inactive_file 200\n",
		}, 4200},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  9999 kB\nMemAvailable:  1000 kB\nSwapFree:  0 kB\n")}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := memoryRoom(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestCheckRoom(t *testing.T) {
	if err := CheckRoom(32 << 20); err != nil {
		t.Error(err)
	}
	if err := CheckRoom(1 << 50); err == nil || !strings.Contains(err.Error(), "at least 1048576.0 GiB more is needed") {
		t.Errorf("got %v", err)
	}
	t.Setenv("OGSTUNE_MEMORY_CHECK", "off")
	if err := CheckRoom(1 << 50); err != nil {
		t.Error(err)
	}
}

func TestCatchTakesOnlyAShortage(t *testing.T) {
	try := func(task func()) (err error) {
		defer Catch(&err)
		task()
		return nil
	}
	if _, ok := try(func() { Make[complex128](1 << 44) }).(Shortage); !ok {
		t.Error("256 TiB were granted")
	}
	defer func() {
		if cause := recover(); cause != "a bug" {
			t.Errorf("recovered %v", cause)
		}
	}()
	t.Error("caught", try(func() { panic("a bug") }))
}
