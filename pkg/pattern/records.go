package pattern

import (
	"context"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// markHeader tells later stages whether they may add cells.
func markHeader(dst layout.Sink, keepHierarchy bool) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		r, ok := record.(*layout.Header)
		if !ok {
			return dst.Write(record)
		}
		header := *r
		header.KeepHierarchy = keepHierarchy
		header.AddCells = !keepHierarchy
		return dst.Write(&header)
	})
}

func count(copies *int64, record layout.Record) {
	if e, ok := record.(*layout.Element); ok {
		*copies = intmath.Add(*copies, e.Count())
	}
}

// A countingSource counts the copies that are read.
type countingSource struct {
	src    layout.Source
	copies *int64
}

func (c countingSource) Next() (layout.Record, error) {
	record, err := c.src.Next()
	count(c.copies, record)
	return record, err
}

// countingSink counts the copies that are written.
func countingSink(dst layout.Sink, copies *int64) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		count(copies, record)
		return dst.Write(record)
	})
}

func eachElement(ctx context.Context, src layout.Source, visit func(*layout.Element) error) error {
	return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			return visit(e)
		}
		return nil
	}), pipe.Source(ctx, src))
}

// writeCell writes a cell, or more of one if cell is nil. It empties elements.
func writeCell(dst layout.Sink, cell *layout.Cell, kept []layout.Record, elements []*layout.Element) error {
	if cell != nil {
		if err := dst.Write(cell); err != nil {
			return err
		}
	}
	for _, record := range kept {
		if err := dst.Write(record); err != nil {
			return err
		}
	}
	for i, e := range elements {
		elements[i] = nil
		if err := dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}
