package cli

import (
	"errors"
	"fmt"
	"os"
)

// The exit statuses other than 0.
const (
	exitCheckFailed = 1
	exitError       = 2
)

// ErrCheckFailed ends a command with status 1, wrapped or bare. Its outputs
// are still completed. A bare one prints no message.
var ErrCheckFailed = errors.New("check failed")

// errTold ends a command with status 2, where there is no more to say.
var errTold = errors.New("failed")

// errJobFailed is like errTold, but the command's own outputs are completed.
var errJobFailed = errors.New("a job failed")

// isWhole reports whether work that ended so has come to its end.
func isWhole(err error) bool { return Status(err) != exitError || errors.Is(err, errJobFailed) }

// Failf returns an ErrCheckFailed with a message of its own.
func Failf(format string, args ...any) error { return checkFailure(fmt.Sprintf(format, args...)) }

type checkFailure string

func (f checkFailure) Error() string { return string(f) }

func (checkFailure) Unwrap() error { return ErrCheckFailed }

// Status returns the exit status that an error stands for.
func Status(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, ErrCheckFailed):
		return exitCheckFailed
	}
	return exitError
}

func printError(command string, err error) {
	if err != nil && err != ErrCheckFailed && err != errTold && err != errJobFailed { //nolint:errorlint // Only the bare ones are silent.
		say(command, err.Error())
	}
}

func say(command, line string) { fmt.Fprintf(os.Stderr, "%s: %s\n", command, Printable(line)) }
