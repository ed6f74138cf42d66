// Package memory turns the --memory flag into a budget.
//
// A value that the user gave may decide tile sizes, and so the output. The
// default may decide only what spills to disk.
package memory

import (
	"fmt"
	"math"
	"os"
	"path"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
)

// Least is the smallest budget that the stages can keep.
const Least = 128 << 20

// Budget returns the bytes that a process may use: given, or if that is 0,
// half of what the machine or its cgroup has.
func Budget(given int64) int64 {
	if given > 0 {
		return given
	}
	return max(available()/2, Least)
}

// Limit sets the garbage collector to keep the process within its budget.
func Limit(given int64) {
	debug.SetMemoryLimit(Budget(given))
	if os.Getenv("GOGC") == "" {
		// The bulk of the heap has no pointers, so collecting often costs little.
		debug.SetGCPercent(50)
	}
}

// Window returns how many items of that size a stage works on at a time: the
// standard number, or fewer if the given budget asks for that.
func Window(given int64, bytesPerItem, standard int) int {
	const runtimeAndBuffers = 64 << 20
	if given <= 0 {
		return standard
	}
	return int(min(max(given-runtimeAndBuffers, given/2)/int64(bytesPerItem)+1, int64(standard)))
}

var available = sync.OnceValue(func() int64 {
	total := int64(8 << 30) // where the system does not say
	var kib int64
	if _, err := fmt.Sscanf(readFile("/proc/meminfo"), "MemTotal: %d kB", &kib); err == nil {
		total = kib << 10
	}
	return min(total, cgroupLimit(readFile))
})

// cgroupLimit returns the lowest limit on this process's cgroup and its parents.
func cgroupLimit(read func(string) string) int64 {
	limit := int64(math.MaxInt64)
	for line := range strings.Lines(read("/proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		root, file := "/sys/fs/cgroup", "memory.max"
		if fields[1] == "memory" {
			root, file = "/sys/fs/cgroup/memory", "memory.limit_in_bytes"
		}
		for dir := path.Join("/", fields[2]); ; dir = path.Dir(dir) {
			if n, err := strconv.ParseInt(strings.TrimSpace(read(path.Join(root, dir, file))), 10, 64); err == nil {
				limit = min(limit, n)
			}
			if dir == "/" {
				break
			}
		}
	}
	return limit
}

// readFile returns nothing for a file that this system lacks.
func readFile(name string) string {
	data, _ := os.ReadFile(name)
	return string(data)
}

// ParseSize reads a number of bytes such as 512M or 1.5GiB. The suffixes are
// powers of 1024.
func ParseSize(text string) (int64, error) {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I")
	unit := 1.0
	if i := strings.IndexAny(number, "KMGT"); i >= 0 && i == len(number)-1 {
		unit = math.Pow(1024, float64(strings.IndexByte("KMGT", number[i])+1))
		number = number[:i]
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if value *= unit; err != nil || !(value >= 1 && value < math.MaxInt64) {
		return 0, fmt.Errorf("%q is not a size such as 512M or 4G", text)
	}
	return int64(value), nil
}
