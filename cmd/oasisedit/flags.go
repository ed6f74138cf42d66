package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/edit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func readLayers(r *cli.Run, o *edit.Options) (err error) {
	if r.IsSet("layer-map") {
		raw, err := r.OpenRaw(r.String("layer-map"))
		if err != nil {
			return err
		}
		o.Layers, err = cli.Parse(raw, edit.ParseLayerMap)
		if err != nil {
			return err
		}
	}
	for _, flag := range []struct {
		name  string
		parse func(string) ([]edit.LayerRule, error)
	}{{"map", edit.ParseMoves}, {"copy", edit.ParseCopies}} {
		for _, text := range r.StringSlice(flag.name) {
			rules, err := flag.parse(text)
			if err != nil {
				return fmt.Errorf("--%s: %w", flag.name, err)
			}
			o.Layers = append(o.Layers, rules...)
		}
	}
	o.DropUnmapped = r.Bool("drop-unmapped")
	if o.DropUnmapped && o.Layers == nil {
		return errors.New("--drop-unmapped needs --map or --layer-map")
	}
	if r.IsSet("drop") {
		dropped, err := parseDrops(r.String("drop"))
		if err != nil {
			return fmt.Errorf("--drop: %w", err)
		}
		o.Layers = append(o.Layers, dropped...)
	}
	if r.IsSet("layers") {
		kept, err := r.Layers("layers")
		if err != nil {
			return err
		}
		o.Layers = append(o.Layers, edit.KeepLayers(kept))
	}
	o.ClipLayers, err = r.Layers("clip-layer")
	return err
}

// parseDrops reads a list of layers that may have names among them.
func parseDrops(list string) (rules []edit.LayerRule, err error) {
	var numbers []string
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if first, _ := utf8.DecodeRuneInString(item); unicode.IsLetter(first) || first == '_' {
			rules = append(rules, edit.DropNamedLayer(item))
		} else {
			numbers = append(numbers, item)
		}
	}
	if numbers == nil {
		return rules, nil
	}
	set, err := layout.ParseLayers(strings.Join(numbers, ","))
	return append(rules, edit.DropLayers(set)), err
}

func readCells(r *cli.Run, o *edit.Options) error {
	o.Prune = r.Bool("prune")
	o.DropCells = r.StringSlice("drop-cell")
	for _, text := range r.StringSlice("rename-cell") {
		from, to, _ := strings.Cut(text, "=")
		if from == "" || to == "" {
			return fmt.Errorf("--rename-cell: %q is not OLD=NEW", text)
		}
		o.Rename = append(o.Rename, edit.Renaming{Pattern: from, To: to})
	}
	for _, text := range r.StringSlice("prefix-cells") {
		pattern, prefix, found := strings.Cut(text, "=")
		if !found {
			pattern, prefix = "*", text
		}
		o.Prefixes = append(o.Prefixes, edit.Renaming{Pattern: pattern, To: prefix})
	}
	for _, text := range r.StringSlice("replace-cell") {
		pattern, from, _ := strings.Cut(text, "=")
		if pattern == "" || from == "" {
			return fmt.Errorf("--replace-cell: %q is not NAME=FILE or NAME=FILE:CELL", text)
		}
		path, cell := splitCell(from)
		src, err := r.Open(path)
		if err != nil {
			return err
		}
		o.Replace = append(o.Replace, edit.Replacement{Pattern: pattern, Source: src, Cell: cell})
	}
	return nil
}

// splitCell takes FILE:CELL apart, unless all of it names a file.
func splitCell(text string) (path, cell string) {
	colon := strings.LastIndexByte(text, ':')
	if _, err := os.Stat(text); err == nil || colon < 0 {
		return text, ""
	}
	return text[:colon], text[colon+1:]
}

var number = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$`)

// fraction reads a positive number such as 0.9 or 1/3.
func fraction(text string) (*big.Rat, bool) {
	above, below, isFraction := strings.Cut(strings.TrimSpace(text), "/")
	if !isFraction {
		below = "1"
	}
	if !number.MatchString(above) || !number.MatchString(below) {
		return nil, false
	}
	a, _ := new(big.Rat).SetString(above)
	b, _ := new(big.Rat).SetString(below)
	if a.Sign() == 0 || b.Sign() == 0 {
		return nil, false
	}
	return a.Quo(a, b), true
}

func readScale(r *cli.Run, o *edit.Options) error {
	if r.IsSet("scale") {
		var ok bool
		o.Scale, ok = fraction(r.String("scale"))
		if !ok {
			return fmt.Errorf("--scale: %q is not a positive number, such as 0.9 or 1/3", r.String("scale"))
		}
	}
	if r.IsSet("unit") {
		microns, ok := fraction(r.String("unit"))
		if !ok || microns.Cmp(big.NewRat(1, 1)) > 0 {
			return fmt.Errorf("--unit: %q is not a unit of up to 1 micron, such as 0.001 for a nanometre", r.String("unit"))
		}
		o.Unit, _ = microns.Inv(microns).Float64()
	}
	return nil
}

func readTurn(r *cli.Run, o *edit.Options) error {
	degrees, err := strconv.ParseFloat(cmp.Or(strings.TrimSpace(r.String("rotate")), "0"), 64)
	if err != nil || math.IsNaN(degrees) || math.IsInf(degrees, 0) {
		return fmt.Errorf("--rotate: %q is not an angle in degrees, such as 90", r.String("rotate"))
	}
	axis := strings.ToLower(r.String("mirror"))
	if r.IsSet("mirror") && axis != "x" && axis != "y" {
		return fmt.Errorf("--mirror: %q is neither x nor y", r.String("mirror"))
	}
	if axis == "y" {
		degrees += 180
	}
	o.Turn = geom.NewTransform(axis != "", math.Mod(math.Mod(degrees, 360)+360, 360), 1)
	return nil
}

// readLengths reads the flags that need the input's unit.
func readLengths(r *cli.Run, o *edit.Options, unit float64) error {
	if r.IsSet("clip") {
		corners, err := stageflags.Points(r, "clip", "X0,Y0,X1,Y1", unit)
		if err != nil {
			return err
		}
		box := geom.Bounds(corners)
		o.Clip = &box
	}
	if r.IsSet("move") {
		shift, err := stageflags.Points(r, "move", "X,Y", cmp.Or(o.Unit, unit))
		if err != nil {
			return err
		}
		o.Move = shift[0]
	}
	return nil
}
