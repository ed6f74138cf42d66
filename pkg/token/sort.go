package token

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// smallArray is the most copies of a lattice that are cheaper one by one.
	smallArray = 64
	// mostUnfolded bounds what one element adds to the window.
	mostUnfolded = 1 << 20
	// foldedBytes is the window's room for elements that stay folded.
	foldedBytes = 16 << 20
)

// Sort is the layout.Stage that puts each cell's copies into an order that packs
// small: by layer and shape, then in rows. It unfolds lists and small arrays,
// and drops what only marks the order. It works in a window of about a million copies.
func Sort(dst layout.Sink, src layout.Source) error {
	s := sorter{dst: dst}
	if err := layout.Copy(&s, src); err != nil {
		return err
	}
	return s.flush()
}

type sorter struct {
	dst    layout.Sink
	single batch.Batch
	folded []*layout.Element
	bytes  int // of the folded
}

func (s *sorter) Write(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Separator:
		return nil
	case *layout.Note:
		if r.Tag < wire.FirstUserTag {
			return nil
		}
	case *layout.Cell:
		if err := s.flush(); err != nil {
			return err
		}
	case *layout.Element:
		if r.Sample == nil {
			return s.add(r)
		}
	}
	return s.dst.Write(record)
}

func (s *sorter) add(e *layout.Element) error {
	switch {
	case e.Rep == nil:
		s.single.Add(&e.Shape, e.At...)
	case e.Count() <= mostUnfolded && (e.Rep.Offsets != nil || e.Rep.Count() <= smallArray):
		s.single.Add(&e.Shape, slices.Collect(e.Copies())...)
	default:
		s.folded = append(s.folded, &layout.Element{Shape: e.Shape, At: slices.Clone(e.At), Rep: e.Rep})
		s.bytes += 512 + len(e.Text) + pointBytes*(len(e.At)+len(e.Points)+len(e.Rep.Offsets))
	}
	if s.single.Full() || s.bytes >= foldedBytes {
		return s.flush()
	}
	return nil
}

func (s *sorter) flush() error {
	elements := append(s.folded, s.single.Take()...)
	s.folded, s.bytes = nil, 0
	for _, e := range elements {
		slices.SortFunc(e.At, geom.Point.Compare)
	}
	slices.SortStableFunc(elements, func(a, b *layout.Element) int {
		return cmp.Or(a.Layer.Compare(b.Layer), cmp.Compare(a.Kind, b.Kind), a.At[0].Compare(b.At[0]))
	})
	for _, e := range elements {
		if err := s.dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}
