package fill

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A StripReport counts what was removed.
type StripReport struct {
	// Shapes counts the shapes and texts in each cell once, however often it is placed.
	Shapes int64 `json:"shapes"`
	Cells  int64 `json:"cells"`
}

// A stripper removes old fill. The nil stripper removes nothing.
type stripper struct {
	layers []layout.Layer
	// contents has each cell by name, and current is the one being read.
	contents map[string]*content
	current  *content
	// below is the cell to fill and all that it places.
	below map[*hierarchy.Node]bool
}

// A content is what a cell holds beside placements.
type content struct {
	fill  int64
	other bool
	// emptied says that the cell goes.
	emptied bool
}

func newStripper(rules []Rule) (*stripper, error) {
	s := &stripper{contents: map[string]*content{}}
	for _, rule := range rules {
		if rule.FillLayer == NoLayer() {
			return nil, rule.about(errors.New("stripping needs a fill layer"))
		}
		isDesign := func(r Rule) bool { return among(r.Layers, rule.FillLayer) }
		if k := slices.IndexFunc(rules, isDesign); k >= 0 {
			return nil, rule.about(fmt.Errorf("the fill layer %v is also a layer of the design (%s), which stripping would remove", rule.FillLayer, rules[k].label()))
		}
		s.layers = append(s.layers, rule.FillLayer)
	}
	return s, nil
}

func (s *stripper) strips(e *layout.Element) bool {
	return s != nil && e.Kind.HasLayer() && slices.Contains(s.layers, e.Layer)
}

// drops reports whether the named cell goes.
func (s *stripper) drops(name string) bool {
	return s != nil && s.contents[name] != nil && s.contents[name].emptied
}

// note takes the next record of the layout, and reports whether that is fill.
func (s *stripper) note(record layout.Record) bool {
	switch r := record.(type) {
	case *layout.Cell:
		s.current = &content{}
		s.contents[r.Name] = s.current
	case *layout.Element:
		if s.strips(r) {
			s.current.fill = intmath.Add(s.current.fill, r.Count())
			return true
		}
		s.current.other = s.current.other || r.Kind != layout.Placement
	}
	return false
}

// settle finds the cells that held nothing but fill. One that was empty before
// stays, as does a cell that places it.
func (s *stripper) settle(l *store.Layout, top *hierarchy.Node) *StripReport {
	s.below = hierarchy.Below(top)
	report := &StripReport{}
	stays := func(cell *hierarchy.Node) bool { return !s.drops(cell.Name) }
	for _, cell := range l.BottomUp() {
		if !s.below[cell] {
			continue
		}
		c := s.contents[cell.Name]
		hadContent := c.fill > 0 || len(cell.Children) > 0
		c.emptied = cell != top && hadContent && !c.other && !slices.ContainsFunc(cell.Children, stays)
		report.Shapes = intmath.Add(report.Shapes, c.fill)
		if c.emptied {
			report.Cells++
		}
	}
	return report
}

// filter returns a sink for the records of a cell that passes on those that stay.
func (s *stripper) filter(dst layout.Sink, cell *hierarchy.Node) layout.Sink {
	if s == nil {
		return dst
	}
	dropped := s.drops(cell.Name)
	below := s.below[cell]
	return layout.SinkFunc(func(record layout.Record) error {
		goes := false
		switch r := record.(type) {
		case *layout.Cell, *layout.Separator:
			goes = dropped
		case *layout.Element:
			goes = below && s.strips(r) || r.Kind == layout.Placement && s.drops(r.Cell)
		}
		if goes {
			return nil
		}
		return dst.Write(record)
	})
}
