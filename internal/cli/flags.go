package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	urfave "github.com/urfave/cli/v2"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Flag is a command-line flag. In its usage, a word in backquotes names its value.
type Flag = urfave.Flag

// Bool returns a flag without a value.
func Bool(name, usage string, aliases ...string) Flag {
	return &urfave.BoolFlag{Name: name, Usage: usage, Aliases: aliases, DisableDefaultText: true}
}

// String returns a flag with a text value. An empty default is not shown. If
// the value's name ends in LIST, repeats add up, joined by commas; otherwise
// the last one wins.
func String(name, usage, standard string) Flag {
	if strings.HasSuffix(valueName(usage), "LIST") {
		return &urfave.GenericFlag{Name: name, Usage: usage, Value: &list{text: standard}}
	}
	return &urfave.StringFlag{Name: name, Usage: usage, Value: standard}
}

// Strings returns a flag that may be given several times. Read it with Run.StringSlice.
func Strings(name, usage string) Flag { return &urfave.StringSliceFlag{Name: name, Usage: usage} }

// Hidden returns a flag with a text value that --help does not show.
func Hidden(name string) Flag { return &urfave.StringFlag{Name: name, Hidden: true} }

// Path returns a flag that names a file.
func Path(name, usage string, aliases ...string) Flag {
	return &urfave.StringFlag{Name: name, Usage: usage, Aliases: aliases, TakesFile: true}
}

// Choice returns a flag with one of the choices, the first by default. Read it
// with Run.Choice.
func Choice(name, usage string, choices ...string) Flag {
	return &urfave.StringFlag{
		Name:  name,
		Usage: usage + ": `" + strings.Join(choices, "|") + "`",
		Value: choices[0],
		Action: func(_ *urfave.Context, value string) error {
			if !slices.Contains(choices, strings.ToLower(value)) {
				return fmt.Errorf("--%s: %q is not one of %s", name, value, strings.Join(choices, ", "))
			}
			return nil
		},
	}
}

// Choice returns the value of a Choice flag.
func (r *Run) Choice(name string) string { return strings.ToLower(r.String(name)) }

// Int returns a flag with a whole number from least to most. Read it with Run.Int.
func Int(name, usage string, standard, least, most int) Flag {
	given := &number{strconv.Itoa(standard)}
	return &urfave.GenericFlag{
		Name: name, Usage: usage, Value: given,
		Action: func(*urfave.Context, any) error {
			value, err := strconv.Atoi(given.text)
			if err != nil {
				return fmt.Errorf("--%s: %q is not a whole number from %d to %d", name, given.text, least, most)
			}
			if value < least || value > most {
				return fmt.Errorf("--%s: %d is not between %d and %d", name, value, least, most)
			}
			return nil
		},
	}
}

// OutputFlag is -o. Run.Filter reads it, and others call Run.String("output").
func OutputFlag() Flag { return Path("output", "write to `FILE`, not to standard output", "o") }

// ReportFlag is --report, which Report reads.
func ReportFlag() Flag { return Path("report", "write the figures as JSON to `FILE`") }

// MemoryFlag is --memory, whose value is Run.Memory.
func MemoryFlag() Flag {
	return String("memory", "stay within `SIZE`, such as 512M (default: half of what there is)", "")
}

// EffortFlag is --effort. Read it with Run.Int("effort").
func EffortFlag() Flag { return Int("effort", "`1|2|3`: fast, balanced or smallest", 2, 1, 3) }

// LayersFlag is --layers. Read it with Run.Layers("layers").
func LayersFlag() Flag {
	return String("layers", "only the layers in `LIST`, such as 8/0,10/*", "")
}

// CellFlag is --cell. Read it with Run.String("cell").
func CellFlag() Flag { return String("cell", "only the cell `NAME`, with what it places", "") }

func commonFlags() []Flag {
	return slices.Concat(
		Under(headingMore, []Flag{
			Bool("strict", "make every warning an error"),
			Bool("quiet", "show no progress and no summary", "q"),
		}),
		Under(headingLimits, []Flag{
			String("max-string", "allow strings of `SIZE` (default: 16M)", ""),
			String("max-vertices", "allow `N` vertices in a shape (default: 1e7)", ""),
			String("max-depth", "allow `N` levels of hierarchy (default: 1000)", ""),
			String("max-block", "allow CBLOCKs that inflate to `SIZE` (default: 4G)", ""),
			String("max-copies", "allow unfolding `N` copies (default: 1e10)", ""),
		}),
		Under(headingSetup, describeFlags()),
	)
}

// opposites are flags that several commands have and that exclude each other.
var opposites = [][2]string{{"raw-strings", "legal-strings"}, {"add-cells", "keep-hierarchy"}}

func (r *Run) readCommonFlags() error {
	for _, size := range []struct {
		flag string
		to   *int64
	}{
		{"memory", &r.Memory},
		{"max-string", &r.Limits.StringBytes},
		{"max-vertices", &r.Limits.Vertices},
		{"max-depth", &r.Limits.Depth},
		{"max-block", &r.Limits.BlockBytes},
		{"max-copies", &r.Limits.Copies},
	} {
		if r.IsSet(size.flag) {
			value, err := memory.ParseSize(r.String(size.flag))
			if err != nil {
				return fmt.Errorf("--%s: %w", size.flag, err)
			}
			*size.to = value
		}
	}
	for _, pair := range opposites {
		if r.Bool(pair[0]) && r.Bool(pair[1]) {
			return fmt.Errorf("--%s cannot go with --%s", pair[0], pair[1])
		}
	}
	if r.Memory != 0 && r.Memory < memory.Least {
		return fmt.Errorf("--memory: %s is too little; give %dM or more", r.String("memory"), memory.Least>>20)
	}
	return nil
}

// Layers returns the value of a flag that lists layers: all, if it is not set.
func (r *Run) Layers(name string) (layout.LayerSet, error) {
	if !r.IsSet(name) {
		return layout.LayerSet{}, nil
	}
	set, err := layout.ParseLayers(r.String(name))
	if err != nil {
		return set, fmt.Errorf("--%s: %w", name, err)
	}
	return set, nil
}
