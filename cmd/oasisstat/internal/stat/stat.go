// Package stat counts what a layout holds and finds where its bytes go. Flat
// counts come from how often each cell occurs, so nothing is flattened or
// unfolded. The layout is stored, on disk if it is large.
package stat

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

// Options adjust Run. The zero value works.
type Options struct {
	// NoBytes leaves out where the bytes go, which takes most of the time.
	NoBytes bool
	// Layers are those to count.
	Layers layout.LayerSet
	// Area asks for the merged flat area of each layer.
	Area bool
	// Tee, if not nil, is given every record as it is read.
	Tee   layout.Sink
	Store store.Options
}

// Run reads the layout that raw holds.
func Run(raw *cli.Input, options Options) (report *Report, err error) {
	var original *io.SectionReader // the input, if that is OASIS and all of it counts
	if head, _ := raw.Head(); bytes.HasPrefix(head, []byte(oasis.Magic)) && options.Layers.All() {
		if original, err = raw.Seekable(); err != nil {
			return nil, file.Named(raw.Name, err)
		}
	}
	src, err := raw.Layout()
	if err != nil {
		return nil, err
	}
	options.Store.Warnings = nil // What flattening would lose is no loss here.
	stored := store.New(options.Store)
	defer func() { err = errors.Join(err, stored.Close()) }()
	if err := layout.Copy(Both(options.Tee, stored), src); err != nil {
		return nil, err
	}
	if err := stored.Finish(options.Store.Limits); err != nil {
		return nil, err
	}
	// The bytes come first, so that a writer's tables are gone before the rows are made.
	var weighed *scale
	switch {
	case original != nil:
		weighed = newScale(ofInput, &stored.Graph)
		if err := weighed.weigh(original, options.Store.Limits, options.NoBytes); err != nil {
			return nil, file.Named(raw.Name, err)
		}
	case !options.NoBytes:
		if weighed, err = weighAsWritten(stored, options); err != nil {
			return nil, err
		}
	}
	c, err := count(stored, options.Layers)
	if err != nil {
		return nil, err
	}
	if options.Area {
		if err := c.measure(options.Store); err != nil {
			return nil, err
		}
	}
	report = c.Report
	report.File = raw.Name
	report.Format = src.Format()
	report.Compression = raw.Compression
	report.FileBytes = raw.Size()
	if original != nil {
		report.Repetitions = weighed.repetitions.rows()
	}
	if !options.NoBytes {
		weighed.report(c)
	}
	return report, nil
}

// Both returns a sink that writes to first, unless that is nil, and to second.
func Both(first, second layout.Sink) layout.Sink {
	if first == nil {
		return second
	}
	return layout.SinkFunc(func(record layout.Record) error {
		if err := first.Write(record); err != nil {
			return err
		}
		return second.Write(record)
	})
}

// OnLayers returns a sink that drops the elements of other layers.
func OnLayers(layers layout.LayerSet, dst layout.Sink) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok && !isOn(layers, e) {
			return nil
		}
		return dst.Write(record)
	})
}

func isOn(layers layout.LayerSet, e *layout.Element) bool {
	return layers.All() || e.Kind == layout.Placement || e.Kind.HasLayer() && layers.Has(e.Layer)
}

// weighAsWritten weighs the file that oasiswrite would make.
func weighAsWritten(stored *store.Layout, options Options) (_ *scale, err error) {
	written := spool.New(memory.Staged.Of(options.Store.Memory))
	defer func() { err = errors.Join(err, written.Close()) }()
	renamed, err := writeOASIS(written, stored, options)
	if err != nil {
		return nil, fmt.Errorf("cannot find the bytes as OASIS (--no-bytes leaves them out): %w", err)
	}
	s := newScale(ofWriter, &stored.Graph)
	for old, name := range renamed {
		s.renamed[name] = stored.Node(old)
	}
	return s, s.weigh(io.NewSectionReader(written, 0, written.Size()), options.Store.Limits, false)
}

// writeOASIS returns the names that the file has for the pattern cells.
func writeOASIS(w io.Writer, stored *store.Layout, options Options) (map[string]string, error) {
	var namer patternname.Namer
	writer := oasis.NewWriter(w, oasis.WriterOptions{Limits: options.Store.Limits, Memory: options.Store.Memory})
	defer writer.Discard()
	err := stored.WriteAll(OnLayers(options.Layers, layout.SinkFunc(func(record layout.Record) error {
		namer.Add(record)
		return writer.Write(record)
	})))
	if err != nil {
		return nil, err
	}
	return namer.Names(stored.Checker(), ""), writer.Close()
}
