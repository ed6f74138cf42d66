package fill

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"reflect"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Run copies a layout from src to dst with fill added. Windows that end outside
// their bounds are no error: the report lists them.
func Run(dst layout.Sink, src layout.Source, options Options) (Report, error) {
	if len(options.Rules) == 0 {
		return Report{}, layout.Copy(dst, src)
	}
	return run(dst, src, options, options.Rules)
}

// Strip copies a layout from src to dst without what is on the rules' fill layers,
// in the cell to fill and all that it places. The cells that this empties go too.
// Of a rule, only Layers and FillLayer count.
func Strip(dst layout.Sink, src layout.Source, options Options) (Report, error) {
	options.Strip = true
	return run(dst, src, options, nil)
}

// run strips as the options say, and carries out some of their rules.
func run(dst layout.Sink, src layout.Source, options Options, rules []Rule) (report Report, err error) {
	if options.Memory < 0 {
		return report, errors.New("the budget of memory is negative")
	}
	if err := options.Limits.Validate(); err != nil {
		return report, err
	}
	// Flattening only serves to measure here, so its warnings of loss do not apply.
	storing := store.Options{Memory: options.Memory, Limits: options.Limits}
	c := &chip{Layout: store.New(storing), Options: options, sketch: newSketch(seenBy(rules), storing)}
	c.Rules = rules
	c.fillCells = map[string]bool{}
	defer func() { err = errors.Join(err, c.Close(), c.sketch.Close()) }()
	if options.Strip {
		c.stripper, err = newStripper(options.Rules)
		if err != nil {
			return report, err
		}
	}
	if err := c.load(src); err != nil {
		return report, err
	}
	if err := c.prepare(); err != nil {
		return report, err
	}
	if err := c.refuseNamedLayers(options.Rules); err != nil {
		return report, err
	}
	report = Report{Cell: c.top.Name, Layers: []LayerReport{}}
	if options.Strip {
		report.Stripped = c.stripper.settle(c.Layout, c.top)
	}
	for group := range groups(rules) {
		layers, err := c.apply(group)
		if err != nil {
			return report, err
		}
		report.Layers = append(report.Layers, layers...)
	}
	if len(rules) > 1 && !c.anyDesign {
		c.Warnings.Add("no layer of the rules has shapes; they may be those of another process", 1, func() string { return fmt.Sprintf("cell %.200q", c.top.Name) })
	}
	report.Unmeasured = c.unmeasured
	return report, c.write(dst)
}

// groups yields each rule with those that join its cells.
func groups(rules []Rule) iter.Seq[[]Rule] {
	return func(yield func([]Rule) bool) {
		for first := 0; first < len(rules); {
			end := first + 1
			for end < len(rules) && rules[end].Joined {
				end++
			}
			if !yield(rules[first:end]) {
				return
			}
			first = end
		}
	}
}

// A chip is the layout with the fill that has been made for it.
type chip struct {
	*store.Layout
	Options
	sketch *sketch
	// stripper is nil unless the old fill goes.
	stripper *stripper
	top      *hierarchy.Node
	// boxes are those of the top cell that have been needed.
	boxes      []layersBox
	added      []*addition
	unmeasured []string
	// fillBytes is the memory that the added fill takes.
	fillBytes int64
	// reported counts the windows of all rules so far.
	reported int64
	// anyDesign says that the layers of some rule have shapes.
	anyDesign bool
	// patternCells counts the pattern cells that have been made, and fillCells has
	// the names of the others.
	patternCells int
	fillCells    map[string]bool
}

func (r *Rule) about(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("layer %s: %w", r.label(), err)
}

func (r *Rule) label() string { return cmp.Or(r.Name, r.FillLayer.String()) }

// load stores the layout and its sketch. A bad rule ends it at the header.
func (c *chip) load(src layout.Source) error {
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if err := c.Write(record); err != nil {
			return err
		}
		if header, ok := record.(*layout.Header); ok {
			if err := validate(c.Rules, c.Check, header.Unit); err != nil {
				return err
			}
		}
		if c.stripper != nil && c.stripper.note(record) {
			return nil
		}
		return c.sketch.note(record)
	}), src)
	if err != nil {
		return err
	}
	if err := c.Finish(c.Limits); err != nil {
		return err
	}
	return c.sketch.finish(c.Limits)
}

// prepare finds the cell to fill.
func (c *chip) prepare() (err error) {
	if shard := c.Header.Shard; shard.Count > 1 {
		return fmt.Errorf("this is shard %d of %d, and fill must see all shapes; join the shards first", shard.Index, shard.Count)
	}
	c.top, err = c.Top(c.Cell)
	if err != nil {
		return &layout.InputError{Offset: -1, Err: err}
	}
	if len(c.Rules) == 0 {
		return nil
	}
	below := hierarchy.Below(c.top)
	for _, cell := range c.External() {
		if below[cell] {
			c.unmeasured = append(c.unmeasured, fmt.Sprintf("the undefined cell %.200q", cell.Name))
			c.Warnings.Add("cells that are placed but not defined count as empty, so fill may cover them", 1, func() string { return fmt.Sprintf("cell %.200q", cell.Name) })
		}
	}
	if c.top.Placed && !c.Check {
		c.Warnings.Add("the cell to fill is placed in others, whose shapes the fill does not avoid", 1, func() string { return fmt.Sprintf("cell %.200q", c.top.Name) })
	}
	return nil
}

// refuseNamedLayers keeps a fill layer from being one whose number a reader has
// made up, unless the rule fills that very layer.
func (c *chip) refuseNamedLayers(rules []Rule) error {
	for _, record := range c.Names {
		name, ok := record.(*layout.LayerName)
		if !ok {
			continue
		}
		layer, madeUp := name.NameOnly()
		for _, rule := range rules {
			if madeUp && layer == rule.FillLayer && !among(rule.Layers, layer) {
				return rule.about(fmt.Errorf("the fill layer %v is the number that the layer %.200q got when it was read; choose another, or give that layer a number of its own", layer, name.Name))
			}
		}
	}
	return nil
}

// A layersBox is the box around the top cell's shapes on some layers.
type layersBox struct {
	layers layout.LayerSet
	geom.Box
}

// area returns where a rule applies.
func (c *chip) area(rule *Rule) (geom.Box, error) {
	if rule.Area != (geom.Box{}) {
		return rule.Area, nil
	}
	for _, known := range c.boxes {
		if reflect.DeepEqual(known.layers, rule.Die) {
			return known.Box, nil
		}
	}
	from := c.sketch.Layout
	if c.sketch.turned && rule.Die.All() {
		from = c.Layout
	}
	boxes, err := extent.Of(from, func(e *layout.Element) bool {
		standIn := e.Layer == NoLayer() && !rule.Die.All()
		return e.Kind.HasArea() && rule.Die.Has(e.Layer) && !standIn && !c.stripper.strips(e)
	})
	if err != nil {
		return geom.Box{}, err
	}
	box := boxes[from.Node(c.top.Name).Index]
	switch {
	case box.Empty() && !rule.Die.All():
		return box, fmt.Errorf("cell %.200q has no shapes on the layers that mark the die; for a block, give %s", c.top.Name, rule.blockFlags())
	case box.Empty():
		return box, fmt.Errorf("cell %.200q has no shapes", c.top.Name)
	case box.Min.X == box.Max.X || box.Min.Y == box.Max.Y:
		return box, fmt.Errorf("the box around the shapes of cell %.200q has no area", c.top.Name)
	}
	c.boxes = append(c.boxes, layersBox{rule.Die, box})
	return box, nil
}

// blockFlags returns the flags under which the rule needs no marks of a whole die.
func (r *Rule) blockFlags() string {
	if r.Ring.All() {
		return "--die none or an --area"
	}
	return "--die none or an --area, and --ring none"
}

// write copies the layout, with the fill at the end of the top cell.
func (c *chip) write(dst layout.Sink) error {
	if err := c.WriteHead(dst); err != nil {
		return err
	}
	for _, cell := range c.Cells() {
		if err := c.WriteCell(c.stripper.filter(dst, cell), cell); err != nil {
			return err
		}
		if cell == c.top {
			if err := writeAdditions(dst, c.added); err != nil {
				return err
			}
		}
	}
	return nil
}
