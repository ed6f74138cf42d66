package cli

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/cpuguy83/go-md2man/v2/md2man"
	urfave "github.com/urfave/cli/v2"

	"github.com/oasispipe/oasispipe/internal/file"
)

func describeFlags() []Flag {
	return []Flag{
		Bool("help", "print this help", "h"),
		Bool("version", "print the version"),
		Bool("man", "print the man page"),
		String("completion", "print the completion script for `bash|zsh|fish`", ""),
	}
}

// describe prints something about the command itself, if a flag asks for that.
func (c Command) describe(ctx *urfave.Context) (done bool, err error) {
	var text string
	switch {
	case ctx.Bool("help"):
		text = c.help(ctx.App)
	case ctx.Bool("version"):
		text = fmt.Sprintf("%s (oasispipe) %s\n", c.Name, Version())
	case ctx.Bool("man"):
		text = c.manPage(ctx.App)
	case ctx.IsSet("completion"):
		text, err = completion(ctx.App, ctx.String("completion"))
	default:
		return false, nil
	}
	if err == nil {
		_, err = io.WriteString(new(standardOutput).outlasting(file.Stdout()), text)
	}
	return true, err
}

// An option is a flag as a manual and a shell see it.
type option struct {
	spellings []string // with their dashes
	usage     string
	value     string // what the value is called; empty if there is none
	standard  string
	choices   []string
	isFile    bool
}

var choiceList = regexp.MustCompile(`^[a-z0-9-]+(\|[a-z0-9-]+)+$`)

func described(flags []Flag) (options []option) {
	for _, flag := range flags {
		doc, ok := flag.(urfave.DocGenerationFlag)
		if !ok {
			continue
		}
		o := option{usage: strings.ReplaceAll(doc.GetUsage(), "`", "")}
		for _, name := range flag.Names() {
			o.spellings = append(o.spellings, dashed(name))
		}
		if doc.TakesValue() {
			o.value = cmp.Or(valueName(doc.GetUsage()), "VALUE")
			o.standard = strings.Trim(doc.GetDefaultText(), `"`)
		}
		if choiceList.MatchString(o.value) {
			o.choices = strings.Split(o.value, "|")
			o.value = nameOfChoice(o.choices)
		}
		text, isText := flag.(*urfave.StringFlag)
		o.isFile = isText && namesFile(text)
		options = append(options, o)
	}
	return options
}

// nameOfChoice returns what to call a value whose choices the usage lists.
func nameOfChoice(choices []string) string {
	if _, err := strconv.Atoi(choices[0]); err == nil {
		return "N"
	}
	return "WORD"
}

func (o option) synopsis() string {
	return strings.TrimSpace(strings.Join(o.spellings, ", ") + " " + o.value)
}

func (o option) explanation() string {
	if o.standard == "" {
		return o.usage
	}
	return fmt.Sprintf("%s (default: %s)", o.usage, o.standard)
}

// markdown keeps a text from being read as markup.
var markdown = strings.NewReplacer(`\`, `\\`, "*", `\*`, "_", `\_`, "`", "\\`", "<", `\<`, "[", `\[`).Replace

// manPage renders the page from Markdown. That of urfave/cli has no examples,
// headings or exit status.
func (c Command) manPage(app *urfave.App) string {
	var page strings.Builder
	fmt.Fprintf(&page, "%% %s 1 \"\" \"oasispipe %s\" \"oasispipe manual\"\n\n", strings.ToUpper(c.Name), app.Version)
	fmt.Fprintf(&page, "# NAME\n\n%s - %s\n\n# SYNOPSIS\n\n%s\n\n", c.Name, markdown(c.Summary), markdown(app.UsageText))
	fmt.Fprintf(&page, "# DESCRIPTION\n\n```\n%s\n```\n\n", strings.TrimSpace(c.About))
	fmt.Fprintf(&page, "# EXAMPLES\n\n```\n%s\n```\n\n", strings.Join(c.Examples, "\n"))
	page.WriteString("# OPTIONS\n\nFlags may stand before or after the files.\n\n")
	for _, s := range c.sections(app.VisibleFlags()) {
		if s.heading != "" {
			fmt.Fprintf(&page, "### %s\n\n", markdown(s.heading))
		}
		for _, o := range described(s.flags) {
			fmt.Fprintf(&page, "**%s**\n: %s\n\n", markdown(o.synopsis()), markdown(o.explanation()))
		}
	}
	fmt.Fprintf(&page, "# EXIT STATUS\n\n0 if all is well, %d if a comparison or check failed, %d on any error.\n", exitCheckFailed, exitError)
	roff := string(md2man.Render([]byte(page.String())))
	// Typeset hyphens and quotes could not be copied into a shell.
	return strings.NewReplacer(`\-`, `\-`, "-", `\-`, "'", `\(aq`).Replace(roff)
}
