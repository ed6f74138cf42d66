package content

import (
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Library gives the content of the small cells of a layout, by name. An
// encoder learns from it; no decoder needs it.
type Library map[string]Elements

// Boxes returns the box around a cell's own shapes on each layer.
func Boxes(elements Elements) map[layout.Layer]geom.Box {
	boxes := map[layout.Layer]geom.Box{}
	for _, e := range elements {
		if !e.Kind.HasArea() {
			continue
		}
		box := e.Extent()
		if known, ok := boxes[e.Layer]; ok {
			box = box.Union(known)
		}
		boxes[e.Layer] = box
	}
	return boxes
}
