package cli

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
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

// String returns a flag with a text value. An empty default is not shown.
func String(name, usage, standard string) Flag {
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
	return &urfave.IntFlag{
		Name: name, Usage: usage, Value: standard, Base: 10,
		Action: func(_ *urfave.Context, value int) error {
			if value < least || value > most {
				return fmt.Errorf("--%s: %d is not between %d and %d", name, value, least, most)
			}
			return nil
		},
	}
}

// Under puts flags under a heading in --help.
func Under(heading string, flags []Flag) []Flag {
	for _, flag := range flags {
		switch flag := flag.(type) {
		case *urfave.BoolFlag:
			flag.Category = heading
		case *urfave.StringFlag:
			flag.Category = heading
		case *urfave.IntFlag:
			flag.Category = heading
		}
	}
	return flags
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
	limit := func(name, usage string) Flag {
		return &urfave.StringFlag{Name: name, Usage: usage, Category: "Limits:"}
	}
	return append(describeFlags(),
		Bool("strict", "make every warning an error"),
		Bool("quiet", "show no progress and no summary", "q"),
		limit("max-string", "allow strings of `SIZE` (default: 16M)"),
		limit("max-vertices", "allow `N` vertices in a shape (default: 1e7)"),
		limit("max-depth", "allow `N` levels of hierarchy (default: 1000)"),
		limit("max-block", "allow CBLOCKs that inflate to `SIZE` (default: 4G)"),
		limit("max-copies", "allow unfolding `N` copies (default: 1e10)"),
	)
}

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
			var err error
			if *size.to, err = memory.ParseSize(r.String(size.flag)); err != nil {
				return fmt.Errorf("--%s: %w", size.flag, err)
			}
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

// Length returns the value of a String flag in microns as database units, or 0
// if it is empty. It is an error if it is negative or off the grid.
func (r *Run) Length(name string, header *layout.Header) (int64, error) {
	if r.String(name) == "" {
		return 0, nil
	}
	length, err := ParseLength(r.String(name), header.Unit)
	if err == nil && length < 0 {
		err = fmt.Errorf("%s is negative", r.String(name))
	}
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", name, err)
	}
	return length, nil
}

var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$`)

// ParseLength turns microns, of either sign, into database units.
func ParseLength(text string, unit float64) (int64, error) {
	if text = strings.TrimSpace(text); !decimal.MatchString(text) {
		return 0, fmt.Errorf("%q is not a length in microns, such as 0.25", text)
	}
	exact, _, err := big.ParseFloat(text, 10, 128, big.ToNearestEven)
	if err != nil {
		return 0, fmt.Errorf("%q: %w", text, err)
	}
	exact.Mul(exact, big.NewFloat(unit))
	rounded, _ := new(big.Float).Add(exact, big.NewFloat(float64(exact.Sign())/2)).Int64()
	if rounded > 1<<60 || rounded < -1<<60 {
		return 0, fmt.Errorf("%s um is too long", text)
	}
	// The tolerance is for units that a float cannot state exactly.
	if off, _ := exact.Sub(exact, new(big.Float).SetInt64(rounded)).Float64(); off > 1e-6 || off < -1e-6 {
		return 0, fmt.Errorf("%s um is off the layout's grid of %g um", text, 1/unit)
	}
	return rounded, nil
}
