package cli

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"
)

func describeFlags() []Flag {
	const category = "Setup:"
	return []Flag{
		&urfave.BoolFlag{Name: "man", Usage: "print the man page", Category: category, DisableDefaultText: true},
		&urfave.StringFlag{Name: "completion", Usage: "print the completion script for `bash|zsh|fish`", Category: category},
	}
}

// describe prints the man page or a shell's completion if a flag asks for it.
func describe(ctx *urfave.Context) (done bool, err error) {
	write := manPage
	if shell := ctx.String("completion"); ctx.IsSet("completion") {
		if write = completions[strings.ToLower(shell)]; write == nil {
			return true, fmt.Errorf("--completion: %q is not one of bash, zsh, fish", shell)
		}
	} else if !ctx.Bool("man") {
		return false, nil
	}
	var text strings.Builder
	write(&text, ctx.App, described(ctx.App.VisibleFlags()))
	_, err = io.WriteString(ctx.App.Writer, text.String())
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

var (
	valueName  = regexp.MustCompile("`([^`]+)`")
	choiceList = regexp.MustCompile(`^[a-z0-9-]+(\|[a-z0-9-]+)+$`)
)

func described(flags []Flag) (options []option) {
	for _, flag := range flags {
		doc, ok := flag.(urfave.DocGenerationFlag)
		if !ok {
			continue
		}
		o := option{usage: valueName.ReplaceAllString(doc.GetUsage(), "$1")}
		for _, name := range flag.Names() {
			o.spellings = append(o.spellings, strings.Repeat("-", min(len(name), 2))+name)
		}
		if doc.TakesValue() {
			o.value, o.standard = "VALUE", strings.Trim(doc.GetDefaultText(), `"`)
			if match := valueName.FindStringSubmatch(doc.GetUsage()); match != nil {
				o.value = match[1]
			}
		}
		if choiceList.MatchString(o.value) {
			o.choices = strings.Split(o.value, "|")
		}
		text, isText := flag.(*urfave.StringFlag)
		o.isFile = isText && text.TakesFile || o.value == "FILE"
		options = append(options, o)
	}
	return options
}

// roff keeps a text from being read as requests, and its dashes and quotes fit
// to be copied.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "^", `\(ha`, "~", `\(ti`).Replace(text)
}

func manPage(w *strings.Builder, app *urfave.App, options []option) {
	fmt.Fprintf(w, ".TH %s 1 \"\" \"oasispipe %s\" \"oasispipe manual\"\n", strings.ToUpper(app.Name), app.Version)
	fmt.Fprintf(w, ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n%s\n.SH DESCRIPTION\n", app.Name, roff(app.Usage), roff(app.UsageText))
	about, examples, _ := strings.Cut(app.Description, "\n\nExamples:\n\n")
	for line := range strings.SplitSeq(about, "\n") {
		if line == "" {
			w.WriteString(".PP\n")
		} else {
			fmt.Fprintln(w, roff(line)) // An indented line starts a new one.
		}
	}
	w.WriteString(".SH EXAMPLES\n.nf\n")
	for line := range strings.SplitSeq(examples, "\n") {
		fmt.Fprintln(w, roff(strings.TrimSpace(line)))
	}
	w.WriteString(".fi\n")
	w.WriteString(".SH OPTIONS\nFlags may stand before or after the files.\n")
	for _, o := range options {
		fmt.Fprintf(w, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(strings.Join(o.spellings, ", ")), roff(o.value), roff(o.usage))
		if o.standard != "" {
			fmt.Fprintf(w, "(default: %s)\n", roff(o.standard))
		}
	}
	fmt.Fprintf(w, ".SH EXIT STATUS\n0 if all is well, %d if a comparison or check failed, %d on any error.\n", exitCheckFailed, exitError)
}

var completions = map[string]func(*strings.Builder, *urfave.App, []option){"bash": bash, "zsh": zsh, "fish": fish}

// quoted is one word to all three shells.
func quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// bash leaves file names to the shell, which falls back to them where the
// function offers nothing.
func bash(w *strings.Builder, app *urfave.App, options []option) {
	fmt.Fprintf(w, "_%s() {\n\tlocal words=\n\tcase $3 in\n", app.Name)
	var all []string
	for _, o := range options {
		if all = append(all, o.spellings...); o.value != "" {
			fmt.Fprintf(w, "\t%s) words=%s ;;\n", strings.Join(o.spellings, "|"), quoted(strings.Join(o.choices, " ")))
		}
	}
	slices.Sort(all)
	fmt.Fprintf(w, "\t*) [[ $2 == -* ]] && words=%s ;;\n\tesac\n", quoted(strings.Join(all, " ")))
	fmt.Fprintf(w, "\tCOMPREPLY=($(compgen -W \"$words\" -- \"$2\"))\n}\ncomplete -o default -F _%[1]s %[1]s\n", app.Name)
}

func zsh(w *strings.Builder, app *urfave.App, options []option) {
	escape := strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, ":", `\:`, "$", `\$`).Replace
	fmt.Fprintf(w, "#compdef %s\n_arguments -S \\\n", app.Name)
	for _, o := range options {
		var action string
		if o.choices != nil {
			action = "(" + strings.Join(o.choices, " ") + ")"
		} else if o.isFile {
			action = "_files"
		}
		for _, spelling := range o.spellings {
			spec := spelling + "[" + escape(o.usage) + "]"
			if o.value != "" {
				spec += ":" + escape(o.value) + ":" + cmp.Or(action, " ")
			}
			fmt.Fprintf(w, "\t%s \\\n", quoted(spec))
		}
	}
	w.WriteString("\t'*:file:_files'\n")
}

func fish(w *strings.Builder, app *urfave.App, options []option) {
	for _, o := range options {
		fmt.Fprintf(w, "complete -c %s", app.Name)
		for _, spelling := range o.spellings {
			if long, ok := strings.CutPrefix(spelling, "--"); ok {
				fmt.Fprintf(w, " -l %s", long)
			} else {
				fmt.Fprintf(w, " -s %s", spelling[1:])
			}
		}
		switch {
		case o.choices != nil:
			fmt.Fprintf(w, " -x -a %s", quoted(strings.Join(o.choices, " ")))
		case o.isFile:
			w.WriteString(" -r")
		case o.value != "":
			w.WriteString(" -x")
		}
		fmt.Fprintf(w, " -d %s\n", quoted(o.usage))
	}
}
