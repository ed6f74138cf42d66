package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/pkg/check"
)

func setTop(r *rules, value string) error {
	r.Top = value
	return nil
}

func setUnit(r *rules, value string) (err error) {
	r.Unit, err = positiveLength(value)
	return err
}

func setGrid(r *rules, value string) (err error) {
	r.Grid, err = positiveLength(value)
	return err
}

func setLayers(r *rules, value string) (err error) {
	r.Layers, err = check.ParseLayers(value)
	return err
}

func setBoundary(r *rules, value string) (err error) {
	r.Boundary, err = check.ParseLayers(value)
	return err
}

func setLibraries(r *rules, value string) error {
	r.libraries = nil
	for path := range strings.SplitSeq(value, ",") {
		if path := strings.TrimSpace(path); path != "" {
			r.libraries = append(r.libraries, path)
		}
	}
	return nil
}

func setNames(r *rules, value string) error {
	if _, err := regexp.Compile(value); err != nil {
		return err
	}
	var err error
	r.Names, err = regexp.Compile("^(?:" + value + ")$")
	return err
}

func setUndefined(r *rules, value string) (err error) {
	var patterns []string
	for _, item := range items(value) {
		patterns = append(patterns, strings.ReplaceAll(regexp.QuoteMeta(item), `\*`, ".*"))
	}
	r.MayBeUndefined, err = regexp.Compile("^(?:" + strings.Join(patterns, "|") + ")$")
	return err
}

func setSkip(r *rules, value string) error {
	r.Skip = nil
	for _, item := range items(strings.ToLower(value)) {
		if !slices.Contains(check.Rules(), check.Rule(item)) {
			return fmt.Errorf("%.40q is not one of %s", item, ruleNames())
		}
		r.Skip = append(r.Skip, check.Rule(item))
	}
	return nil
}

func ruleNames() string {
	var names []string
	for _, rule := range check.Rules() {
		names = append(names, string(rule))
	}
	return strings.Join(names, ", ")
}

func setBox(r *rules, value string) error {
	words := strings.Fields(value)
	if width, height, isSize := strings.Cut(strings.ToLower(value), "x"); isSize {
		words = []string{"0", "0", width, height}
	} else if strings.Contains(value, ",") {
		words = strings.Split(value, ",")
	}
	var sides []float64
	for _, word := range words {
		side, err := length(word)
		if err != nil {
			return err
		}
		sides = append(sides, side)
	}
	if len(sides) != 4 || sides[0] >= sides[2] || sides[1] >= sides[3] {
		return fmt.Errorf("%.80q is not a lower left and an upper right corner such as 0,0,500,300, or a size such as 500x300", value)
	}
	r.Box = &check.Box{X0: sides[0], Y0: sides[1], X1: sides[2], Y1: sides[3]}
	return nil
}

func items(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

func length(text string) (float64, error) {
	microns, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsInf(microns, 0) || math.IsNaN(microns) {
		return 0, fmt.Errorf("%.40q is not a length in microns with a decimal point, such as 0.005", text)
	}
	return microns, nil
}

func positiveLength(text string) (float64, error) {
	microns, err := length(text)
	if err == nil && microns <= 0 {
		err = fmt.Errorf("%v is not more than 0", microns)
	}
	return microns, err
}
