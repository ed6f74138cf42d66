package compare

import (
	"context"
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

type cell = hierarchy.Node

// A stored layout comes with what must be known of all of it before any cell
// is compared.
type stored struct {
	*store.Layout
	options store.Options
	current *cell // that records are being added to

	kinds [layout.VendorElement + 1]bool
	// offGrid has, for each cell, the names of those that it places magnified or
	// at any angle.
	offGrid   map[*cell]map[string]bool
	magnifies bool
	oddWidths bool
	// forbidden says that some name or text has bytes that OASIS forbids, and
	// forbiddenValues that some property's value has.
	forbidden, forbiddenValues bool
	// ownProps says that the file or some cell has properties.
	ownProps bool
	// statedDefaults says that some text spells out a size or alignment that
	// GDSII implies.
	statedDefaults bool
	// long has, by its key, each group of polygons and paths that GDSII may split.
	long map[string]layout.Shape

	// summed has by Node.Index the fingerprint of the elements that a Verifier did
	// not store, and summedLosses what was left out of them.
	summed       container.List[sum]
	summedLosses layout.Warnings
}

func newStored(options Options) *stored {
	storing := store.Options{Memory: options.Memory, Limits: options.Limits}
	return &stored{
		Layout: store.New(storing), options: storing,
		offGrid: map[*cell]map[string]bool{}, long: map[string]layout.Shape{},
	}
}

// Write stores the next record.
func (s *stored) Write(record layout.Record) error {
	if e, ok := record.(*layout.Element); ok && e.Transform != e.Transform.Reduced() {
		// Equal angles must round alike when they are flattened.
		reduced := *e
		reduced.Transform = e.Transform.Reduced()
		record = &reduced
	}
	if err := s.Layout.Write(record); err != nil {
		return err
	}
	inNames, inValues := forbiddenBytes(record)
	s.forbidden = s.forbidden || inNames
	s.forbiddenValues = s.forbiddenValues || inValues
	switch r := record.(type) {
	case *layout.Header:
		s.ownProps = len(r.Props) > 0
	case *layout.Cell:
		s.ownProps = s.ownProps || len(r.Props) > 0
		s.current = s.Node(r.Name)
	case *layout.Element:
		if r.Kind < layout.Rect || r.Kind > layout.VendorElement {
			return r.Validate()
		}
		s.note(r)
	}
	return nil
}

func (s *stored) note(e *layout.Element) {
	s.kinds[e.Kind] = true
	s.magnifies = s.magnifies || e.Transform.Mag != 0
	s.oddWidths = s.oddWidths || e.Width%2 != 0
	s.statedDefaults = s.statedDefaults || e.Style.Defaults() != 0
	if !e.Transform.OnGrid() {
		if s.offGrid[s.current] == nil {
			s.offGrid[s.current] = map[string]bool{}
		}
		s.offGrid[s.current][e.Cell] = true
	}
	if mayBeSplit(&e.Shape) {
		s.long[groupOf(&e.Shape)] = layout.Shape{Layer: e.Layer, Props: e.Props}
	}
}

func (s *stored) finish() error { return s.Finish(s.options.Limits) }

// loadBoth reads two layouts at once. If one fails, the other stops.
func loadBoth(ctx context.Context, layouts [2]*stored, sources [2]layout.Source) error {
	loading, stop := context.WithCancel(ctx)
	defer stop()
	return both(func(i int) error {
		err := layout.Copy(layouts[i], pipe.Source(loading, sources[i]))
		if err == nil {
			err = layouts[i].finish()
		}
		if errors.Is(err, context.Canceled) && loading.Err() != nil {
			return ctx.Err() // Or else the other's error is the cause.
		}
		if err != nil {
			stop()
		}
		return err
	})
}

// derive returns a layout that write makes, and closes it with the comparison.
func (c *comparison) derive(write func(dst layout.Sink) error) (*stored, error) {
	derived := newStored(c.options)
	c.derived = append(c.derived, derived)
	if err := write(pipe.Sink(c.ctx, derived)); err != nil {
		return nil, err
	}
	return derived, derived.finish()
}
