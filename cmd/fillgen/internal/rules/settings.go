// Package rules turns the settings of fillgen, from flags or from a rules
// file, into rules. A setting has the same name and value in both.
package rules

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill"
)

// A Kind says how often a setting may be given.
type Kind int

// The kinds.
const (
	// Single has one value, and Switch one or none.
	Single Kind = iota
	Switch
	// List adds up within a rule, or among the flags.
	List
	// Cumulative adds up all through: over the common lines, a rule's and the flags.
	Cumulative
)

// A Setting is one thing that a rule can say.
type Setting struct {
	Name, Usage string
	Kind        Kind
	// Heading is the part of the help that it stands in.
	Heading string
	// read takes one line or flag.
	read func(b *builder, value string) error
}

const (
	shapes    = "Layers and shapes"
	distances = "Where fill may go"
	amounts   = "How much fill"
	methods   = "Methods of least-fill and least-variation"

	defaultDissection, mostDissection = 4, 64
)

// Settings are all settings, in the order in which they are read.
var Settings = []Setting{
	{"layer", "measure and keep away from the layers in `LIST`, such as 8/0", List, shapes, (*builder).layer},
	{"name", "call the layer `NAME` in tables and reports", Single, shapes, func(b *builder, v string) error {
		b.Title = v
		return nil
	}},
	{"fill-layer", "put the fill on `LAYER` (default: --layer, if that is a single one)", Single, shapes, (*builder).fillLayer},
	{"allow-empty", "go on if the layer has no shapes yet", Switch, shapes, func(b *builder, v string) error { return yesOrNo(v, &b.AllowEmpty) }},
	{"same-cell", "put the shapes into the fill cells of the rule before, one for each of its sizes", Switch, shapes, func(b *builder, v string) error {
		return yesOrNo(v, &b.Joined)
	}},
	{"size", "use squares with sides of `MICRONS`, or rectangles such as 5x1.4; a list goes largest first", List, shapes, (*builder).sizes},
	{"pitch", "put them on a grid of `MICRONS` or XxY: one for all sizes, for each size, or for each --size", List, shapes, (*builder).pitches},
	{"stagger", "shift each row by `MICRONS` more than the one below; a list as for --pitch", List, shapes, (*builder).staggers},
	{"offset", "move the grid from the origin by `MICRONS` or XxY; a list as for --pitch", List, shapes, (*builder).offsets},

	{"keep-out", "stay `MICRONS` away from the design (default: 0)", Single, distances, func(b *builder, v string) error { return b.length(v, &b.KeepOut) }},
	{"avoid", "also keep away from the layers in `LIST[:MICRONS]` (default: by the keep-out)", Cumulative, distances, (*builder).avoid},
	{"avoid-edges", "keep away from the edges of `LIST[:MICRONS]`, such as wells, inside and outside", Cumulative, distances, (*builder).avoidEdges},
	{"no-fill", "put no fill on the layers in `LIST`", Cumulative, distances, (*builder).noFill},
	{"slit", "count the layers in `LIST` as holes in the design, and put no fill there", Cumulative, distances, func(b *builder, v string) error {
		return b.addLayers("slit", v, &b.Slits)
	}},
	{"area", "fill and measure in `X0,Y0,X1,Y1` (default: the die)", Single, distances, (*builder).area},
	{"die", "the die is the box around the layers in `LIST` (default: around all shapes)", List, distances, func(b *builder, v string) error {
		return b.addLayers("die", v, &b.Die)
	}},
	{"ring", "fill only inside the ring that the layers in `LIST` form", List, distances, func(b *builder, v string) error {
		return b.addLayers("ring", v, &b.Ring)
	}},
	{"boundary", "fill only on the shapes of the layers in `LIST`", List, distances, func(b *builder, v string) error {
		return b.addLayers("boundary", v, &b.Boundary)
	}},
	{"inset", "stay `MICRONS` within the area, the ring and the boundary (default: 0)", Single, distances, func(b *builder, v string) error { return b.length(v, &b.Inset) }},

	{"window", "measure density in windows with sides of `MICRONS`", Single, amounts, func(b *builder, v string) error { return b.length(v, &b.Window) }},
	{"dissection", "step a window by its side over `R` (default: 4)", Single, amounts, (*builder).dissection},
	{"step", "step a window by `MICRONS` instead", Single, amounts, func(b *builder, v string) error { return b.length(v, &b.Step) }},
	{"density", "bring each window within `LEAST:GREATEST`, such as 0.35:0.60 or 35%:60%", Single, amounts, func(b *builder, v string) (err error) {
		b.Density, err = bounds(v)
		return err
	}},
	{"die-density", "bring the whole die within `LEAST:GREATEST`", Single, amounts, func(b *builder, v string) (err error) {
		b.DieDensity, err = bounds(v)
		return err
	}},
	{"margin", "stay `SHARE` within all bounds, such as 0.01 or 1% (default: 0)", Single, amounts, func(b *builder, v string) error { return share(v, &b.Margin) }},
	{"tile", "level and map the density in tiles of `MICRONS` (default: 20 pitches)", Single, amounts, func(b *builder, v string) error { return b.length(v, &b.Tile) }},
	{"max", "fill every free site", Switch, amounts, func(b *builder, v string) error { return yesOrNo(v, &b.Max) }},
	{"objective", "make the fill `even|least-fill|least-variation` (default: even with --die-density, --tile or same-cell, else least-fill)", Single, amounts, (*builder).objective},

	{"method", "choose sites by `greedy|random` (default: greedy)", Single, methods, func(b *builder, v string) error { return choice(v, &b.Method, "greedy", "random") }},
	{"amounts", "hold the greedy method to `window|ranged|fixed` amounts (default: window)", Single, methods, func(b *builder, v string) error {
		return choice(v, &b.Amounts, "window", "ranged", "fixed")
	}},
	{"types", "use the repetition types `restricted|full|LIST` (default: full)", Single, methods, func(b *builder, v string) error {
		types, err := reptype.Parse(v)
		b.Types = uint16(types)
		return err
	}},
	{"irregular", "also use arrays of uneven rows and columns, which are cells", Switch, methods, func(b *builder, v string) error { return yesOrNo(v, &b.Irregular) }},
	{"seed", "draw random fill from the seed `N` (default: 0)", Single, methods, func(b *builder, v string) (err error) {
		if b.Seed, err = strconv.ParseUint(v, 10, 64); err != nil {
			return fmt.Errorf("%.40q is not a whole number", v)
		}
		return nil
	}},
}

func (b *builder) dissection(v string) (err error) {
	b.Dissection, err = strconv.ParseInt(v, 10, 64)
	if err != nil || b.Dissection < 1 || b.Dissection > mostDissection {
		return fmt.Errorf("%.40q is not a whole number from 1 to %d", v, mostDissection)
	}
	return nil
}

func (b *builder) objective(v string) error {
	v = strings.NewReplacer("min-fill", "least-fill", "min-var", "least-variation").Replace(v)
	return choice[fill.Objective](v, &b.Objective, "least-fill", "least-variation", "even")
}
