package stageflags

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/join"
)

var clashNames = []string{
	join.Rename: "rename", join.Fail: "fail", join.KeepFirst: "first", join.ReplaceEmpty: "replace-empty", join.Overlay: "overlay",
}

// Join returns the flags that say how several layouts become one.
func Join() []cli.Flag {
	return []cli.Flag{
		cli.Choice("on-clash", "what becomes of unequal cells of one name", clashNames...),
		cli.Strings("input-prefix", "with `[FILE=]TEXT`, start the cell names of that input, or of all, with TEXT; {file} is the input's name"),
	}
}

// JoinOptions returns what the flags of Join say, but for the prefixes.
func JoinOptions(r *cli.Run) join.Options {
	clash := join.Clash(slices.Index(clashNames, r.Choice("on-clash")))
	return join.Options{Clash: clash, Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings}
}

// JoinInputs returns the files with their prefixes. Each is open only while it
// is read, so that thousands can be joined.
func JoinInputs(r *cli.Run, paths []string) ([]join.Input, error) {
	if _, err := r.Inputs(); err != nil {
		return nil, err
	}
	options := r.InputOptions()
	options.Partial = options.Partial || len(paths) > 1
	inputs := make([]join.Input, len(paths))
	for i, path := range paths {
		inputs[i] = join.Input{Name: path, Source: cli.OpenLazily(path, options)}
	}
	var single []string
	for _, value := range r.StringSlice("input-prefix") {
		if strings.Contains(value, "=") {
			single = append(single, value)
			continue
		}
		for i := range inputs {
			inputs[i].Prefix = value
		}
	}
	for _, value := range single {
		if err := setPrefix(inputs, value); err != nil {
			return nil, err
		}
	}
	for i, in := range inputs {
		if in.Name == "-" && strings.Contains(in.Prefix, "{file}") {
			return nil, errors.New("--input-prefix: standard input has no name for {file}; give it a prefix of its own with --input-prefix=-=TEXT")
		}
		inputs[i].Prefix = WithFileName(in.Prefix, in.Name)
	}
	return inputs, nil
}

// setPrefix applies a value of the form FILE=TEXT.
func setPrefix(inputs []join.Input, value string) error {
	cut := strings.LastIndex(value, "=")
	path := filepath.Clean(value[:cut])
	found := false
	for i, in := range inputs {
		if filepath.Clean(in.Name) == path {
			inputs[i].Prefix = value[cut+1:]
			found = true
		}
	}
	if !found {
		return fmt.Errorf("--input-prefix: %q is not one of the inputs", value[:cut])
	}
	return nil
}

// WithFileName replaces {file} by a file's name, without its folder and up to
// its first dot. The member of an archive counts as the file.
func WithFileName(text, path string) string {
	if _, member := file.SplitMember(path); member != "" {
		path = member
	}
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	return strings.ReplaceAll(text, "{file}", stem)
}

// SummarizeJoin adds a line for each cell and layer that joining has changed.
// The cells that only got their input's prefix share one.
func SummarizeJoin(r *cli.Run, report join.Report) {
	prefixed := map[string]int{}
	for _, change := range report.Changes {
		if change.Action == join.Prefixed {
			prefixed[change.Input]++
		}
	}
	for _, change := range report.Changes {
		switch count := prefixed[change.Input]; {
		case change.Action != join.Prefixed:
			r.Summarize("%v", change)
		case count > 0:
			r.Summarize("%s: cells with the prefix %q: %d", change.Input, strings.TrimSuffix(change.Name, change.Cell), count)
			delete(prefixed, change.Input)
		}
	}
	for _, change := range report.Layers {
		r.Summarize("%s: layer %.200q becomes %s", change.Input, change.Name, change.Layer)
	}
}

// RefuseReplacing fails if one of the flags that name an output would replace an
// input that the command line does not show, such as one from a list.
func RefuseReplacing(r *cli.Run, input string, flags ...string) error {
	for _, flag := range flags {
		if r.String(flag) != "" && file.Replaces(r.String(flag), input) {
			return fmt.Errorf("--%s would overwrite the input %s; give each its own file", flag, input)
		}
	}
	return nil
}
