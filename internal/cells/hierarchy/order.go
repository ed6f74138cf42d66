// Package hierarchy checks what no single record shows: the order of records,
// and that cells are defined once and do not place themselves. A Checker
// does just that, in 50 bytes a cell. A Graph also keeps the cells, to walk them,
// in 200. Both grow with the distinct pairs of parent and child too.
package hierarchy

import (
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An Order checks that records come in the order that package layout states.
type Order struct{ started, inCell bool }

// Add checks the next record.
func (o *Order) Add(record layout.Record) error {
	header, isHeader := record.(*layout.Header)
	if isHeader == o.started {
		return errors.New("a layout has one header, as its first record")
	}
	switch r := record.(type) {
	case nil:
		return errors.New("a record is nil")
	case *layout.Header:
		o.started = true
		return checkHeader(header)
	case *layout.LayerName, *layout.Name:
		if o.inCell {
			return errors.New("layer names and other names must come before the first cell")
		}
	case *layout.Cell:
		o.inCell = true
	case *layout.Element:
		if !o.inCell {
			return fmt.Errorf("%v outside any cell", r.Kind)
		}
	}
	return nil
}

// Check is Add, and also holds the record to the rules for its own fields.
func (o *Order) Check(record layout.Record) error {
	if err := o.Add(record); err != nil {
		return err
	}
	switch r := record.(type) {
	case *layout.Element:
		return r.Validate()
	case *layout.Note:
		if r.Tag%2 == 0 || r.Tag == 1 {
			return fmt.Errorf("a note cannot have the tag %d", r.Tag)
		}
	}
	return nil
}

// End checks that the layout may end here.
func (o *Order) End() error {
	if !o.started {
		return errors.New("the layout has no header")
	}
	return nil
}

func checkHeader(h *layout.Header) error {
	if !(h.Unit > 0) || math.IsInf(h.Unit, 0) {
		return fmt.Errorf("unit %v is not a positive number", h.Unit)
	}
	if s := h.Shard; s.Index > s.Count || s.Index == 0 && s.Count != 0 {
		return fmt.Errorf("there is no shard %d of %d", s.Index, s.Count)
	}
	return nil
}
