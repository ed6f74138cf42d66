// Package store holds a whole layout for stages that need its cells in an
// order of their own. Elements stay in their byte form, in memory up to a
// budget and in a temporary file beyond it. It also has the one flattener.
package store

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust a Layout. The zero value works.
type Options struct {
	// Memory is the --memory of the whole process, or 0. The store keeps a
	// sixteenth of it.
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
	bodies  map[*hierarchy.Node]*body
	current *body
}

// A body says where a cell's records are, and how many copies they hold.
type body struct {
	from, to int64
	shapes   int64 // of all but placements
	placed   map[*hierarchy.Node]int64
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
		records = spool.NewRecords(memory.Budget(options.Memory) / 16)
	}
	return &Layout{
		options: options,
		records: records,
		bodies:  map[*hierarchy.Node]*body{},
	}
}

// Write adds the next record.
func (l *Layout) Write(record layout.Record) error {
	if err := l.Add(record); err != nil {
		return err
	}
	switch r := record.(type) {
	case *layout.Header:
		l.Header = r
		return nil
	case *layout.Cell:
		l.current = &body{from: l.records.Size(), to: l.records.Size()}
		l.bodies[l.Node(r.Name)] = l.current
		return nil
	case *layout.Element:
		if r.Kind != layout.Placement {
			l.current.shapes = intmath.Add(l.current.shapes, r.Count())
			break
		}
		if l.current.placed == nil {
			l.current.placed = map[*hierarchy.Node]int64{}
		}
		child := l.Node(r.Cell)
		l.current.placed[child] = intmath.Add(l.current.placed[child], r.Count())
	}
	if l.current == nil {
		l.Names = append(l.Names, record)
		return nil
	}
	err := l.records.Write(record)
	l.current.to = l.records.Size()
	return err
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
	if b := l.bodies[cell]; b != nil {
		return l.records.Range(b.from, b.to)
	}
	return l.records.Range(0, 0)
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

// FlatCounts returns for each defined cell how many shapes and texts it holds
// with all that it places.
func (l *Layout) FlatCounts() map[*hierarchy.Node]int64 {
	counts := map[*hierarchy.Node]int64{}
	for _, cell := range l.BottomUp() {
		b := l.bodies[cell]
		n := b.shapes
		for child, copies := range b.placed {
			n = intmath.Add(n, intmath.Mul(copies, counts[child]))
		}
		counts[cell] = n
	}
	return counts
}
