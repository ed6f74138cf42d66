package rules

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/fill"
)

// A Value is the text of a setting, with its line in a rules file or 0 for a flag.
type Value struct {
	Text string
	Line int
}

// Values are the settings of one rule by name, each with its lines or flags.
type Values map[string][]Value

// Over returns the settings of v with those of base that it does not replace.
func (v Values) Over(base Values) Values {
	all := maps.Clone(base)
	if v.has("dissection") {
		delete(all, "step")
	}
	for _, s := range Settings {
		values := v[s.Name]
		if s.Kind == Cumulative && !slices.ContainsFunc(values, Value.isNone) {
			values = slices.Concat(base[s.Name], values)
		}
		if len(values) > 0 {
			all[s.Name] = values
		}
	}
	return all
}

func (v Values) has(name string) bool { return len(v[name]) > 0 }

// isNone reports whether the value stands for no layers.
func (v Value) isNone() bool { return isNone(v.Text) }

func isNone(text string) bool { return strings.EqualFold(strings.TrimSpace(text), "none") }

// Build returns the rules for a layout with so many units in a micron. With check,
// a rule needs no fill layer.
func Build(all []Values, unit float64, check bool) ([]fill.Rule, error) {
	var rules []fill.Rule
	lead := 0
	for k, values := range all {
		rule, err := values.rule(unit, check)
		if err != nil {
			return nil, err
		}
		rules = append(rules, rule)
		if !rule.Joined {
			lead = k
		}
		wantsEven := rule.Joined || rule.DieDensity != nil || rule.Tile > 0
		if wantsEven && !all[lead].has("objective") {
			rules[lead].Objective = fill.Even
		}
	}
	return rules, nil
}

func (v Values) rule(unit float64, check bool) (fill.Rule, error) {
	b := builder{Rule: fill.Rule{Dissection: defaultDissection, FillLayer: fill.NoLayer()}, unit: unit, lists: map[string][]string{}}
	for _, s := range Settings {
		for _, value := range v[s.Name] {
			if err := s.read(&b, strings.TrimSpace(value.Text)); err != nil {
				return b.Rule, value.about(s.Name, err)
			}
		}
	}
	if name, err := b.finishShapes(); err != nil {
		return b.Rule, v[name][0].about(name, err)
	}
	switch {
	case b.FillLayer != fill.NoLayer() || check:
	case !v.has("layer"):
		return b.Rule, errors.New("name the layer to fill with --layer, or give --rules")
	default:
		return b.Rule, v["layer"][0].about("layer", errors.New("this is no single layer such as 8/0, so the fill needs a fill-layer"))
	}
	return b.Rule, nil
}

func (v Value) about(name string, err error) error {
	if v.Line > 0 {
		return textfile.Line{Number: v.Line}.Errorf("%s: %w", name, err)
	}
	return fmt.Errorf("--%s: %w", name, err)
}
