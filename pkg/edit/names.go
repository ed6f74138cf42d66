package edit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// names has the new name of each cell. A cell that is to go has none.
type names map[*hierarchy.Node]string

func allCells(l *store.Layout) []*hierarchy.Node { return slices.Concat(l.Cells(), l.External()) }

func presentNames(l *store.Layout) names {
	n := names{}
	for _, cell := range allCells(l) {
		n[cell] = cell.Name
	}
	return n
}

// sink returns a sink for the records of a layout's cells that renames the cells
// and placements, and leaves out the placements of cells that go.
func (n names) sink(dst layout.Sink, l *store.Layout) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		switch r := record.(type) {
		case *layout.Cell:
			renamed := *r
			renamed.Name = n[l.Node(r.Name)]
			return dst.Write(&renamed)
		case *layout.Element:
			if r.Kind != layout.Placement {
				break
			}
			renamed := *r
			renamed.Cell = n[l.Node(r.Cell)]
			if renamed.Cell == "" {
				return nil
			}
			return dst.Write(&renamed)
		}
		return dst.Write(record)
	})
}

// writeHead writes what comes before the cells.
func (n names) writeHead(dst layout.Sink, l *store.Layout) error {
	l.Header = declareTops(*l.Header, func(name string) string { return n[l.Node(name)] })
	return l.WriteHead(dst)
}

func (n names) writeCells(dst layout.Sink, l *store.Layout) error {
	renamed := n.sink(dst, l)
	for _, cell := range l.Cells() {
		if n[cell] == "" {
			continue
		}
		if err := l.WriteCell(renamed, cell); err != nil {
			return err
		}
	}
	return nil
}

// name prunes and renames cells.
func (s *step) name(dst layout.Sink, l *store.Layout) error {
	n := presentNames(l)
	if err := s.rename(n, l); err != nil {
		return err
	}
	if s.Prune {
		if err := s.prune(n, l); err != nil {
			return err
		}
	}
	owners := map[string]*hierarchy.Node{}
	for _, cell := range allCells(l) {
		name := n[cell]
		if name == "" {
			continue
		}
		if other := owners[name]; other != nil {
			return fmt.Errorf("the cells %.200q and %.200q would both be named %.200q", other.Name, cell.Name, name)
		}
		owners[name] = cell
		if name != cell.Name {
			s.report.RenamedCells++
		}
	}
	if context := l.Node(layout.ContextCell); context != nil && s.report.RenamedCells > 0 {
		s.Warnings.Add("an editor's metadata is not updated for renamed cells", 1, func() string { return "cell " + context.Name })
	}
	if err := n.writeHead(dst, l); err != nil {
		return err
	}
	return n.writeCells(dst, l)
}

func (s *step) rename(n names, l *store.Layout) error {
	for _, r := range s.Rename {
		// An external cell is known by its name alone, so only that changes it.
		among := l.Cells()
		if cell := l.Node(r.Pattern); cell != nil {
			among = []*hierarchy.Node{cell}
		}
		p, found, err := s.find(r.Pattern, among)
		if err != nil {
			return err
		}
		if strings.Count(r.To, "*") > p.expression.NumSubexp() {
			return fmt.Errorf("the new name %.200q has more stars than %.200q has wildcards", r.To, r.Pattern)
		}
		for _, cell := range found {
			n[cell] = p.fill(r.To, cell.Name)
			if n[cell] == "" {
				return fmt.Errorf("the new name of cell %.200q would be empty", cell.Name)
			}
		}
	}
	for _, r := range s.Prefixes {
		_, found, err := s.find(r.Pattern, l.Cells())
		if err != nil {
			return err
		}
		for _, cell := range found {
			n[cell] = r.To + n[cell]
		}
	}
	return nil
}

// prune takes the names from placed cells that come to nothing. An external cell
// counts as something.
func (s *step) prune(n names, l *store.Layout) error {
	for _, cell := range l.BottomUp() {
		if !cell.Placed {
			continue
		}
		empty, err := n.isEmpty(l, cell)
		if err != nil {
			return err
		}
		if empty {
			delete(n, cell)
			s.report.PrunedCells++
		}
	}
	return nil
}

// isEmpty reports whether a cell holds nothing but placements of cells that go.
func (n names) isEmpty(l *store.Layout, cell *hierarchy.Node) (bool, error) {
	if slices.ContainsFunc(cell.Children, func(child *hierarchy.Node) bool { return n[child] != "" }) {
		return false, nil
	}
	empty := true
	err := l.Elements(cell, func(e *layout.Element) error {
		empty = empty && e.Kind == layout.Placement
		return nil
	})
	return empty, err
}
