package edit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A choice is the cells of a layout that stay, and the content that some get from
// other layouts.
type choice struct {
	*step
	host *store.Layout
	kept names
	// replaced has for a cell of the host the cell whose content it gets.
	replaced map[*hierarchy.Node]donorCell
	donors   []*store.Layout

	names *nameSet
	// contents has the content of each name that a donor's cell may share.
	contents map[string]identity.Digest
	digests  map[*hierarchy.Node]identity.Digest
}

type donorCell struct {
	layout *store.Layout
	cell   *hierarchy.Node
}

// chooseCells keeps one cell, and replaces and drops others.
func (s *step) chooseCells(dst layout.Sink, l *store.Layout) (err error) {
	c := choice{
		step: s, host: l, kept: names{}, replaced: map[*hierarchy.Node]donorCell{},
		contents: map[string]identity.Digest{}, digests: map[*hierarchy.Node]identity.Digest{},
	}
	defer func() {
		for _, donor := range c.donors {
			err = errors.Join(err, donor.Close())
		}
	}()
	for _, r := range s.Replace {
		if err := c.addReplacement(r); err != nil {
			return err
		}
	}
	if err := c.keepCells(); err != nil {
		return err
	}
	// A replacement may place a cell that places it.
	var graph hierarchy.Graph
	checked := layout.SinkFunc(func(record layout.Record) error {
		if err := graph.Add(record); err != nil {
			return err
		}
		return dst.Write(record)
	})
	if err := c.write(checked); err != nil {
		return err
	}
	return graph.Finish(s.Limits)
}

func (c *choice) write(dst layout.Sink) error {
	l := c.host
	if err := c.kept.writeHead(dst, l); err != nil {
		return err
	}
	renamed := c.kept.sink(dst, l)
	for _, cell := range l.Cells() {
		if _, isReplaced := c.replaced[cell]; isReplaced || c.kept[cell] == "" {
			continue
		}
		if err := l.WriteCell(renamed, cell); err != nil {
			return err
		}
	}
	for _, donor := range c.donors {
		if err := c.writeDonor(dst, donor); err != nil {
			return err
		}
	}
	return nil
}

// keepCells finds the cells that are still placed.
func (c *choice) keepCells() error {
	tops := c.host.Tops()
	if c.Cell != "" {
		top, err := c.host.Top(c.Cell)
		if err != nil {
			return &layout.InputError{Offset: -1, Err: err}
		}
		tops = []*hierarchy.Node{top}
	}
	dropped := map[*hierarchy.Node]bool{}
	for _, text := range c.DropCells {
		_, found, err := c.find(text, allCells(c.host))
		if err != nil {
			return err
		}
		for _, cell := range found {
			dropped[cell] = true
		}
	}
	c.report.DroppedCells = int64(len(dropped))
	var keep func(*hierarchy.Node)
	keep = func(cell *hierarchy.Node) {
		if dropped[cell] || c.kept[cell] != "" {
			return
		}
		c.kept[cell] = cell.Name
		for _, child := range c.children(cell) {
			keep(child)
		}
	}
	for _, top := range tops {
		keep(top)
	}
	if len(c.kept) == 0 && len(dropped) > 0 {
		return errors.New("every top cell would be dropped, and with them all others")
	}
	if context := c.host.Node(layout.ContextCell); context != nil && c.Cell == "" {
		c.kept[context] = context.Name
	}
	c.names = newNameSet(slices.DeleteFunc(allCells(c.host), func(cell *hierarchy.Node) bool { return c.kept[cell] == "" })...)
	for _, donor := range c.donors {
		for _, cell := range donor.External() {
			c.names.taken[cell.Name] = true
		}
	}
	return nil
}

// children returns the cells of the host that one of them will place. For a
// replaced cell, those are the ones that its donor places but does not define.
func (c *choice) children(cell *hierarchy.Node) (children []*hierarchy.Node) {
	from, isReplaced := c.replaced[cell]
	if !isReplaced {
		return cell.Children
	}
	for below := range hierarchy.Below(from.cell) {
		if own := c.host.Node(below.Name); below.Cell == nil && own != nil {
			children = append(children, own)
		}
	}
	return children
}

func (c *choice) addReplacement(r Replacement) error {
	p, err := newPattern(r.Pattern)
	if err != nil {
		return err
	}
	found := p.among(allCells(c.host))
	if found == nil {
		return fmt.Errorf("there is no cell %.200q to replace; oasisstat lists the cells", r.Pattern)
	}
	donor, err := c.loadDonor(r.Source)
	if err != nil {
		return err
	}
	c.donors = append(c.donors, donor)
	for _, cell := range found {
		name := r.Cell
		if same := donor.Node(cell.Name); name == "" && (same != nil && same.Cell != nil || len(found) > 1) {
			name = cell.Name
		}
		content, err := donor.Top(name)
		if err != nil {
			return fmt.Errorf("the replacement for %.200q: %w", cell.Name, err)
		}
		c.replaced[cell] = donorCell{donor, content}
	}
	return nil
}

// loadDonor loads a layout in the host's units, and with its numbers for the
// layers that have only a name.
func (c *choice) loadDonor(src layout.Source) (*store.Layout, error) {
	converter := &step{Options: &Options{Unit: c.host.Header.Unit, Limits: c.Limits, Warnings: c.Warnings}}
	converted := pipe.Start(func(dst layout.Sink) error { return converter.scale(c.renumbering(dst), src) })
	donor, err := c.load(converted)
	converted.Close()
	c.report.RoundedPoints += converter.report.RoundedPoints
	return donor, err
}

func (c *choice) renumbering(dst layout.Sink) layout.Sink {
	numbers := map[layout.Layer]layout.Layer{}
	return layout.SinkFunc(func(record layout.Record) error {
		switch r := record.(type) {
		case *layout.LayerName:
			if own, nameOnly := r.NameOnly(); nameOnly {
				layer, found := c.hostLayer(r.Name)
				if !found {
					return fmt.Errorf("a replacement has the layer %.200q, which has only a name, and the layout has no such layer; give it a number first", r.Name)
				}
				numbers[own] = layer
			}
		case *layout.Element:
			if layer, found := numbers[r.Layer]; found && r.Kind.HasLayer() {
				moved := *r
				moved.Layer = layer
				record = &moved
			}
		}
		return dst.Write(record)
	})
}

func (c *choice) hostLayer(name string) (layout.Layer, bool) {
	for _, record := range c.host.Names {
		if n, ok := record.(*layout.LayerName); ok && n.Name == name {
			return onlyLayer(n)
		}
	}
	return layout.Layer{}, false
}

// writeDonor writes the replaced cells that take their content from a layout, and
// what they place.
func (c *choice) writeDonor(dst layout.Sink, donor *store.Layout) error {
	var receivers, children []*hierarchy.Node
	for _, cell := range allCells(c.host) {
		if from := c.replaced[cell]; from.layout == donor && c.kept[cell] != "" {
			receivers = append(receivers, cell)
			children = append(children, from.cell.Children...)
		}
	}
	needed := hierarchy.Below(children...)
	brought := presentNames(donor)
	renamed := brought.sink(dst, donor)
	for _, cell := range donor.BottomUp() {
		if !needed[cell] {
			continue
		}
		name, isNew, err := c.nameFor(donorCell{donor, cell})
		brought[cell] = name
		if err == nil && isNew {
			err = donor.WriteCell(renamed, cell)
		}
		if err != nil {
			return err
		}
	}
	for _, cell := range receivers {
		content := c.replaced[cell].cell
		if err := dst.Write(&layout.Cell{Name: cell.Name, Props: content.Cell.Props}); err != nil {
			return err
		}
		if err := layout.Copy(renamed, donor.Body(content)); err != nil {
			return err
		}
		c.report.ReplacedCells++
	}
	return nil
}

// nameFor returns the name that a donor's cell gets, and whether no cell of that
// name and content is there yet.
func (c *choice) nameFor(from donorCell) (name string, isNew bool, err error) {
	name = from.cell.Name
	digest, err := c.digest(from)
	if err != nil {
		return "", false, err
	}
	present, known := c.contents[name]
	if own := c.host.Node(name); !known && c.kept[own] != "" {
		if c.replaced[own] == from {
			return name, false, nil
		}
		present, err = c.digest(c.contentOf(own))
		if err != nil {
			return "", false, err
		}
	}
	if c.names.taken[name] && present == digest {
		return name, false, nil
	}
	if c.names.taken[name] {
		name = c.names.numbered(name + "$")
		if !from.cell.Dissolves() {
			c.Warnings.Add("a cell below a replacement is renamed, since another has its name", 1, func() string {
				return fmt.Sprintf("%.200q to %.200q", from.cell.Name, name)
			})
		}
	}
	c.names.taken[name] = true
	c.contents[name] = digest
	return name, true, nil
}

// contentOf returns the cell whose content a cell of the host will have.
func (c *choice) contentOf(cell *hierarchy.Node) donorCell {
	if from, isReplaced := c.replaced[cell]; isReplaced {
		return from
	}
	return donorCell{c.host, cell}
}

// digest hashes what a cell will hold, with all that it places.
func (c *choice) digest(of donorCell) (identity.Digest, error) {
	if digest, known := c.digests[of.cell]; known {
		return digest, nil
	}
	const mostUnfolded = 1 << 20
	sum := identity.Sum{Unfold: mostUnfolded}
	if of.cell.Cell == nil {
		sum.Add(&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: of.cell.Name}, At: origin()})
		return sum.Digest(nil), nil
	}
	err := of.layout.Elements(of.cell, func(e *layout.Element) error {
		if e.Kind != layout.Placement {
			sum.Add(e)
			return nil
		}
		child := donorCell{of.layout, of.layout.Node(e.Cell)}
		if of.layout == c.host {
			if c.kept[child.cell] == "" {
				return nil
			}
			child = c.contentOf(child.cell)
		}
		digest, err := c.digest(child)
		byContent := *e
		byContent.Cell = string(digest[:])
		sum.Add(&byContent)
		return err
	})
	c.digests[of.cell] = sum.Digest(of.cell.Cell.Props)
	return c.digests[of.cell], err
}
