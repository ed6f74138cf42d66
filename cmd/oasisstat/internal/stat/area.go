package stat

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// measure adds the merged flat area and the density of each layer. Several top
// cells count side by side.
func (c *census) measure(options store.Options) error {
	for _, row := range c.layers {
		row.Area, row.Density = new(float64), new(float64)
	}
	var boxes float64
	for _, top := range c.stored.Tops() {
		if box := c.cells[top.Index].Box; box != nil {
			boxes += float64(float64(box[2]-box[0]) * float64(box[3]-box[1]))
		}
		if err := c.addAreas(top, options); err != nil {
			return err
		}
	}
	for _, row := range c.layers {
		if boxes > 0 {
			*row.Density = *row.Area / boxes
		}
	}
	return nil
}

func (c *census) addAreas(top *hierarchy.Node, options store.Options) (err error) {
	shapes := boolean.NewLayers(boolean.Options{Memory: options.Memory, Limits: options.Limits})
	defer func() { err = errors.Join(err, shapes.Close()) }()
	drawn := func(e *layout.Element) bool {
		return e.Kind == layout.Placement || e.Kind.HasArea() && c.chosen.Has(e.Layer)
	}
	if err := c.stored.Flatten(top, drawn, shapes.Add); err != nil {
		return err
	}
	for _, layer := range shapes.List() {
		_, err := shapes.Pieces(layer, 0, func(piece boolean.Polygon, _ bool) error {
			*c.layers[layer].Area += piece.Area()
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
