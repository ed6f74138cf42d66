package fill

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Run copies a layout from src to dst with fill added. Windows that end outside
// their bounds are no error: the report lists them.
func Run(dst layout.Sink, src layout.Source, options Options) (report Report, err error) {
	if len(options.Rules) == 0 {
		return report, layout.Copy(dst, src)
	}
	// Flattening only serves to measure here, so its warnings of loss do not apply.
	storing := store.Options{Memory: options.Memory, Limits: options.Limits}
	c := &chip{Layout: store.New(storing), Options: options, sketch: newSketch(options.Rules, storing)}
	defer func() { err = errors.Join(err, c.Close(), c.sketch.Close()) }()
	if err := c.load(src); err != nil {
		return report, err
	}
	if err := c.prepare(); err != nil {
		return report, err
	}
	report.Cell = c.top.Name
	for k := range options.Rules {
		layer, err := c.apply(&options.Rules[k])
		if err != nil {
			return report, c.about(&options.Rules[k], err)
		}
		report.Layers = append(report.Layers, layer)
	}
	return report, c.write(dst)
}

// A chip is the layout with the fill that has been made for it.
type chip struct {
	*store.Layout
	Options
	sketch *sketch
	top    *hierarchy.Node
	// box is that of the top cell's drawn shapes, once it has been needed.
	box   *geom.Box
	added []*addition
	// patterns counts the cells that have been made.
	patterns int
}

func (c *chip) about(rule *Rule, err error) error {
	return fmt.Errorf("layer %s: %w", cmp.Or(rule.Name, rule.FillLayer.String()), err)
}

// load stores the layout and its sketch. A bad rule ends it at the header.
func (c *chip) load(src layout.Source) error {
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if err := c.Write(record); err != nil {
			return err
		}
		if header, ok := record.(*layout.Header); ok {
			for k := range c.Rules {
				if err := c.Rules[k].validate(c.Check, header.Unit); err != nil {
					return c.about(&c.Rules[k], err)
				}
			}
		}
		return c.sketch.note(record)
	}), src)
	if err == nil {
		err = c.Finish(c.Limits)
	}
	if err == nil {
		err = c.sketch.finish(c.Limits)
	}
	return err
}

// prepare finds the cell to fill.
func (c *chip) prepare() (err error) {
	if shard := c.Header.Shard; shard.Count > 1 {
		return fmt.Errorf("this is shard %d of %d, and fill must see all shapes; join the shards first", shard.Index, shard.Count)
	}
	if c.top, err = c.Top(c.Cell); err != nil {
		return &layout.InputError{Offset: -1, Err: err}
	}
	below := hierarchy.Below(c.top)
	for _, cell := range c.External() {
		if below[cell] {
			c.Warnings.Add("cells that are placed but not defined count as empty, so fill may cover them", 1, func() string { return fmt.Sprintf("cell %.200q", cell.Name) })
		}
	}
	if c.top.Placed && !c.Check {
		c.Warnings.Add("the cell to fill is placed in others, whose shapes the fill does not avoid", 1, func() string { return fmt.Sprintf("cell %.200q", c.top.Name) })
	}
	return nil
}

// area returns where a rule applies.
func (c *chip) area(rule *Rule) (geom.Box, error) {
	if rule.Area != (geom.Box{}) {
		return rule.Area, nil
	}
	if c.box == nil {
		from := c.sketch.Layout
		if c.sketch.turned {
			from = c.Layout
		}
		boxes, err := extent.Boxes(from, func(e *layout.Element) bool { return e.Kind.HasArea() })
		if err != nil {
			return geom.Box{}, err
		}
		c.box = new(boxes[from.Node(c.top.Name)])
	}
	if c.box.Empty() {
		return *c.box, fmt.Errorf("cell %.200q has no shapes", c.top.Name)
	}
	return *c.box, nil
}

// write copies the layout, with the fill at the end of the top cell.
func (c *chip) write(dst layout.Sink) error {
	if err := c.WriteHead(dst); err != nil {
		return err
	}
	for _, cell := range c.Cells() {
		if err := c.WriteCell(dst, cell); err != nil {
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
