// Package cli is what all commands share: flags, input, atomic output,
// messages, progress and exit status. A command describes itself in a Command
// and does its work through a Run.
package cli

import (
	"fmt"
	"os"
	"regexp"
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
	app := command.app()
	err := app.Run(flagsFirst(os.Args, app.Flags))
	cleanUp()
	endWatch()
	printError(command.Name, err)
	os.Exit(Status(err))
}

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
		OnUsageError: func(_ *urfave.Context, err error, _ bool) error {
			return fmt.Errorf("%s; see %s --help", reworded(err), c.Name)
		},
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

var longFlagWithOneDash = regexp.MustCompile(` -(\w[\w-]+(:|$))`)

// reworded spells the flag in a message of Go's flag package as the help does.
func reworded(err error) string {
	message := strings.Replace(err.Error(), "flag provided but not defined:", "there is no flag", 1)
	return longFlagWithOneDash.ReplaceAllString(message, " --$1")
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
	return fmt.Errorf("got %d arguments; usage: %s%s", n, ctx.App.UsageText, hint)
}

// flagsFirst moves flags before the other arguments, where urfave/cli wants
// them, and spells each by its first name, since it refuses a mix of names.
func flagsFirst(args []string, flags []Flag) []string {
	byName := map[string]Flag{}
	for _, flag := range flags {
		for _, name := range flag.Names() {
			byName[name] = flag
		}
	}
	front, back := []string{args[0]}, []string{"--"}
	for i := 1; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			return slices.Concat(front, back, args[i+1:])
		}
		if !looksLikeFlag(arg) {
			back = append(back, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag := byName[name]
		if flag == nil {
			front = append(front, arg) // for the parser to report
			continue
		}
		spelling := "--" + flag.Names()[0]
		_, isSwitch := flag.(*urfave.BoolFlag)
		switch {
		case spelling == "--help":
			return []string{args[0], spelling}
		case hasValue:
			front = append(front, spelling+"="+value)
		case isSwitch:
			front = append(front, spelling)
		case i+1 == len(args):
			return append(front, arg) // for the parser to report
		default:
			i++
			front = append(front, spelling, args[i])
		}
	}
	return append(front, back...)
}

// looksLikeFlag is false for "-" and for a negative number.
func looksLikeFlag(arg string) bool {
	return len(arg) >= 2 && arg[0] == '-' && (arg[1] < '0' || arg[1] > '9')
}
