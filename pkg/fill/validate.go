package fill

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// maxShapes bounds the shapes of one rule, whose work grows with their square.
const maxShapes = 64

// A validator finds what is impossible about rules.
type validator struct {
	// check says that the rules only measure.
	check bool
	unit  float64
}

func validate(rules []Rule, check bool, unit float64) error {
	v := validator{check, unit}
	for group := range groups(rules) {
		for k := range group {
			rule := &group[k]
			if err := cmp.Or(v.choices(rule), v.lengths(rule), v.densities(rule), v.shapes(rule, group[:k])); err != nil {
				return rule.about(err)
			}
		}
	}
	return nil
}

func (v validator) length(length int64) string { return fmt.Sprintf("%v um", microns(length, v.unit)) }

func (v validator) size(size geom.Point) string {
	if size.X == size.Y {
		return v.length(size.X)
	}
	return fmt.Sprintf("%vx%s", microns(size.X, v.unit), v.length(size.Y))
}

func (v validator) choices(r *Rule) error {
	switch {
	case r.Objective > Even || r.Method > Random || r.Amounts > Fixed:
		return errors.New("there is no such objective, method or kind of amount")
	case r.Types>>(reptype.ListOnGrid+1) != 0:
		return fmt.Errorf("the set of repetition types %#x has others than 0 to %d", r.Types, reptype.ListOnGrid)
	case r.Objective == Even && !v.check && (r.Method == Random || r.Amounts != ByWindow || r.Irregular):
		return errors.New("even fill has its own method; random fill, amounts by tile and irregular arrays go with the objectives least-fill and least-variation")
	}
	return nil
}

func (v validator) lengths(r *Rule) error {
	lengths := []int64{r.KeepOut, r.Window, r.Step, r.Tile, r.Inset}
	for _, d := range r.Distances {
		lengths = append(lengths, d.Least)
	}
	for _, p := range r.patterns() {
		lengths = append(lengths, p.Pitch.X, p.Pitch.Y)
	}
	switch {
	case slices.Min(lengths) < 0 || slices.Max(lengths) > sites.MaxLength:
		return fmt.Errorf("pitches, distances, windows and tiles must lie between 0 and %s", v.length(sites.MaxLength))
	case r.Step == 0 && (r.Dissection < 0 || r.Window%cmp.Or(r.Dissection, 1) != 0):
		return fmt.Errorf("a window of %s cannot be cut into %d tiles on the layout's grid; change the window or the dissection", v.length(r.Window), r.Dissection)
	case r.Window > 0 && r.Step > r.Window:
		return fmt.Errorf("the step %s is longer than the window %s, so the area between windows would go unmeasured", v.length(r.Step), v.length(r.Window))
	case r.Area != geom.Box{} && (!r.Area.InRange() || r.Area.Min.X >= r.Area.Max.X || r.Area.Min.Y >= r.Area.Max.Y):
		return errors.New("the area is empty; give its lower left and then its upper right corner")
	}
	return nil
}

func (v validator) densities(r *Rule) error {
	if !(r.Margin >= 0 && r.Margin <= 0.5) {
		return fmt.Errorf("the margin %v must lie between 0 and 0.5", r.Margin)
	}
	for _, b := range []*Bounds{r.Density, r.DieDensity} {
		switch {
		case b == nil:
		case !(b.Least >= 0 && b.Least <= 1 && b.Greatest >= 0 && b.Greatest <= 1):
			return fmt.Errorf("the density bounds %v:%v must lie between 0 and 1", b.Least, b.Greatest)
		case b.Least > b.Greatest:
			return fmt.Errorf("the density bounds are crossed: the lower, %v, is above the upper, %v", b.Least, b.Greatest)
		case !v.check && b.within(r.Margin).Least > b.within(r.Margin).Greatest:
			return fmt.Errorf("the margin %v leaves no room between the bounds %v:%v", r.Margin, b.Least, b.Greatest)
		}
	}
	unmeasured := v.check && r.DieDensity == nil && r.Tile == 0
	bounded := r.Density != nil || r.DieDensity != nil && r.Objective == Even
	switch {
	case r.Window == 0 && r.Density != nil:
		return errors.New("density needs a window; give its side, such as --window 100")
	case r.Window == 0 && unmeasured:
		return errors.New("density needs a window; give its side, such as --window 100, or for the whole die --die-density 0:1")
	case v.check:
	case len(r.patterns()) == 0:
		return errors.New("fill needs a size and a pitch, such as --size 2 --pitch 2.5")
	case !bounded && !r.Max && !r.Joined:
		return errors.New("say how much to fill: --density LEAST:GREATEST with --window, --die-density with the objective even, or --max")
	}
	return nil
}

// shapes checks those of a rule, given the rules before it in its group.
func (v validator) shapes(r *Rule, before []Rule) error {
	patterns := r.patterns()
	if len(patterns) > maxShapes {
		return fmt.Errorf("%d sizes are more than the %d that a rule may have", len(patterns), maxShapes)
	}
	if r.Joined {
		return v.joinedShapes(r, before)
	}
	for k, p := range patterns {
		if err := v.fits(p.Size, p.Pitch); err != nil {
			return err
		}
		if r.Objective != Even && slices.Contains(patterns[:k], p) {
			return fmt.Errorf("the size %s is given twice", v.size(p.Size))
		}
	}
	return nil
}

func (v validator) fits(size, pitch geom.Point) error {
	switch {
	case size.X <= 0 || size.Y <= 0:
		return fmt.Errorf("the size %s is not positive", v.size(size))
	case pitch.X < size.X || pitch.Y < size.Y:
		return fmt.Errorf("the pitch %s is under the size %s, so the shapes would overlap", v.size(pitch), v.size(size))
	}
	return nil
}

func (v validator) joinedShapes(r *Rule, before []Rule) error {
	if v.check {
		return nil
	}
	if len(before) == 0 {
		return errors.New("there is no rule before it whose cells it could join")
	}
	own := r.patterns()
	lead := before[0].patterns()
	switch {
	case before[0].Objective != Even:
		return fmt.Errorf("cells of several layers need the objective even, which layer %s does not have", before[0].label())
	case len(own) != len(lead):
		return fmt.Errorf("it has %d sizes for the %d of layer %s, whose cells it joins; give one for each, or none in its place", len(own), len(lead), before[0].label())
	case slices.ContainsFunc(before, func(other Rule) bool { return other.FillLayer == r.FillLayer }):
		return fmt.Errorf("the cells that it joins have a shape on %v already", r.FillLayer)
	}
	for k, p := range own {
		if p.Size == (geom.Point{}) {
			continue
		}
		if err := v.fits(p.Size, lead[k].Pitch); err != nil {
			return err
		}
	}
	return nil
}
