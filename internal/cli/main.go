// Package cli is what all commands share: flags, input, atomic output,
// messages, progress and exit status. A command describes itself in a Command
// and does its work through a Run.
package cli

import (
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"
)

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
	// limits, the formats' settings, --help and --version.
	Flags []Flag
	// Lead names the few flags that most people need. --help shows them first,
	// and the others without a heading under "More:". If Lead is empty, all
	// without a heading lead.
	Lead []string
	// Judges says that the command can end with ErrCheckFailed even without
	// --check. It then works on to its verdict when its reader goes away.
	Judges bool
	Run    func(*Run) error
}

// Main runs the command with the process's arguments, and exits.
func Main(command Command) {
	endWatch := watchSignals(command.Name)
	err := command.start(os.Args)
	cleanUp()
	endWatch()
	printError(command.Name, err)
	os.Exit(Status(err))
}

func (c Command) start(args []string) error {
	app := c.app()
	args, err := flagsFirst(args, app.Flags)
	if err != nil {
		return c.misuse(err)
	}
	return app.Run(args)
}

func (c Command) misuse(err error) error { return fmt.Errorf("%w; see %s --help", err, c.Name) }

func (c Command) app() *urfave.App {
	flags := slices.Concat(c.Flags, settingFlags(c.Flags), commonFlags())
	urfave.HelpFlag = Bool("", "") // Or it would print its own help for ours.
	return &urfave.App{
		Name:                      c.Name,
		Usage:                     c.Summary,
		UsageText:                 strings.TrimSpace(c.Name + " [flags] " + c.Args),
		Version:                   Version(),
		Flags:                     flags,
		HideHelp:                  true,
		HideVersion:               true,
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*urfave.Context, error) {},
		OnUsageError:              func(_ *urfave.Context, err error, _ bool) error { return c.misuse(err) },
		Action: func(ctx *urfave.Context) error {
			if done, err := c.describe(ctx); done {
				return err
			}
			if err := c.countArgs(ctx); err != nil {
				return err
			}
			return c.run(ctx)
		},
	}
}

func (c Command) countArgs(ctx *urfave.Context) error {
	n := ctx.NArg()
	if n >= c.MinArgs && n <= c.MaxArgs {
		return nil
	}
	hint := ""
	if n == c.MaxArgs+1 && !ctx.IsSet("output") && hasFlag(c.Flags, "output") {
		hint = "; name the output with -o"
	}
	got := fmt.Sprint(n, " arguments")
	if n == 1 {
		got = "1 argument"
	}
	return fmt.Errorf("got %s; usage: %s%s", got, ctx.App.UsageText, hint)
}
