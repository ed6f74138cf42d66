package check

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// maxUnfold is how many copies of one kind of content are compared one by one.
const maxUnfold = 1 << 22

// A Reference is a library whose cells designs must use unchanged. Any number
// of runs may share it.
type Reference struct {
	name   string
	design *design
}

// LoadReference reads a library, which messages call by the name. Of the options
// it uses Memory, Limits and Warnings. Close it after use.
func LoadReference(name string, src layout.Source, options Options) (*Reference, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	stored, err := store.Load(src, store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings})
	if err != nil {
		return nil, err
	}
	if stored.Header.Shard.Count > 1 || len(stored.Cells()) == 0 {
		return nil, errors.Join(fmt.Errorf("%s has no cells, or is one shard of several", name), stored.Close())
	}
	return &Reference{name: name, design: newDesign(stored)}, nil
}

// Close frees the library's memory and temporary file.
func (r *Reference) Close() error { return r.design.Close() }

// A content is one part of a cell: the shapes or the texts of a layer, or the
// placements. All drawn shapes count as polygons.
type content struct {
	kind  layout.Kind
	layer string
}

// A version is a cell as one layout has it.
type version struct {
	*design
	cell *hierarchy.Node
}

// each calls visit for the elements that count, without what does not: their
// properties, the styles of texts and the numbers of layers.
func (v version) each(visit func(content, *layout.Element) error) error {
	return v.Dissolve(v.cell, func(e *layout.Element) error {
		part := content{e.Kind, v.label(e)}
		if e.Kind.HasArea() {
			part.kind = layout.Polygon
		} else if e.Kind != layout.Text && e.Kind != layout.Placement {
			return nil
		}
		bare := *e
		bare.Props = nil
		bare.Style = layout.TextStyle{}
		bare.Layer = layout.Layer{}
		return visit(part, &bare)
	})
}

// eachOf is like each for one content.
func (v version) eachOf(wanted content, visit func(*layout.Element) error) error {
	return v.each(func(part content, e *layout.Element) error {
		if part != wanted {
			return nil
		}
		return visit(e)
	})
}

func (v version) digests() (map[content]identity.Digest, error) {
	sums := map[content]*identity.Sum{}
	err := v.each(func(part content, e *layout.Element) error {
		if sums[part] == nil {
			sums[part] = &identity.Sum{Unfold: maxUnfold}
		}
		sums[part].Add(e)
		return nil
	})
	digests := map[content]identity.Digest{}
	for part, sum := range sums {
		digests[part] = sum.Digest(nil)
	}
	return digests, err
}

func (c *checker) checkLibrary() error {
	if c.tallies[Library] == nil {
		return nil
	}
	for _, cell := range c.Cells() {
		ref, original := c.original(cell)
		if ref == nil {
			continue
		}
		if unit := ref.design.Header.Unit; !dbunit.Same(c.Header.Unit, unit) {
			c.addUnplaced(Library, cell.Name, fmt.Sprintf("it cannot be compared with %s, whose database unit is %s um", ref.name, microns(1/unit)))
			continue
		}
		c.report.LibraryCells++
		if err := c.compare(version{c.design, cell}, version{ref.design, original}, ref.name); err != nil {
			return err
		}
	}
	return nil
}

// original returns the first reference that defines a cell's name, or nil.
func (c *checker) original(cell *hierarchy.Node) (*Reference, *hierarchy.Node) {
	for _, ref := range c.References {
		original := ref.design.Node(cell.Name)
		if original != nil && original.Cell != nil && !original.Dissolves() && cell.Name != layout.ContextCell {
			return ref, original
		}
	}
	return nil, nil
}

// A difference is a place that only one version of a cell has.
type difference struct {
	box  geom.Box
	what string
	// added says that the design has it, and the library does not.
	added bool
}

// compare adds one offence for a cell that differs. It looks closer only
// at the contents whose hashes differ.
func (c *checker) compare(ours, theirs version, library string) error {
	got, err := ours.digests()
	if err != nil {
		return err
	}
	want, err := theirs.digests()
	if err != nil {
		return err
	}
	if len(got) == 0 && len(want) > 0 {
		c.addUnplaced(Library, ours.cell.Name, "the cell is empty, unlike that of "+library)
		return nil
	}
	all := maps.Clone(got)
	maps.Copy(all, want)
	parts := slices.SortedFunc(maps.Keys(all), func(a, b content) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.layer, b.layer)) })
	var first difference
	var layer string
	places := 0
	for _, part := range parts {
		if got[part] == want[part] {
			continue
		}
		differ := c.differInCopies
		if part.kind == layout.Polygon {
			differ = c.differInArea
		}
		err := differ(ours, theirs, part, func(d difference) error {
			if places == 0 {
				first = d
				layer = part.layer
			}
			places++
			return nil
		})
		if err != nil {
			return err
		}
	}
	if places > 0 {
		c.addAt(Library, ours.cell, layer, first.box, first.describe(library, places))
	}
	return nil
}

func (d difference) describe(library string, places int) string {
	text := fmt.Sprintf("the cell lacks %s that it has in %s", d.what, library)
	if d.added {
		text = fmt.Sprintf("the cell has %s that it lacks in %s", d.what, library)
	}
	if places > 1 {
		text += fmt.Sprintf("; it differs in %d places", places)
	}
	return text
}

// differInArea forgives shapes that are cut or drawn otherwise but cover the same.
func (c *checker) differInArea(ours, theirs version, part content, emit func(difference) error) (err error) {
	layers := boolean.NewLayers(boolean.Options{Memory: c.Memory, Limits: c.Limits})
	defer func() { err = errors.Join(err, layers.Close()) }()
	// On layer 0 the design is the first operand, and on layer 1 the library is.
	add := func(first, second func(*layout.Element) error) func(*layout.Element) error {
		return func(e *layout.Element) error {
			swapped := *e
			swapped.Layer.Number = 1
			return errors.Join(first(e), second(&swapped))
		}
	}
	if err := ours.eachOf(part, add(layers.Add, layers.AddSecond)); err != nil {
		return err
	}
	if err := theirs.eachOf(part, add(layers.AddSecond, layers.Add)); err != nil {
		return err
	}
	found := false
	for number, added := range []bool{true, false} {
		_, err := layers.Combine(boolean.Not, layout.Layer{Number: uint64(number)}, func(p boolean.Polygon) error {
			found = true
			return emit(difference{geom.Bounds(p.Outer), "an area", added})
		})
		if err != nil {
			return err
		}
	}
	if found {
		return nil
	}
	_, err = layers.Differ(layout.Layer{}, 0, func(d boolean.Difference) error {
		return emit(difference{d.Box, "a sliver or a gap", true})
	})
	return err
}

// A mark is one copy of a text or a placement.
type mark struct {
	text      string
	transform geom.Transform
	at        geom.Point
}

// markBytes is what a mark takes in a list and a set that grow.
const markBytes = 256

func (c *checker) differInCopies(ours, theirs version, part content, emit func(difference) error) error {
	limits := c.Limits
	limits.Copies = cmp.Or(limits.Copies, int64(memory.Window(c.Memory, 2*markBytes, maxUnfold)))
	var lists [2][]mark
	sets := [2]map[mark]bool{{}, {}}
	for i, v := range []version{ours, theirs} {
		err := v.eachOf(part, func(e *layout.Element) error {
			if err := limits.CheckCopies(uint64(len(lists[i])) + uint64(e.Count())); err != nil {
				return &layout.InputError{Offset: -1, Cell: v.cell.Name, Err: err}
			}
			for at := range e.Copies() {
				m := mark{e.Text + e.Cell, e.Transform, at}
				lists[i] = append(lists[i], m)
				sets[i][m] = true
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	for i, list := range lists {
		for _, m := range list {
			if sets[1-i][m] {
				continue
			}
			if err := emit(difference{geom.Box{}.Add(m.at), fmt.Sprintf("a %v %.200q", part.kind, m.text), i == 0}); err != nil {
				return err
			}
		}
	}
	return nil
}
