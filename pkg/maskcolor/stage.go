package maskcolor

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/conflict"
)

// Run copies src to dst, and adds to each top cell the merged, flat polygons of
// the layers on the datatypes of their masks.
func Run(dst layout.Sink, src layout.Source, options Options) (report Report, err error) {
	s := stage{Options: options, report: Report{Optimal: true}, numbers: map[uint64]bool{}}
	s.rule, err = options.rule()
	if err != nil {
		return report, err
	}
	if s.Datatypes == [4]uint64{} {
		s.Datatypes = [4]uint64{101, 102, 103, 104}
	}
	sorted := slices.Sorted(slices.Values(s.Datatypes[:]))
	if len(slices.Compact(sorted)) != len(s.Datatypes) {
		return report, fmt.Errorf("the four datatypes %v are not all different", s.Datatypes)
	}

	s.stored, err = store.Load(src, store.Options{Memory: s.Memory, Limits: s.Limits, Warnings: s.Warnings})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, s.stored.Close()) }()
	if err := s.write(dst); err != nil {
		return report, err
	}
	return s.report, nil
}

type stage struct {
	Options
	rule    conflict.Rule
	stored  *store.Layout
	numbers map[uint64]bool // of the layers that get masks
	report  Report
}

func (s *stage) write(dst layout.Sink) error {
	tops, err := s.tops()
	if err == nil {
		err = s.survey(hierarchy.Below(tops...))
	}
	if err == nil {
		err = s.stored.WriteHead(dst)
	}
	if err != nil {
		return err
	}
	isTop := map[*hierarchy.Node]bool{}
	for _, top := range tops {
		isTop[top] = true
	}
	elsewhere := s.shownOutside(isTop)
	for _, cell := range s.stored.Cells() {
		if err := s.stored.WriteCell(s.withoutMasks(dst, cell, elsewhere[cell]), cell); err != nil {
			return err
		}
		if isTop[cell] {
			if err := s.colourCell(dst, cell); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *stage) tops() ([]*hierarchy.Node, error) {
	if s.stored.Header.Shard.Count > 1 {
		return nil, errors.New("the layout is one shard of several, and its polygons conflict with the others'; join the shards first")
	}
	if s.Cell == "" {
		return s.stored.Tops(), nil
	}
	top, err := s.stored.Top(s.Cell)
	if err != nil {
		return nil, &layout.InputError{Offset: -1, Err: err}
	}
	return []*hierarchy.Node{top}, nil
}

func (s *stage) selects(e *layout.Element) bool { return e.Kind.HasArea() && s.Layers.Has(e.Layer) }

// survey finds the layer numbers that have shapes to colour.
func (s *stage) survey(used map[*hierarchy.Node]bool) error {
	for _, cell := range slices.Concat(s.stored.Cells(), s.stored.External()) {
		if !used[cell] {
			continue
		}
		if cell.Cell == nil {
			s.Warnings.Add("cells that are placed but not defined count as empty, and their shapes get no mask", 1,
				func() string { return fmt.Sprintf("cell %.200q", cell.Name) })
		}
		err := s.stored.Elements(cell, func(e *layout.Element) error {
			if s.selects(e) {
				s.numbers[e.Layer.Number] = true
			} else if e.Kind == layout.VendorGeometry && s.Layers.Has(e.Layer) {
				s.Warnings.AddElement("XGEOMETRY records have no known outline, and get no mask", cell.Name, e)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	if len(s.numbers) == 0 {
		s.Warnings.Add("there is nothing to colour", 1, func() string { return "no shape lies on the selected layers" })
	}
	return nil
}

// shownOutside returns the cells that the layout shows other than through the
// coloured ones.
func (s *stage) shownOutside(coloured map[*hierarchy.Node]bool) map[*hierarchy.Node]bool {
	shown := map[*hierarchy.Node]bool{}
	for _, cell := range slices.Backward(s.stored.BottomUp()) {
		if coloured[cell] || cell.Name == layout.ContextCell || cell.Placed && !shown[cell] {
			delete(shown, cell)
			continue
		}
		shown[cell] = true
		for _, child := range cell.Children {
			shown[child] = true
		}
	}
	return shown
}

// withoutMasks keeps the shapes of a cell from mixing with the new masks. If the
// cell is shown elsewhere, no mask takes the place of what is dropped there.
func (s *stage) withoutMasks(dst layout.Sink, cell *hierarchy.Node, elsewhere bool) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		switch {
		case !ok || !e.Kind.HasArea() || !s.numbers[e.Layer.Number] || !slices.Contains(s.Datatypes[:], e.Layer.Type):
			return dst.Write(record)
		case s.Replace && elsewhere && s.selects(e):
			return &layout.InputError{Offset: -1, Cell: cell.Name, Layer: &e.Layer,
				Err: fmt.Errorf("--replace would drop shapes that lie outside cell %.200q and so get no mask; choose other --datatypes", s.Cell)}
		case s.Replace && elsewhere:
			s.Warnings.AddElement("--replace drops shapes outside the coloured cell too", cell.Name, e)
			return nil
		case s.Replace:
			return nil
		}
		return &layout.InputError{Offset: -1, Cell: cell.Name, Layer: &e.Layer,
			Err: errors.New("a mask would go where there are shapes already; choose other --datatypes, or drop these with --replace")}
	})
}
