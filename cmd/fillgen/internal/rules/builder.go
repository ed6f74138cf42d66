package rules

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A builder makes one rule from its settings.
type builder struct {
	fill.Rule
	unit float64
	// lists has the layer lists so far, by setting.
	lists map[string][]string
	// These have the items of each line.
	sizeLines, pitchLines, staggerLines, offsetLines [][]geom.Point
}

func (b *builder) layer(v string) (err error) {
	b.lists["layer"] = append(b.lists["layer"], v)
	b.Name = strings.Join(b.lists["layer"], ",")
	b.FillLayer, _ = oneLayer(b.Name)
	b.Layers, err = layout.ParseLayers(b.Name)
	return err
}

func (b *builder) fillLayer(v string) (err error) {
	b.FillLayer, err = oneLayer(v)
	return err
}

// oneLayer returns fill.NoLayer with its error.
func oneLayer(v string) (layout.Layer, error) {
	number, kind, _ := strings.Cut(v, "/")
	n, err1 := strconv.ParseUint(number, 10, 64)
	t, err2 := strconv.ParseUint(kind, 10, 64)
	if err1 != nil || err2 != nil {
		return fill.NoLayer(), fmt.Errorf("%.40q is not one layer with its datatype, such as 8/22", v)
	}
	return layout.Layer{Number: n, Type: t}, nil
}

// addLayers adds a list of layers to those that a setting has.
func (b *builder) addLayers(name, v string, to *layout.LayerSet) (err error) {
	if isNone(v) {
		return nil
	}
	b.lists[name] = append(b.lists[name], v)
	*to, err = layout.ParseLayers(strings.Join(b.lists[name], ","))
	return err
}

// withDistance is a list of layers and the distance after it.
var withDistance = regexp.MustCompile(`^([^:]*):\s*([^\s,]*(?:,\d+\s*$)?)[\s,]*`)

// addDistances reads lists that each end in a distance, and returns the rest.
func (b *builder) addDistances(v string, edges bool) (rest string, err error) {
	for m := withDistance.FindStringSubmatch(v); m != nil; m = withDistance.FindStringSubmatch(v) {
		d := fill.Distance{Edges: edges}
		if d.Layers, err = layout.ParseLayers(m[1]); err != nil {
			return "", err
		}
		if err := b.length(m[2], &d.Least); err != nil {
			return "", err
		}
		b.Distances = append(b.Distances, d)
		v = v[len(m[0]):]
	}
	return v, nil
}

func (b *builder) avoid(v string) error {
	rest, err := b.addDistances(v, false)
	if err != nil || rest == "" && v != "" {
		return err
	}
	return b.addLayers("avoid", rest, &b.Avoid)
}

func (b *builder) avoidEdges(v string) error {
	return b.addAt(v, fill.Distance{Least: b.KeepOut, Edges: true})
}

func (b *builder) noFill(v string) error { return b.addAt(v, fill.Distance{}) }

// addAt reads lists with distances, of which the last may have that of d.
func (b *builder) addAt(v string, d fill.Distance) error {
	rest, err := b.addDistances(v, d.Edges)
	if err != nil || rest == "" && v != "" || isNone(v) {
		return err
	}
	d.Layers, err = layout.ParseLayers(rest)
	b.Distances = append(b.Distances, d)
	return err
}

func (b *builder) length(v string, to *int64) (err error) {
	*to, err = dbunit.ParseLength(v, b.unit)
	if err == nil && *to < 0 {
		err = fmt.Errorf("%.40s is negative", v)
	}
	return err
}

// items splits a list of numbers. An empty list is one empty item, for its error.
func items(v string) []string {
	all := strings.FieldsFunc(v, func(r rune) bool { return r == ',' || r == ':' || unicode.IsSpace(r) })
	if len(all) == 0 {
		return []string{v}
	}
	return all
}

func (b *builder) area(v string) error {
	var c []int64
	for _, item := range items(v) {
		length, err := dbunit.ParseLength(item, b.unit)
		if err != nil {
			return err
		}
		c = append(c, length)
	}
	if len(c) != 4 || c[0] >= c[2] || c[1] >= c[3] {
		return fmt.Errorf("%.60q is not a lower left and an upper right corner, such as 0,0,500,300", v)
	}
	b.Area = geom.Box{Min: geom.Pt(c[0], c[1]), Max: geom.Pt(c[2], c[3])}
	return nil
}

func bounds(v string) (*fill.Bounds, error) {
	least, greatest, ok := strings.Cut(v, ":")
	if !ok {
		return nil, fmt.Errorf("%.40q is not two bounds, such as 0.35:0.60", v)
	}
	b := &fill.Bounds{Greatest: 1}
	return b, cmp.Or(share(least, &b.Least), share(greatest, &b.Greatest))
}

// share reads a density or a percentage, and leaves the default if v is empty.
func share(v string, to *float64) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(v), "%")
	if number == "" && !percent {
		return nil
	}
	d, err := textfile.ParseDecimal(strings.TrimSpace(number))
	if err != nil {
		return err
	}
	full := textfile.One
	if percent {
		full *= 100
	}
	if d < 0 || d > full {
		return fmt.Errorf("%.40q is not between 0 and 1; write a percentage with its sign, as in 35%%", v)
	}
	*to = float64(d) / float64(full)
	return nil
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
