package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	urfave "github.com/urfave/cli/v2"
)

// completion returns the script for a shell. urfave/cli has one for fish; its
// scripts for the others run the command at each key, and know no choices.
func completion(app *urfave.App, shell string) (string, error) {
	var script strings.Builder
	options := described(app.VisibleFlags())
	switch strings.ToLower(shell) {
	case "bash":
		bash(&script, app, options)
	case "zsh":
		zsh(&script, app, options)
	case "fish":
		return fish(app, options)
	default:
		return "", fmt.Errorf("--completion: %q is not one of bash, zsh, fish", shell)
	}
	return script.String(), nil
}

// quoted is one word to all three shells.
func quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// bash leaves file names to the shell, which falls back to them where the
// function offers nothing.
func bash(w *strings.Builder, app *urfave.App, options []option) {
	fmt.Fprintf(w, "_%s() {\n\tlocal words=\n\tcase $3 in\n", app.Name)
	var all []string
	for _, o := range options {
		all = append(all, o.spellings...)
		if o.value != "" {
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

// fish adds the choices, and file names as arguments, to urfave/cli's script.
func fish(app *urfave.App, options []option) (string, error) {
	script, err := app.ToFishCompletion()
	script = strings.ReplaceAll(script, "`", "")
	script += fmt.Sprintf("complete -c %s -F\n", app.Name)
	for _, o := range options {
		if o.choices != nil {
			script += fmt.Sprintf("complete -c %s -l %s -x -a %s\n", app.Name, o.spellings[0][2:], quoted(strings.Join(o.choices, " ")))
		}
	}
	return script, err
}
