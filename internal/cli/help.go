package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	urfave "github.com/urfave/cli/v2"
)

// The headings of --help that cli gives.
const (
	headingMore   = "More:"
	headingDXF    = "Reading DXF:"
	headingLimits = "Limits:"
	headingSetup  = "Setup:"
)

// Under puts flags under a heading in --help. Headings and flags keep their order.
func Under(heading string, flags []Flag) []Flag {
	if heading != "" && !strings.HasSuffix(heading, ":") {
		heading += ":"
	}
	for _, flag := range flags {
		switch flag := flag.(type) {
		case *urfave.BoolFlag:
			flag.Category = heading
		case *urfave.StringFlag:
			flag.Category = heading
		case *urfave.StringSliceFlag:
			flag.Category = heading
		case *urfave.GenericFlag:
			flag.Category = heading
		}
	}
	return flags
}

// A section is the flags under one heading. The leading one has none.
type section struct {
	heading string
	flags   []Flag
}

func (c Command) sections(flags []Flag) []section {
	sections := []section{{}}
	for _, name := range c.Lead {
		if i := indexOfFlag(flags, name); i >= 0 {
			sections[0].flags = append(sections[0].flags, flags[i])
		}
	}
	for _, flag := range flags {
		if slices.Contains(c.Lead, flag.Names()[0]) {
			continue
		}
		heading := ""
		if flag, ok := flag.(urfave.CategorizableFlag); ok {
			heading = flag.GetCategory()
		}
		if len(c.Lead) > 0 {
			heading = cmp.Or(heading, headingMore)
		}
		i := slices.IndexFunc(sections, func(s section) bool { return s.heading == heading })
		if i < 0 {
			i = len(sections)
			sections = append(sections, section{heading: heading})
		}
		sections[i].flags = append(sections[i].flags, flag)
	}
	// What is left over comes after the headings that say something.
	last := []string{headingMore, headingDXF, headingLimits, headingSetup}
	slices.SortStableFunc(sections, func(a, b section) int {
		return slices.Index(last, a.heading) - slices.Index(last, b.heading)
	})
	return sections
}

func (c Command) help(app *urfave.App) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s - %s\n\nUsage: %s\n\n%s\n\n", c.Name, c.Summary, app.UsageText, strings.TrimSpace(c.About))
	fmt.Fprintf(&text, "Examples:\n\n  %s\n\n", strings.Join(c.Examples, "\n  "))
	text.WriteString("OPTIONS:")
	for _, s := range c.sections(app.VisibleFlags()) {
		text.WriteString(s.heading + "\n")
		columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		for _, o := range described(s.flags) {
			_, _ = fmt.Fprintf(columns, "  %s\t%s\n", o.synopsis(), o.explanation())
		}
		_ = columns.Flush() // A Builder takes everything.
		text.WriteString("\n")
	}
	return strings.TrimSuffix(text.String(), "\n")
}
