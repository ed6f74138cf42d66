// Package sealed tells which cells of a layout no stage may put new cells into:
//
//   - Those under a magnified or any-angle placement. Tools round at each level, so
//     a new one would move edges.
//   - An editor's library cells. KLayout makes them anew from the library, which
//     would leave their patterns as stray top cells.
//   - The editor's metadata itself.
package sealed

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Load stores a layout, and returns the names of its sealed cells with it.
func Load(src layout.Source, options store.Options) (*store.Layout, map[string]bool, error) {
	watched := &watch{src: src, roots: map[string]bool{}}
	stored, err := store.Load(watched, options)
	if err != nil {
		return nil, nil, err
	}
	var roots []*hierarchy.Node
	for name := range watched.roots {
		roots = append(roots, stored.Node(name))
	}
	names := map[string]bool{}
	for cell := range hierarchy.Below(roots...) {
		names[cell.Name] = true
	}
	return stored, names, nil
}

// A watch notes the cells that are sealed with all that they place.
type watch struct {
	src   layout.Source
	roots map[string]bool
}

func (w *watch) Next() (layout.Record, error) {
	record, err := w.src.Next()
	switch r := record.(type) {
	case *layout.Cell:
		if r.Name == layout.ContextCell || slices.ContainsFunc(r.Props, linksToLibrary) {
			w.roots[r.Name] = true
		}
	case *layout.Element:
		if r.Kind == layout.Placement && !r.Transform.OnGrid() {
			w.roots[r.Cell] = true
		}
	}
	return record, err
}

func linksToLibrary(p layout.Property) bool { return p.Name == layout.ContextProperty }
