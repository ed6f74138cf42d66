package main

import (
	"cmp"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/internal/cli/plot"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// findings takes all changes to the marker file and the picture. It is nil if
// neither is wanted.
type findings struct {
	run     *cli.Run
	markers *markers.Writer
	// base has A's cells, and for a picture their elements too.
	base    *store.Layout
	changed map[string]bool

	picture io.Writer // or nil
	format  canvas.Format
	// marks are the changes as shapes, and spans says where those of each cell are.
	marks *spool.Records
	spans map[string][][2]int64
}

func newFindings(r *cli.Run) (_ *findings, err error) {
	if !r.IsSet("markers") && !r.IsSet("plot") {
		return nil, nil
	}
	f := &findings{run: r, changed: map[string]bool{}, spans: map[string][][2]int64{}}
	if f.markers, err = markers.Create(r); err != nil {
		return nil, err
	}
	if r.IsSet("plot") {
		if f.format, err = canvas.FormatOf(r.String("plot")); err != nil {
			return nil, err
		}
		if f.picture, err = r.CreateText(r.String("plot")); err != nil {
			return nil, err
		}
	}
	f.base = store.New(r.StoreOptions())
	f.marks = spool.NewRecords(memory.Staged.Of(r.Memory))
	return f, nil
}

func (f *findings) close() {
	if f != nil {
		_ = f.base.Close() // Both were only scratch.
		_ = f.marks.Close()
	}
}

// watch returns A's records, of which it keeps what it needs.
func (f *findings) watch(a layout.Source) layout.Source { return watched{a, f} }

type watched struct {
	layout.Source
	*findings
}

func (w watched) Next() (layout.Record, error) {
	record, err := w.Source.Next()
	switch {
	case err != nil:
		return nil, err
	case w.picture == nil:
		return record, w.base.Add(record)
	}
	return record, w.base.Write(record)
}

var sideNames = map[compare.Side]string{compare.A: "only in A", compare.B: "only in B", compare.Neither: "changed"}

func (f *findings) add(c compare.Change) error {
	f.changed[c.Cell] = true
	category := cmp.Or(c.Layer, "placements")
	if c.WholeCell {
		category = "cells"
	}
	marker := markers.Marker{Category: []string{category, sideNames[c.Side]}, Cell: c.Cell, Unit: c.Unit, Polygon: c.Polygon, Note: c.What}
	if c.Polygon == nil {
		marker.Boxes = []geom.Box{c.Box}
	}
	if err := f.markers.Add(marker); err != nil {
		return err
	}
	if f.picture == nil || c.WholeCell || c.Box.Empty() {
		return nil
	}
	return f.addMark(c)
}

// markLayer is where the changes of one side are drawn.
func markLayer(side compare.Side) layout.Layer {
	return layout.Layer{Number: math.MaxUint64, Type: math.MaxUint64 - uint64(side)}
}

func (f *findings) addMark(c compare.Change) error {
	corners := c.Box.Corners()
	points := corners[:]
	if c.Polygon != nil {
		points = c.Polygon[0]
	}
	// The comparison may be on a finer grid than A's.
	finer := int64(math.Round(c.Unit / f.base.Header.Unit))
	from := f.marks.Size()
	for _, side := range []compare.Side{compare.A, compare.B} {
		if c.Side != side && c.Side != compare.Neither {
			continue
		}
		outline := make([]geom.Point, len(points))
		for i, p := range points {
			outline[i] = geom.Pt(p.X/finer, p.Y/finer)
		}
		shape, at := layout.NewPolygon(markLayer(side), outline)
		if err := f.marks.Write(&layout.Element{Shape: shape, At: []geom.Point{at}}); err != nil {
			return err
		}
	}
	spans := f.spans[c.Cell]
	if n := len(spans); n > 0 && spans[n-1][1] == from {
		spans[n-1][1] = f.marks.Size()
	} else {
		f.spans[c.Cell] = append(spans, [2]int64{from, f.marks.Size()})
	}
	return nil
}

// top returns the cell of A to show the changes in: the chosen one, or the first
// top cell that has some.
func (f *findings) top(chosen string) string {
	tops := f.base.Tops()
	if chosen != "" || len(tops) == 0 {
		return chosen
	}
	for _, top := range tops {
		for below := range hierarchy.Below(top) {
			if f.changed[below.Name] {
				return top.Name
			}
		}
	}
	return tops[0].Name
}

func (f *findings) finish(options compare.Options, names [2]string) error {
	if f == nil {
		return nil
	}
	top := f.top(options.Cell)
	if f.markers != nil {
		f.markers.Top = top
	}
	if f.picture == nil {
		return nil
	}
	marked := pipe.Start(f.writeMarked)
	defer marked.Close()
	_, err := plot.Run(f.picture, marked, plot.Options{
		Format: f.format, Cell: top, Layers: options.Layers, Store: f.run.StoreOptions(),
		Marks: []plot.Mark{
			{Layer: markLayer(compare.A), Colour: canvas.Red, Text: "only in " + names[0] + " (A)"},
			{Layer: markLayer(compare.B), Colour: canvas.Colour(0), Text: "only in " + names[1] + " (B)"},
		},
	})
	return err
}

// writeMarked writes A with the marks in its cells.
func (f *findings) writeMarked(dst layout.Sink) error {
	if err := f.base.WriteHead(dst); err != nil {
		return err
	}
	for _, cell := range f.base.Cells() {
		if err := f.base.WriteCell(dst, cell); err != nil {
			return err
		}
		for _, span := range f.spans[cell.Name] {
			if err := layout.Copy(dst, f.marks.Range(span[0], span[1])); err != nil {
				return err
			}
		}
	}
	return nil
}
