// Package rules turns the settings of fillgen, from flags or from a rules
// file, into rules. A setting has the same name and value in both.
package rules

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Setting is one thing that a rule can say.
type Setting struct {
	Name, Usage string
	// Switch marks a setting that needs no value.
	Switch bool
	// List marks one whose flag may be repeated.
	List bool
	read func(b *builder, value string) error
}

// Settings are all settings, in the order in which they are read.
var Settings = []Setting{
	{Name: "layer", List: true, Usage: "measure and keep away from the layers in `LIST`, such as 8/0", read: (*builder).layer},
	{Name: "fill-layer", Usage: "put the fill on `LAYER` (default: --layer, if that is a single one)", read: func(b *builder, v string) (err error) {
		b.FillLayer, err = oneLayer(v)
		b.hasFillLayer = true
		return err
	}},
	{Name: "avoid", List: true, Usage: "also keep away from the layers in `LIST`", read: func(b *builder, v string) (err error) {
		b.Avoid, err = layout.ParseLayers(v)
		return err
	}},
	{Name: "size", List: true, Usage: "use squares with sides of `MICRONS`; a list goes largest first", read: (*builder).sizes},
	{Name: "pitch", List: true, Usage: "put them on a grid of `MICRONS`, one for all sizes or one for each", read: func(b *builder, v string) error {
		b.hasPitch = true
		return b.perSize(v, func(s *fill.Square, length int64) { s.Pitch = length })
	}},
	{Name: "stagger", List: true, Usage: "shift each row by `MICRONS` more than the one below, for all sizes or for each", read: func(b *builder, v string) error {
		return b.perSize(v, func(s *fill.Square, length int64) { s.Stagger = length })
	}},
	{Name: "keep-out", Usage: "stay `MICRONS` away from the design (default: 0)", read: func(b *builder, v string) error { return b.length(v, &b.KeepOut) }},
	{Name: "area", Usage: "fill and measure in `X0,Y0,X1,Y1` (default: the box around the cell's shapes)", read: (*builder).area},
	{Name: "window", Usage: "measure density in windows with sides of `MICRONS`", read: func(b *builder, v string) error { return b.length(v, &b.Window) }},
	{Name: "dissection", Usage: "cut a window into `R` by R tiles, and step it by one (default: 4)", read: func(b *builder, v string) (err error) {
		if b.Dissection, err = strconv.ParseInt(v, 10, 64); err != nil || b.Dissection < 1 || b.Dissection > mostDissection {
			return fmt.Errorf("%.40q is not a whole number from 1 to %d", v, mostDissection)
		}
		return nil
	}},
	{Name: "density", Usage: "bring each window within `LEAST:GREATEST`, such as 0.35:0.60 or 35%:60%", read: (*builder).density},
	{Name: "max", Usage: "fill every free site", Switch: true, read: func(b *builder, v string) error { return yesOrNo(v, &b.Max) }},
	{Name: "objective", Usage: "aim at `least-fill|least-variation` (default: least-fill)", read: func(b *builder, v string) error {
		return choice(strings.NewReplacer("min-fill", "least-fill", "min-var", "least-variation").Replace(v), &b.Objective, "least-fill", "least-variation")
	}},
	{Name: "method", Usage: "choose sites by `greedy|random` (default: greedy)", read: func(b *builder, v string) error { return choice(v, &b.Method, "greedy", "random") }},
	{Name: "amounts", Usage: "hold the greedy method to `window|ranged|fixed` amounts (default: window)", read: func(b *builder, v string) error {
		return choice(v, &b.Amounts, "window", "ranged", "fixed")
	}},
	{Name: "types", Usage: "use the repetition types `restricted|full|LIST` (default: full)", read: func(b *builder, v string) error {
		types, err := reptype.Parse(v)
		b.Types = uint16(types)
		return err
	}},
	{Name: "irregular", Usage: "also use arrays of uneven rows and columns, which are cells", Switch: true, read: func(b *builder, v string) error { return yesOrNo(v, &b.Irregular) }},
	{Name: "seed", Usage: "draw random fill from the seed `N` (default: 0)", read: func(b *builder, v string) (err error) {
		if b.Seed, err = strconv.ParseUint(v, 10, 64); err != nil {
			return fmt.Errorf("%.40q is not a whole number", v)
		}
		return nil
	}},
}

const defaultDissection, mostDissection = 4, 64

// A Value is the text of a setting, with its line in a rules file or 0 for a flag.
type Value struct {
	Text string
	Line int
}

// Values are the settings of one rule, by name.
type Values map[string]Value

// Rule returns the rule for a layout with so many units in a micron. With check,
// the rule needs no fill layer.
func (v Values) Rule(unit float64, check bool) (fill.Rule, error) {
	b := builder{Rule: fill.Rule{Dissection: defaultDissection}, unit: unit}
	if _, ok := v["layer"]; !ok {
		return b.Rule, errors.New("name the layer to fill with --layer, or give --rules")
	}
	for _, s := range Settings {
		if value, ok := v[s.Name]; ok {
			if err := s.read(&b, strings.TrimSpace(value.Text)); err != nil {
				return b.Rule, v.about(s.Name, err)
			}
		}
	}
	switch {
	case len(b.Squares) > 0 && !b.hasPitch:
		return b.Rule, v.about("size", errors.New("a size needs a pitch"))
	case !b.hasFillLayer && !check:
		return b.Rule, v.about("layer", errors.New("this is no single layer such as 8/0, so the fill needs a fill-layer"))
	case !b.hasFillLayer:
		b.FillLayer = fill.NoLayer()
	}
	return b.Rule, nil
}

func (v Values) about(name string, err error) error {
	if line := v[name].Line; line > 0 {
		return textfile.Line{Number: line}.Errorf("%s: %w", name, err)
	}
	return fmt.Errorf("--%s: %w", name, err)
}

type builder struct {
	fill.Rule
	unit                   float64
	hasFillLayer, hasPitch bool
}

func (b *builder) layer(v string) (err error) {
	b.Name = v
	if layer, err := oneLayer(v); err == nil {
		b.FillLayer, b.hasFillLayer = layer, true
	}
	b.Layers, err = layout.ParseLayers(v)
	return err
}

func oneLayer(v string) (layout.Layer, error) {
	number, kind, _ := strings.Cut(v, "/")
	n, err1 := strconv.ParseUint(number, 10, 64)
	t, err2 := strconv.ParseUint(kind, 10, 64)
	if err1 != nil || err2 != nil {
		return layout.Layer{}, fmt.Errorf("%.40q is not one layer with its datatype, such as 8/22", v)
	}
	return layout.Layer{Number: n, Type: t}, nil
}

func (b *builder) length(v string, to *int64) (err error) {
	if *to, err = cli.ParseLength(v, b.unit); err == nil && *to < 0 {
		err = fmt.Errorf("%.40s is negative", v)
	}
	return err
}

func (b *builder) lengths(v string) (all []int64, err error) {
	items := strings.FieldsFunc(v, func(r rune) bool { return r == ',' || r == ':' || unicode.IsSpace(r) })
	if len(items) == 0 {
		items = []string{v}
	}
	for _, item := range items {
		length, err := cli.ParseLength(item, b.unit)
		if err != nil {
			return nil, err
		}
		all = append(all, length)
	}
	return all, nil
}

func (b *builder) sizes(v string) error {
	sizes, err := b.lengths(v)
	for _, size := range sizes {
		b.Squares = append(b.Squares, fill.Square{Size: size})
	}
	return err
}

func (b *builder) perSize(v string, set func(*fill.Square, int64)) error {
	lengths, err := b.lengths(v)
	if err != nil {
		return err
	}
	if len(lengths) != 1 && len(lengths) != len(b.Squares) {
		return fmt.Errorf("%.40q is %d lengths for %d sizes; give one, or one for each, with decimal points", v, len(lengths), len(b.Squares))
	}
	for k := range b.Squares {
		set(&b.Squares[k], lengths[k%len(lengths)])
	}
	return nil
}

func (b *builder) area(v string) error {
	c, err := b.lengths(v)
	if err != nil {
		return err
	}
	if len(c) != 4 || c[0] >= c[2] || c[1] >= c[3] {
		return fmt.Errorf("%.60q is not a lower left and an upper right corner, such as 0,0,500,300", v)
	}
	b.Area = geom.Box{Min: geom.Pt(c[0], c[1]), Max: geom.Pt(c[2], c[3])}
	return nil
}

func (b *builder) density(v string) error {
	least, greatest, ok := strings.Cut(v, ":")
	if !ok {
		return fmt.Errorf("%.40q is not two bounds, such as 0.35:0.60", v)
	}
	b.Density = &fill.Bounds{Greatest: 1}
	return cmp.Or(share(least, &b.Density.Least), share(greatest, &b.Density.Greatest))
}

// share reads a density or a percentage, and leaves the default if v is empty.
func share(v string, to *float64) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(v), "%")
	if number == "" && !percent {
		return nil
	}
	d, err := textfile.ParseDecimal(strings.TrimSpace(number))
	if *to = float64(d) / float64(textfile.One); percent {
		*to = float64(d) / float64(100*textfile.One)
	}
	if err == nil && (*to < 0 || *to > 1) {
		err = fmt.Errorf("%.40q is not between 0 and 1; write a percentage with its sign, as in 35%%", v)
	}
	return err
}

func yesOrNo(v string, to *bool) error {
	v = strings.ToLower(v)
	*to = slices.Contains([]string{"", "yes", "true", "on", "1"}, v)
	if !*to && !slices.Contains([]string{"no", "false", "off", "0"}, v) {
		return fmt.Errorf("%.40q is neither yes nor no", v)
	}
	return nil
}

func choice[T ~uint8](v string, to *T, names ...string) error {
	k := slices.Index(names, strings.ToLower(v))
	if k < 0 {
		return fmt.Errorf("%.40q is not one of %s", v, strings.Join(names, ", "))
	}
	*to = T(k)
	return nil
}
