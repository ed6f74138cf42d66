//go:build unix

package bench

import (
	"os"
	"runtime"
	"syscall"
)

// PeakBytes returns the largest resident memory of a process that has ended.
func PeakBytes(state *os.ProcessState) int64 {
	usage, ok := state.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	peak := int64(usage.Maxrss) //nolint:unconvert // It has 32 bits on some systems.
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
