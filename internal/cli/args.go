package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"
)

// flagsFirst moves flags before the other arguments, where urfave/cli wants
// them, and spells each by its first name, since it refuses a mix of names.
func flagsFirst(args []string, flags []Flag) ([]string, error) {
	known := newFlagSet(flags)
	front := []string{args[0]}
	back := []string{"--"}
	var refused error // waits, since --help may follow
	for rest := args[1:]; len(rest) > 0; {
		arg := rest[0]
		rest = rest[1:]
		if arg == "--" {
			back = append(back, rest...)
			break
		}
		if !looksLikeFlag(arg) {
			back = append(back, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag := known[name]
		if flag == nil {
			apart := known.apart(arg)
			if apart == nil && refused == nil {
				refused = noSuchFlag(name, flags)
			}
			rest = append(apart, rest...)
			continue
		}
		spelling := "--" + flag.Names()[0]
		switch {
		case spelling == "--help":
			return []string{args[0], spelling}, nil
		case hasValue:
			front = append(front, spelling+"="+value)
		case isSwitch(flag):
			front = append(front, spelling)
		case len(rest) > 0 && !known.spells(rest[0]):
			front = append(front, spelling, rest[0])
			rest = rest[1:]
		case refused == nil:
			refused = fmt.Errorf("flag needs an argument: %s", dashed(name))
		}
	}
	return append(front, back...), refused
}

// looksLikeFlag is false for "-", for a negative number such as -1.5, and for a
// file that is called -9. Without such a file, that is meant as gzip's flag.
func looksLikeFlag(arg string) bool {
	if len(arg) < 2 || arg[0] != '-' {
		return false
	}
	if arg[1] < '0' || arg[1] > '9' {
		return true
	}
	_, err := os.Lstat(arg)
	return len(arg) == 2 && err != nil
}

func isSwitch(flag Flag) bool {
	_, ok := flag.(*urfave.BoolFlag)
	return ok
}

// dashed spells a flag's name as the help does.
func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// A flagSet has flags by each of their names.
type flagSet map[string]Flag

func newFlagSet(flags []Flag) flagSet {
	set := flagSet{}
	for _, flag := range flags {
		for _, name := range flag.Names() {
			set[name] = flag
		}
	}
	return set
}

// spells reports whether an argument is one of the flags, and so no other's value.
func (s flagSet) spells(arg string) bool {
	name := strings.TrimLeft(arg, "-")
	return s[name] != nil && arg == dashed(name)
}

// apart returns -d and -c for -dc, and nil for what is no run of short flags.
// Only the last may take a value.
func (s flagSet) apart(arg string) (short []string) {
	letters := strings.Split(arg[1:], "")
	for i, letter := range letters {
		if s[letter] == nil || i+1 < len(letters) && !isSwitch(s[letter]) {
			return nil
		}
		short = append(short, "-"+letter)
	}
	return short
}

func noSuchFlag(name string, flags []Flag) error {
	// urfave/cli names the nearest flag, however far that is.
	nearest := urfave.SuggestFlag(flags, name, true)
	letters := strings.Split(name, "")
	foreign := slices.DeleteFunc(letters, func(letter string) bool { return strings.Contains(nearest, letter) })
	if len(name) < 3 || len(foreign) > 1 || len(nearest) > 2*len(name) {
		return fmt.Errorf("there is no flag %s", dashed(name))
	}
	return fmt.Errorf("there is no flag %s; the nearest is %s", dashed(name), nearest)
}
