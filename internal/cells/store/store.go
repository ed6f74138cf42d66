// Package store holds a whole layout for stages that need its cells in an
// order of their own. Elements stay in their byte form, in memory up to a
// budget and in a temporary file beyond it. It also has the one flattener.
package store

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust a Layout. The zero value works.
type Options struct {
	// Memory is the --memory of the whole process, or 0. The store keeps its
	// share of it.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
	// Spool, if not nil, holds the elements, so that layouts which are loaded one
	// after the other share one budget and one file. The caller closes it.
	Spool *spool.Records
}

// A Layout is a stored layout. Its methods may run at once.
type Layout struct {
	hierarchy.Graph
	Header *layout.Header
	// Names are the records between the header and the first cell.
	Names []layout.Record

	options Options
	records *spool.Records
	bodies  container.List[body] // by Node.Index
	current *hierarchy.Node
}

// A body says where a cell's records are, and how many copies they hold.
type body struct {
	from, to int64
	// shapes and positions count the copies and the At of all but placements.
	shapes, positions int64
}

// Load reads all of src. Close the layout after use.
func Load(src layout.Source, options Options) (*Layout, error) {
	l := New(options)
	err := layout.Copy(l, src)
	if err == nil {
		err = l.Finish(options.Limits)
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// New returns an empty layout to write records to. Call Finish after the last.
func New(options Options) *Layout {
	records := options.Spool
	if records == nil {
		records = spool.NewRecords(memory.Stored.Of(options.Memory))
	}
	return &Layout{options: options, records: records}
}

// Write adds the next record.
func (l *Layout) Write(record layout.Record) error {
	if err := l.Add(record); err != nil {
		return err
	}
	if l.bodies.Len() < l.Len() {
		l.bodies.Append(body{})
	}
	switch r := record.(type) {
	case *layout.Header:
		l.Header = r
		return nil
	case *layout.Cell:
		l.current = l.Node(r.Name)
		offset := l.records.Size()
		*l.body(l.current) = body{from: offset, to: offset}
		return nil
	case *layout.Element:
		l.body(l.current).count(r)
	}
	if l.current == nil {
		l.Names = append(l.Names, record)
		return nil
	}
	err := l.records.Write(record)
	l.body(l.current).to = l.records.Size()
	return err
}

func (b *body) count(e *layout.Element) {
	if e.Kind != layout.Placement {
		b.shapes = intmath.Add(b.shapes, e.Count())
		b.positions += int64(len(e.At))
	}
}

// Close frees the layout's memory and file.
func (l *Layout) Close() error {
	if l.options.Spool != nil {
		return nil
	}
	return l.records.Close()
}

// Body returns the records of a cell that follow its Cell record. An external
// cell has none.
func (l *Layout) Body(cell *hierarchy.Node) layout.Source {
	b := l.body(cell)
	return l.records.Range(b.from, b.to)
}

func (l *Layout) body(cell *hierarchy.Node) *body {
	if cell == nil {
		return &body{}
	}
	return l.bodies.At(int(cell.Index))
}

// Elements calls visit for each element of a cell.
func (l *Layout) Elements(cell *hierarchy.Node, visit func(*layout.Element) error) error {
	return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			return visit(e)
		}
		return nil
	}), l.Body(cell))
}

// Placements calls visit for each placement in a cell, with the cell that it places.
func (l *Layout) Placements(cell *hierarchy.Node, visit func(e *layout.Element, child *hierarchy.Node)) error {
	if len(cell.Children) == 0 {
		return nil
	}
	return l.Elements(cell, func(e *layout.Element) error {
		if e.Kind == layout.Placement {
			visit(e, l.Node(e.Cell))
		}
		return nil
	})
}

// WriteHead writes the header and the names.
func (l *Layout) WriteHead(dst layout.Sink) error {
	for _, record := range append([]layout.Record{l.Header}, l.Names...) {
		if err := dst.Write(record); err != nil {
			return err
		}
	}
	return nil
}

// WriteCell writes a defined cell with its body.
func (l *Layout) WriteCell(dst layout.Sink, cell *hierarchy.Node) error {
	if err := dst.Write(cell.Cell); err != nil {
		return err
	}
	return layout.Copy(dst, l.Body(cell))
}

// WriteAll writes the whole layout as it was read.
func (l *Layout) WriteAll(dst layout.Sink) error {
	if err := l.WriteHead(dst); err != nil {
		return err
	}
	for _, cell := range l.Cells() {
		if err := l.WriteCell(dst, cell); err != nil {
			return err
		}
	}
	return nil
}

// FlatCounts returns, by Node.Index, how many shapes and texts each cell holds
// with all that it places.
func (l *Layout) FlatCounts() ([]int64, error) {
	counts := make([]int64, l.Len())
	for _, cell := range l.BottomUp() {
		total := &counts[cell.Index]
		*total = l.body(cell).shapes
		err := l.Placements(cell, func(e *layout.Element, child *hierarchy.Node) {
			*total = intmath.Add(*total, intmath.Mul(e.Count(), counts[child.Index]))
		})
		if err != nil {
			return nil, err
		}
	}
	return counts, nil
}

// LayerName returns the first name that the layout gives to a layer, or "".
func (l *Layout) LayerName(layer layout.Layer) string {
	for _, record := range l.Names {
		if name, ok := record.(*layout.LayerName); ok && name.Covers(layer) {
			return name.Name
		}
	}
	return ""
}
