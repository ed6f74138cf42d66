// Package sealed tells which cells of a layout no stage may put new cells into:
//
//   - Those under a magnified or any-angle placement. Tools round at each level, so
//     a new one would move edges.
//   - An editor's library cells. KLayout makes them anew from the library, which
//     would leave their patterns as stray top cells.
//   - The editor's metadata itself.
//   - In a shard, those that are any of these in the whole layout.
package sealed

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Load stores a layout, and returns the names of its sealed cells with it.
func Load(src layout.Source, options store.Options) (*store.Layout, map[string]bool, error) {
	watched := &watch{src: src}
	stored, err := store.Load(watched, options)
	if err != nil {
		return nil, nil, err
	}
	return stored, watched.Names(stored), nil
}

type watch struct {
	Finder
	src layout.Source
}

func (w *watch) Next() (layout.Record, error) {
	record, err := w.src.Next()
	w.Add(record)
	return record, err
}

// A Finder is shown the records of a layout. The zero value is ready.
type Finder struct {
	open *layout.Cell
	// roots are sealed with all that they place.
	roots map[string]bool
}

// Add takes note of the next record.
func (f *Finder) Add(record layout.Record) {
	switch r := record.(type) {
	case *layout.Cell:
		f.open = r
		if r.Name == layout.ContextCell || slices.ContainsFunc(r.Props, linksToLibrary) {
			f.seal(r.Name)
		}
	case *layout.Note:
		if r.Tag == wire.SealedNote && f.open != nil {
			f.seal(f.open.Name)
		}
	case *layout.Element:
		if r.Kind == layout.Placement && !r.Transform.OnGrid() {
			f.seal(r.Cell)
		}
	}
}

func (f *Finder) seal(name string) {
	if f.roots == nil {
		f.roots = map[string]bool{}
	}
	f.roots[name] = true
}

// Names returns those of the sealed cells, once the same records are stored.
func (f *Finder) Names(stored *store.Layout) map[string]bool {
	var roots []*hierarchy.Node
	for name := range f.roots {
		roots = append(roots, stored.Node(name))
	}
	names := map[string]bool{}
	for cell := range hierarchy.Below(roots...) {
		names[cell.Name] = true
	}
	return names
}

func linksToLibrary(p layout.Property) bool { return p.Name == layout.ContextProperty }
