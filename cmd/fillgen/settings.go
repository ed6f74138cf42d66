package main

import (
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/cmd/fillgen/internal/rules"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// settingFlags returns a flag for each setting of a rule.
func settingFlags() (flags []cli.Flag) {
	for _, s := range rules.Settings {
		var flag cli.Flag
		switch s.Kind {
		case rules.Switch:
			flag = cli.Bool(s.Name, s.Usage)
		case rules.Single:
			flag = cli.String(s.Name, s.Usage, "")
		default:
			flag = cli.Strings(s.Name, s.Usage)
		}
		flags = append(flags, cli.Under(s.Heading, []cli.Flag{flag})...)
	}
	return flags
}

func givenSettings(r *cli.Run) rules.Values {
	given := rules.Values{}
	for _, s := range rules.Settings {
		if !r.IsSet(s.Name) {
			continue
		}
		texts := []string{r.String(s.Name)}
		if s.Kind >= rules.List {
			texts = r.StringSlice(s.Name)
		}
		for _, text := range texts {
			given[s.Name] = append(given[s.Name], rules.Value{Text: text})
		}
	}
	return given
}

// readSettings returns the settings of each rule: those of the file, under the flags.
func readSettings(r *cli.Run) ([]rules.Values, error) {
	given := givenSettings(r)
	hasFile := r.String("rules") != "" || r.IsSet("pdk")
	strips := r.Bool("strip") || r.Bool("strip-only")
	switch {
	case r.String("rules") != "" && r.IsSet("pdk"):
		return nil, errors.New("--pdk cannot go with --rules; to change a preset, start from its --print-rules")
	case hasFile && r.IsSet("layer"):
		return nil, errors.New("--layer cannot go with --rules or --pdk, which name their own layers")
	case hasFile:
	case r.IsSet("layer"), strips && r.IsSet("fill-layer") && !r.IsSet("size") && !r.Bool("check"):
		return []rules.Values{given}, nil
	default:
		return nil, errors.New("name the layer to fill with --layer, or give --pdk or --rules; see fillgen --help")
	}
	all, err := readFile(r)
	for k, values := range all {
		all[k] = given.Over(values)
	}
	return all, err
}

func preset(r *cli.Run) (string, error) {
	text, err := rules.Preset(r.String("pdk"))
	if err != nil {
		return "", fmt.Errorf("--pdk: %w", err)
	}
	return text, nil
}

func readFile(r *cli.Run) ([]rules.Values, error) {
	if r.IsSet("pdk") {
		text, err := preset(r)
		if err != nil {
			return nil, err
		}
		return rules.Parse(text)
	}
	if in := r.Args().First(); r.String("rules") == "-" && (in == "" || in == "-") {
		return nil, errors.New("the rules and the layout cannot both be standard input")
	}
	raw, err := cli.OpenRaw(r.String("rules"), layoutfile.ReadOptions{})
	if err != nil {
		return nil, err
	}
	all, err := cli.Parse(raw, rules.Parse)
	return all, errors.Join(err, raw.Close())
}

// readOptions returns the options for a layout with so many units in a micron.
func readOptions(r *cli.Run, settings []rules.Values, unit float64) (options fill.Options, err error) {
	options = fill.Options{
		Cell: r.String("cell"), Check: r.Bool("check"), Strip: r.Bool("strip"), Price: r.String("report") != "",
		Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
	}
	options.Rules, err = rules.Build(settings, unit, options.Check)
	var onLine *layout.InputError
	switch {
	case !errors.As(err, &onLine):
		return options, err
	case r.IsSet("pdk"):
		return options, file.Named("--pdk "+r.String("pdk"), err)
	}
	return options, file.Named(r.String("rules"), err)
}
