package memory

import "testing"

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"512M": 512 << 20, "1.5gib": 3 << 29, "2 GB": 2 << 30, "1e7": 1e7, "M": 0, "-1G": 0, "NaN": 0, "9999999T": 0} {
		if got, err := ParseSize(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}

func TestCgroupLimitIsTheLowestOnTheWayUp(t *testing.T) {
	for _, files := range []map[string]string{
		{"/proc/self/cgroup": "0::/job/step\n", "/sys/fs/cgroup/job/step/memory.max": "max\n", "/sys/fs/cgroup/job/memory.max": "4096\n"},
		{"/proc/self/cgroup": "0::/job\n", "/sys/fs/cgroup/job/memory.max": "8192\n", "/sys/fs/cgroup/job/memory.high": "4096\n"},
		{"/proc/self/cgroup": "3:cpu,memory:/job\n", "/sys/fs/cgroup/memory/job/memory.limit_in_bytes": "4096\n"},
		{"/proc/self/cgroup": "5:cpu:/x\n4:memory:/job\n", "/sys/fs/cgroup/memory/memory.limit_in_bytes": "4096\n"},
	} {
		if got := cgroupLimit(func(name string) string { return files[name] }); got != 4096 {
			t.Errorf("%v: got %d", files, got)
		}
	}
}
