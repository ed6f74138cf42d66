package tests

import (
	"os"
	"os/signal"
	"strings"
	"syscall"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// Each script ends with the status of the command that writes out.oas.
func TestFaultsLeaveTheOldFileAndNoLitter(t *testing.T) {
	t.Parallel()
	// Commands would inherit that a signal is ignored, as under nohup, but no handler.
	for _, s := range []os.Signal{syscall.SIGHUP, syscall.SIGINT} {
		if signal.Ignored(s) {
			signal.Notify(make(chan os.Signal, 1), s)
		}
	}
	// stalled starts a writer that has half of its input and waits for the rest.
	const stalled = `set -m; mkfifo ../fifo
		oasiswrite -o out.oas <../fifo & writer=$!
		(head -c 9000 ../chip.ops; exec sleep 60) >../fifo & reader=$!
		until ls -A | grep -q tmp; do sleep 0.01; done
		`
	for name, fault := range map[string]struct {
		status          int
		script, message string
	}{
		"full disk":       {2, "ulimit -f 1; oasisshrink ../chip.gds -o out.oas", "out.oas: cannot write: file too large"},
		"SIGINT":          {130, stalled + "kill -INT $writer; trap 'kill $reader' EXIT; wait $writer", "stopped by a signal"},
		"SIGTERM":         {143, stalled + "kill -TERM $writer; trap 'kill $reader' EXIT; wait $writer", "stopped by a signal"},
		"SIGHUP":          {129, stalled + "kill -HUP $writer; trap 'kill $reader' EXIT; wait $writer", "stopped by a signal"},
		"killed upstream": {2, stalled + "kill -KILL $reader; wait $writer", "the stage before failed"},
		"bad input as -o": {2, "oasisshrink out.oas -o out.oas", "out.oas: byte 0: not OASIS"},
		"no report":       {2, "repenc ../chip.gds -o out.oas --report no/such/folder", "cannot write"},
		"strict":          {2, "oasisread --strict --layers 99 ../chip.gds -o out.oas", "--strict"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sh := withSample(t)
			sh.expect(fault.status, fault.message, "oasisread chip.gds -o chip.ops; mkdir work; cd work; echo old >out.oas\n"+fault.script)
			if got := sh.run("ls -A work; cat work/out.oas").stdout; got != "out.oas\nold\n" {
				t.Errorf("left %q", got)
			}
		})
	}
}

func TestOutputsAsUsersHaveThem(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`echo old >real.oas; chmod 640 real.oas; ln -s real.oas link.oas
		oasiswrite chip.gds -o link.oas; test -L link.oas; ls -l real.oas | grep -q '^-rw-r-----'; oasiscmp chip.gds real.oas
		oasiswrite chip.gds -o >(cat >piped.oas); wait $!; cmp piped.oas real.oas
		oasiswrite chip.gds -o /dev/null; test -c /dev/null
		oasiswrite chip.gds -o CHIP.GDS; oasisstat CHIP.GDS | grep GDSII`)
	if r := sh.run("oasiswrite --format gds chip.gds | head -c 4 >/dev/null"); r.stderr != "" {
		t.Errorf("a closed pipe gives %q", r.stderr)
	}
	if r := sh.expect(2, `\x1b[31m`, `oasisread $'\e[31m'`); strings.Contains(r.stderr, "\x1b") {
		t.Errorf("an escape reaches the terminal: %q", r.stderr)
	}
}

func TestTerminalsAreRefused(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "script")
	sh := withSample(t)
	if sh.try("script -qec true /dev/null").status != 0 {
		testkit.Missing(t, "util-linux's script")
	}
	sh.expect(2, "the output is binary", `script -qec "oasisread chip.gds" /dev/null`)
	sh.expect(2, "no input", `script -qec "oasisread -o out" /dev/null`)
}
