// Package cli is what all commands share: flags, input, atomic output,
// messages, progress and exit status. A command describes itself in a Command
// and does its work through a Run.
package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	urfave "github.com/urfave/cli/v2"

	"github.com/oasispipe/oasispipe/internal/file"
)

// The exit statuses other than 0.
const (
	exitCheckFailed = 1
	exitError       = 2
)

// ErrCheckFailed ends a command with status 1, wrapped or bare. Its outputs
// are still completed. A bare one prints no message.
var ErrCheckFailed = errors.New("check failed")

// Failf returns an ErrCheckFailed with a message of its own.
func Failf(format string, args ...any) error { return checkFailure(fmt.Sprintf(format, args...)) }

type checkFailure string

func (f checkFailure) Error() string { return string(f) }

func (checkFailure) Unwrap() error { return ErrCheckFailed }

// version is set by the release script.
var version string

// Version returns the release, or the module version that go install recorded.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}

// Many is the MaxArgs of a command that takes any number of files.
const Many = 1 << 30

// A Command is one binary.
type Command struct {
	Name    string
	Summary string // one line, in lower case
	Args    string // as the usage line shows them, such as "[FILE]"
	// MinArgs and MaxArgs bound the number of arguments.
	MinArgs, MaxArgs int
	About            string   // a paragraph or two, with line breaks
	Examples         []string // command lines that work
	// Flags are the command's own. All commands also have -q, --strict, the
	// limits, --help and --version.
	Flags []Flag
	Run   func(*Run) error
}

// Main runs the command with the process's arguments, and exits.
func Main(command Command) {
	abandonOnSignal(command.Name)
	err := command.app().Run(flagsFirst(os.Args, command.allFlags()))
	cleanUp()
	switch {
	case err == nil:
		os.Exit(0)
	case errors.Is(err, syscall.EPIPE):
		os.Exit(0) // The reader has seen all that it wants.
	case err != ErrCheckFailed: //nolint:errorlint // Only the bare one is silent.
		fmt.Fprintf(os.Stderr, "%s: %s\n", command.Name, Printable(err.Error()))
	}
	if errors.Is(err, ErrCheckFailed) {
		os.Exit(exitCheckFailed)
	}
	os.Exit(exitError)
}

// abandonOnSignal leaves old files whole and no litter. It also turns a closed
// pipe from a fatal signal into an error, which has the same effect.
func abandonOnSignal(name string) {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		file.Abandon()
		cleanUp()
		fmt.Fprintf(os.Stderr, "%s: stopped by a signal (%v)\n", name, s)
		os.Exit(exitError)
	}()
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

func (c Command) allFlags() []Flag {
	return slices.Concat(c.Flags, settingFlags(c.Flags), commonFlags())
}

func (c Command) app() *urfave.App {
	urfave.VersionFlag = &urfave.BoolFlag{Name: "version", Usage: "print the version", DisableDefaultText: true}
	urfave.VersionPrinter = func(*urfave.Context) { fmt.Printf("%s (oasispipe) %s\n", c.Name, Version()) }
	return &urfave.App{
		Name:                      c.Name,
		Usage:                     c.Summary,
		UsageText:                 strings.TrimSpace(c.Name + " [flags] " + c.Args),
		Description:               strings.TrimSpace(c.About) + "\n\nExamples:\n\n    " + strings.Join(c.Examples, "\n    "),
		Version:                   Version(),
		Flags:                     c.allFlags(),
		HideHelpCommand:           true,
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*urfave.Context, error) {},
		OnUsageError: func(_ *urfave.Context, err error, _ bool) error {
			if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); ok && len(name) > 1 {
				err = fmt.Errorf("there is no flag --%s", name)
			}
			return fmt.Errorf("%w; see %s --help", err, c.Name)
		},
		Action: func(ctx *urfave.Context) error {
			if done, err := describe(ctx); done {
				return err
			}
			if n := ctx.NArg(); n < c.MinArgs || n > c.MaxArgs {
				hint := ""
				if n == c.MaxArgs+1 && !ctx.IsSet("output") && slices.ContainsFunc(c.Flags, isOutput) {
					hint = "; name the output with -o"
				}
				return fmt.Errorf("got %d arguments; usage: %s%s", n, ctx.App.UsageText, hint)
			}
			return run(ctx, c.Run)
		},
	}
}

func isOutput(flag Flag) bool { return flag.Names()[0] == "output" }

// flagsFirst moves flags before the other arguments, where urfave/cli wants them.
func flagsFirst(args []string, flags []Flag) []string {
	takesValue := map[string]bool{}
	for _, flag := range flags {
		_, isBool := flag.(*urfave.BoolFlag)
		for _, name := range flag.Names() {
			takesValue[name] = !isBool
		}
	}
	front, back := []string{args[0]}, []string{"--"}
	for i := 1; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--":
			return slices.Concat(front, back, args[i+1:])
		case len(arg) < 2 || arg[0] != '-' || arg[1] >= '0' && arg[1] <= '9':
			back = append(back, arg)
		case !takesValue[strings.TrimLeft(arg, "-")]:
			front = append(front, arg)
		case i+1 == len(args):
			return append(front, arg) // for the parser to report
		default:
			front = append(front, arg, args[i+1])
			i++
		}
	}
	return append(front, back...)
}
