package cli

import (
	"fmt"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/oasispipe/oasispipe/internal/file"
)

// watchSignals has a signal leave old files whole and no litter. It also turns
// a closed pipe from a fatal signal into an error.
//
// The function that it returns ends the watch, and does not return if a signal
// has come. Ctrl-C reaches all stages of a pipeline, and none must report the
// death of the one before in place of its own.
func watchSignals(command string) (end func()) {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
		}
	}
	var watching sync.WaitGroup
	watching.Go(func() {
		if s, ok := (<-caught).(syscall.Signal); ok {
			file.Abandon()
			cleanUp()
			say(command, fmt.Sprintf("stopped by a signal (%v)", s))
			dieBy(s)
		}
	})
	return func() {
		signal.Stop(caught)
		close(caught)
		watching.Wait()
	}
}

// dieBy ends the process as the signal would have, which tells a shell to leave
// its loop. Where that cannot be done, the status is the one that a shell would
// give: on Windows, as a container's first process, and for SIGQUIT, which Go
// answers with a stack trace.
func dieBy(s syscall.Signal) {
	self, err := os.FindProcess(os.Getpid())
	if err == nil && s != syscall.SIGQUIT {
		signal.Reset(s)
		if self.Signal(s) == nil {
			time.Sleep(time.Second)
		}
	}
	os.Exit(128 + int(s))
}

// onExit is the command's own clean-up, if it has one.
var onExit atomic.Pointer[func()]

// OnExit has a function called before the process ends, even by a signal.
func (*Run) OnExit(clean func()) {
	once := sync.OnceFunc(clean)
	onExit.Store(&once)
}

func cleanUp() {
	if clean := onExit.Load(); clean != nil {
		(*clean)()
	}
}
