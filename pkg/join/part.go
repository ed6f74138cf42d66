package join

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A part is a stored input.
type part struct {
	*store.Layout
	Input
	// roots are the cells that were asked for.
	roots []*hierarchy.Node
	// uses has the cells below the roots, children first, and byIndex has the same.
	uses    []*use
	byIndex []*use
	// finals are the output's names of the cells by Index, and properties what the
	// part adds to the output's header. Both are set once all names are settled.
	finals     []string
	properties []layout.Property
	// layers has the layers that hold elements, and renumbered those that get
	// another number in the output.
	layers     map[layout.Layer]bool
	renumbered map[layout.Layer]layout.Layer
}

// A use is one part's cell, whether the part defines it or only places it.
type use struct {
	part *part
	cell *hierarchy.Node
	// name is nil for a pattern, and variant for an undefined cell.
	name    *name
	variant *variant
	// key stands in hashes for the content that placements of the cell will show.
	key key
	// hashing is set while its variant is being found.
	hashing bool
}

// load stores the inputs, one after the other.
func (j *joiner) load(dies []Die, elements *spool.Records) ([]*part, error) {
	var parts []*part
	for _, die := range dies {
		p := &part{Input: die.Input, layers: map[layout.Layer]bool{}}
		p.Layout = store.New(store.Options{Spool: elements, Limits: j.Limits})
		if err := layout.Copy(layout.SinkFunc(p.add), die.Source); err != nil {
			return nil, err
		}
		if err := p.Finish(j.Limits); err != nil {
			return nil, err
		}
		parts = append(parts, p)
		if err := agree(parts[0], p); err != nil {
			return nil, err
		}
		if err := p.choose(die.Cells); err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	return parts, nil
}

func (p *part) add(record layout.Record) error {
	if e, ok := record.(*layout.Element); ok && e.Kind.HasLayer() {
		p.layers[e.Layer] = true
	}
	return p.Write(record)
}

// choose finds the roots and the cells below them.
func (p *part) choose(cells []string) error {
	if p.Header.Shard.Count > 1 && (cells != nil || p.Prefix != "") {
		return errors.New("a shard takes no prefix and no choice of cells; join the shards first")
	}
	if cells == nil {
		p.roots = p.Tops()
	}
	for _, wanted := range cells {
		root, err := p.root(wanted)
		if err != nil {
			return err
		}
		p.roots = append(p.roots, root)
	}
	var below map[*hierarchy.Node]bool
	if cells != nil {
		below = hierarchy.Below(p.roots...)
	}
	p.byIndex = make([]*use, p.Len())
	for _, cell := range slices.Concat(p.External(), p.BottomUp()) {
		if cells != nil && !below[cell] {
			continue
		}
		if p.Prefix != "" && cell.Cell != nil {
			if other := p.Node(p.wanted(cell)); other != nil && other.Cell == nil {
				return fmt.Errorf("with its prefix, cell %.200q would take the place of the undefined cell %.200q", cell.Name, other.Name)
			}
		}
		u := &use{part: p, cell: cell}
		p.uses = append(p.uses, u)
		p.byIndex[cell.Index] = u
	}
	return nil
}

func (p *part) root(name string) (*hierarchy.Node, error) {
	if name != "" {
		return p.Top(name)
	}
	if tops := p.Tops(); len(tops) > 1 {
		return nil, fmt.Errorf("there are %d top cells, such as %.200q and %.200q; name the one to take", len(tops), tops[0].Name, tops[1].Name)
	}
	return p.Top("")
}

// useOf returns the cell of that name, or nil if it is not below the roots.
func (p *part) useOf(name string) *use {
	if cell := p.Node(name); cell != nil {
		return p.byIndex[cell.Index]
	}
	return nil
}

// wanted returns the name that a cell has in the output unless it clashes.
func (p *part) wanted(cell *hierarchy.Node) string {
	if cell.Cell == nil || cell.Dissolves() || cell.Name == layout.ContextCell {
		return cell.Name
	}
	return p.Prefix + cell.Name
}

// final returns the name that placements of the cell have in the output.
func (u *use) final() string {
	if u.variant == nil {
		return u.cell.Name
	}
	return u.variant.final
}

// translated returns e, or a copy of it on the output's layer that places its
// cell under the given name.
func (p *part) translated(e *layout.Element, cell string) *layout.Element {
	layer, moves := p.renumbered[e.Layer]
	moves = moves && e.Kind.HasLayer()
	if !moves && cell == e.Cell {
		return e
	}
	changed := *e
	changed.Cell = cell
	if moves {
		changed.Layer = layer
	}
	return &changed
}
