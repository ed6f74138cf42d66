package tests

import (
	"os/exec"
	"testing"
	"time"

	"github.com/oasispipe/oasispipe/internal/cli/bench"
	"github.com/oasispipe/oasispipe/internal/testkit"
)

// A cost is the wall time, CPU time and peak memory of a command, with what it printed.
type cost struct {
	seconds, cpu, mebibytes float64
	output                  string
}

// measure runs a command that must succeed.
func measure(t testing.TB, cmd *exec.Cmd) cost {
	t.Helper()
	start := time.Now()
	output := testkit.Output(t, cmd)
	state := cmd.ProcessState
	return cost{
		seconds:   time.Since(start).Seconds(),
		cpu:       (state.UserTime() + state.SystemTime()).Seconds(),
		mebibytes: float64(bench.PeakBytes(state)) / (1 << 20),
		output:    output,
	}
}

// timedCPU runs a script, and returns the processor time that it took.
func timedCPU(sh shell, script string, args ...string) time.Duration {
	sh.t.Helper()
	return time.Duration(measure(sh.t, sh.command(script, args...)).cpu * float64(time.Second))
}

// rivalSize returns the number of bytes that a script writes to standard output.
func rivalSize(sh shell, script string) int {
	sh.t.Helper()
	return len(sh.run(script).stdout)
}
