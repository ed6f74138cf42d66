package memory

import (
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/shirou/gopsutil/v4/mem"
)

// available is what the machine has, or less if a cgroup says so.
var available = sync.OnceValue(func() int64 {
	total := int64(8 << 30) // where the system does not say
	if machine, err := mem.VirtualMemory(); err == nil && machine.Total > 0 {
		total = int64(machine.Total)
	}
	return min(total, cgroupLimit(readFile))
})

// cgroupLimit returns the lowest limit on this process's cgroup and its parents.
// Past memory.high a process is not killed, but slowed to a crawl.
func cgroupLimit(read func(string) string) int64 {
	limit := int64(math.MaxInt64)
	for line := range strings.Lines(read("/proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		switch {
		case controllers == "":
			limit = min(limit, lowest(read, "/sys/fs/cgroup", group, "memory.max", "memory.high"))
		case slices.Contains(strings.Split(controllers, ","), "memory"):
			limit = min(limit, lowest(read, "/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"))
		}
	}
	return limit
}

// lowest returns the least number in the named files of a group and its parents.
func lowest(read func(string) string, root, group string, files ...string) int64 {
	limit := int64(math.MaxInt64)
	for dir := path.Join("/", group); ; dir = path.Dir(dir) {
		for _, file := range files {
			text := strings.TrimSpace(read(path.Join(root, dir, file)))
			if n, err := strconv.ParseInt(text, 10, 64); err == nil {
				limit = min(limit, n)
			}
		}
		if dir == "/" {
			return limit
		}
	}
}

// readFile returns nothing for a file that this system lacks.
func readFile(name string) string {
	data, _ := os.ReadFile(name)
	return string(data)
}
