// Package filter is the stage behind the flags of oasisread: it flattens a
// layout, or narrows it to a cell or to layers. Flattening and choosing a cell
// store the layout, on disk if it is large; the rest hold one record.
package filter

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options say what to keep. The zero value keeps all.
type Options struct {
	// Flatten replaces each top cell's placements by their content.
	Flatten bool
	// Cell keeps only that cell and what it places.
	Cell           string
	Layers         layout.LayerSet
	DropTexts      bool
	DropProperties bool

	Limits   layout.Limits
	Warnings *layout.Warnings
}

// Run copies what the options keep from src to dst.
func Run(dst layout.Sink, src layout.Source, options Options) (err error) {
	if err := options.Limits.Validate(); err != nil {
		return err
	}
	if !options.Flatten && options.Cell == "" {
		return narrow(dst, src, options)
	}
	// The least budget keeps memory from growing with the number of shapes.
	stored := store.New(store.Options{Memory: memory.Least, Limits: options.Limits, Warnings: options.Warnings})
	defer func() { err = errors.Join(err, stored.Close()) }()
	if err := narrow(stored, src, options); err != nil {
		return err
	}
	if err := stored.Finish(options.Limits); err != nil {
		return err
	}
	tops := stored.Tops()
	if options.Cell != "" {
		top, err := stored.Top(options.Cell)
		if err != nil {
			return &layout.InputError{Offset: -1, Err: err}
		}
		tops = []*hierarchy.Node{top}
		stored.Header = withoutDeclaredTops(*stored.Header)
	}
	if options.Flatten {
		// Who flattens wants one cell, also from a writer that could fold arrays into more.
		header := *stored.Header
		header.KeepHierarchy, header.AddCells = true, false
		stored.Header = &header
		if context := stored.Node(layout.ContextCell); context != nil && options.Cell == "" {
			options.Warnings.Add("an editor's metadata is lost in flattening", 1, func() string { return "cell " + context.Name })
		}
	}
	if err := stored.WriteHead(dst); err != nil {
		return err
	}
	if options.Flatten {
		return flatten(dst, stored, tops)
	}
	return extract(dst, stored, tops[0])
}

// withoutDeclaredTops is for a layout that is left with one top cell.
func withoutDeclaredTops(header layout.Header) *layout.Header {
	header.Props = slices.DeleteFunc(slices.Clone(header.Props), func(p layout.Property) bool { return p.Name == layout.TopCellProperty })
	return &header
}

func extract(dst layout.Sink, stored *store.Layout, top *hierarchy.Node) error {
	wanted := hierarchy.Below(top)
	for _, cell := range stored.Cells() {
		if wanted[cell] {
			if err := stored.WriteCell(dst, cell); err != nil {
				return err
			}
		}
	}
	return nil
}

func flatten(dst layout.Sink, stored *store.Layout, tops []*hierarchy.Node) error {
	batched := &batch.Sink{Dst: dst}
	for _, top := range tops {
		if err := batched.Write(&layout.Cell{Name: top.Name, Props: top.Cell.Props}); err != nil {
			return err
		}
		if err := stored.Flatten(top, nil, func(e *layout.Element) error { return batched.Write(e) }); err != nil {
			return err
		}
	}
	return batched.Flush()
}

// narrow applies the options that need no more than the record at hand.
func narrow(dst layout.Sink, src layout.Source, options Options) error {
	if !options.DropProperties && !options.DropTexts && options.Layers.All() {
		return layout.Copy(dst, src)
	}
	var dropped *layout.Element // the latest
	var kept bool
	batched := &batch.Sink{Dst: dst} // Shapes become equal when their properties go.
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok && e.Kind.HasLayer() {
			if !options.Layers.Has(e.Layer) {
				dropped = e
				return nil
			}
			kept = true
			if options.DropTexts && e.Kind == layout.Text {
				return nil
			}
		}
		if !options.DropProperties {
			return dst.Write(record)
		}
		record = withoutProperties(record)
		if record == nil {
			return nil
		}
		return batched.Write(record)
	}), src)
	if err != nil {
		return err
	}
	if dropped != nil && !kept {
		options.Warnings.Add("no shape lies on the chosen layers; oasisstat lists the layers", 1, func() string { return "some lie on " + dropped.Layer.String() })
	}
	return batched.Flush()
}

// withoutProperties returns nil for a record that is there for its properties only.
func withoutProperties(record layout.Record) layout.Record {
	switch r := record.(type) {
	case *layout.Header:
		bare := *r
		bare.Props = nil
		return &bare
	case *layout.LayerName:
		if layer, nameOnly := r.NameOnly(); nameOnly { // That mark is no property of the user's.
			return layout.NameOnlyLayer(r.Name, layer)
		}
		return &layout.LayerName{Name: r.Name, Text: r.Text, Numbers: r.Numbers, Types: r.Types}
	case *layout.Name:
		if r.Table != layout.VendorNames {
			return nil
		}
		return &layout.Name{Text: r.Text, Attribute: r.Attribute, Number: r.Number}
	case *layout.Cell:
		return &layout.Cell{Name: r.Name, Pattern: r.Pattern}
	case *layout.Element:
		bare := *r
		bare.Props = nil
		return &bare
	}
	return record
}
