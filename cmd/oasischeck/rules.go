package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/check"
)

// rules are the options, with the libraries still to be read.
type rules struct {
	check.Options
	libraries []string
}

// A setting is a flag, and a line of a rules file.
type setting struct {
	name, usage string
	// set takes the value. A setting that adds up has several, joined by commas.
	set    func(r *rules, value string) error
	addsUp bool
}

const librarySetting = "library"

var settings = []setting{
	{name: "top", usage: "the top cell must be `NAME`; {file} is the file's name up to its first dot", set: setTop},
	{name: "unit", usage: "the database unit must be `MICRONS`, such as 0.001", set: setUnit},
	{name: "grid", usage: "vertices and placements must lie on multiples of `MICRONS`", set: setGrid},
	{name: "layers", usage: "allow only the layers in `LIST`, such as 1-70,!8/22", set: setLayers, addsUp: true},
	{name: "box", usage: "all must lie within `X0,Y0,X1,Y1`, or WIDTHxHEIGHT from the origin", set: setBox},
	{name: "boundary", usage: "all must lie within the top cell's shapes on the layers in `LIST`", set: setBoundary, addsUp: true},
	{name: librarySetting, usage: "cells must equal those of their name in the layouts in `LIST`", set: setLibraries, addsUp: true},
	{name: "names", usage: "whole cell names must match `REGEXP` (default: [A-Za-z0-9_?$]+)", set: setNames},
	{name: "allow-undefined", usage: "cells in `LIST` may be undefined; * stands for any text", set: setUndefined, addsUp: true},
	{name: "skip", usage: "do not check the rules in `LIST`, such as empty,name", set: setSkip, addsUp: true},
}

func settingFlags() []cli.Flag {
	var flags []cli.Flag
	for _, s := range settings {
		flags = append(flags, cli.String(s.name, s.usage, ""))
	}
	return flags
}

// readRules reads the rules file, and then the flags.
func readRules(r *cli.Run) (*rules, error) {
	all := &rules{}
	if path := r.String("rules"); r.IsSet("rules") {
		in, err := r.OpenRaw(path)
		if err != nil {
			return nil, err
		}
		all, err = cli.Parse(in, parseRules)
		if err != nil {
			return nil, err
		}
		for i, library := range all.libraries {
			if !filepath.IsAbs(library) {
				all.libraries[i] = filepath.Join(filepath.Dir(path), library)
			}
		}
	}
	for _, s := range settings {
		if !r.IsSet(s.name) {
			continue
		}
		if err := s.apply(all, r.String(s.name)); err != nil {
			return nil, fmt.Errorf("--%w", err)
		}
	}
	return all, nil
}

// apply refuses an empty value, which would switch a rule off unnoticed.
func (s setting) apply(r *rules, value string) error {
	if strings.Trim(value, ", \t") == "" {
		return fmt.Errorf("%s needs a value", s.name)
	}
	if err := s.set(r, value); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}

// ruleLine takes "grid 0.005", "--grid=0.005" and "Grid: '0.005'" apart.
var ruleLine = regexp.MustCompile(`^-*([^\s=:,;]*)\s*[=:,;]?\s*(?:"([^"]*)"|'([^']*)'|(.*))$`)

// parseRules reads lines of a setting's name and its value.
func parseRules(text string) (*rules, error) {
	all := &rules{}
	values := map[string]string{}
	lines := map[string]int{}
	for line := range textfile.Lines(text) {
		parts := ruleLine.FindStringSubmatch(line.Text)
		name := strings.ToLower(strings.ReplaceAll(parts[1], "_", "-"))
		value := parts[2] + parts[3] + parts[4]
		i := slices.IndexFunc(settings, func(s setting) bool { return s.name == name })
		switch {
		case i < 0:
			return nil, line.Errorf(`%.40q is not a setting; a line is a name and a value, such as "grid 0.005", and oasischeck --help lists the names`, parts[1])
		case lines[name] > 0 && !settings[i].addsUp:
			return nil, line.Errorf("%s is set already on line %d", name, lines[name])
		}
		if err := settings[i].apply(all, value); err != nil {
			return nil, line.Errorf("%w", err)
		}
		lines[name] = line.Number
		values[name] += "," + value
	}
	if len(lines) == 0 {
		return nil, errors.New(`no rules: expected lines such as "grid 0.005"`)
	}
	for _, s := range settings {
		if !s.addsUp || lines[s.name] == 0 {
			continue
		}
		if err := s.apply(all, values[s.name]); err != nil {
			return nil, err
		}
	}
	return all, nil
}
