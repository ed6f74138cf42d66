package fill

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/encode"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/place"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// elements are made anew for each use, since they take far more memory than the
// arrays that they state.
type elements = iter.Seq[*layout.Element]

// An addition is fill as records.
type addition struct {
	// top goes into the top cell, and cells after it.
	top   []elements
	cells []layout.Record
	// flat are the same shapes without cells.
	flat []elements
	// drawn are more copies of one shape, which are unfolded only while in use.
	drawn []*layout.Sample
	shape layout.Shape
}

func rectangle(layer layout.Layer, size geom.Point) layout.Shape {
	return layout.Shape{Kind: layout.Rect, Layer: layer, Size: size}
}

func repeated(shape layout.Shape, g greedy.Group) *layout.Element {
	return &layout.Element{Shape: shape, At: []geom.Point{g.At}, Rep: g.Rep}
}

// onGroups returns a shape on each group of a fill, moved by an inset.
func onGroups(shape layout.Shape, fill *place.Fill, inset geom.Point) elements {
	return func(yield func(*layout.Element) bool) {
		for g := range fill.Groups() {
			g.At = g.At.Add(inset)
			if !yield(repeated(shape, g)) {
				return
			}
		}
	}
}

func (j *job) records(size geom.Point, fill place.Fill) *addition {
	a := &addition{shape: rectangle(j.FillLayer, size), drawn: fill.Samples}
	var placements, squares []*layout.Element
	for _, array := range fill.Irregular {
		name := j.patternName()
		placement := repeated(layout.Shape{Kind: layout.Placement, Cell: name}, array.Column)
		placements = append(placements, placement)
		a.cells = append(a.cells, &layout.Cell{Name: name, Pattern: true}, repeated(a.shape, array.Row))
		squares = append(squares, &layout.Element{Shape: a.shape, At: slices.Collect(placement.Copies()), Rep: array.Row.Rep})
	}
	regular := onGroups(a.shape, &fill, geom.Point{})
	a.top = []elements{regular, slices.Values(placements)}
	a.flat = []elements{regular, slices.Values(squares)}
	return a
}

// each visits some elements of the addition, and then its samples.
func (a *addition) each(parts []elements, visit func(*layout.Element) error) error {
	for _, part := range parts {
		for e := range part {
			if err := visit(e); err != nil {
				return err
			}
		}
	}
	for _, sample := range a.drawn {
		at, err := sample.Unfold()
		if err != nil {
			return err
		}
		if err := visit(&layout.Element{Shape: a.shape, At: at, Sample: sample}); err != nil {
			return err
		}
	}
	return nil
}

// patternName returns a name that no cell has. Writers replace it.
func (c *chip) patternName() string {
	for {
		c.patternCells++
		if name := fmt.Sprint("fill", c.patternCells); c.Node(name) == nil {
			return name
		}
	}
}

func writeAdditions(dst layout.Sink, additions []*addition) error {
	for _, a := range additions {
		if err := a.each(a.top, func(e *layout.Element) error { return dst.Write(e) }); err != nil {
			return err
		}
	}
	for _, a := range additions {
		for _, record := range a.cells {
			if err := dst.Write(record); err != nil {
				return err
			}
		}
	}
	return nil
}

// price fills in the bytes of a rule's additions, if they are asked for.
func (j *job) price(additions []*addition) (err error) {
	if !j.Price {
		return nil
	}
	j.report.Bytes, err = j.bytes(additions)
	if err != nil || j.Method != Random || j.Max {
		return err
	}
	// One seed, from which those of the samples follow, and a count for each.
	counts := binary.AppendUvarint(nil, j.Seed)
	var free []*addition
	for k, a := range additions {
		drawn := j.free[k].Empty()
		for _, sample := range a.drawn {
			counts = binary.AppendUvarint(counts, uint64(sample.Count))
			all := *sample
			all.Count = 0
			for _, b := range all.Free {
				all.Count += int64(bits.OnesCount8(b))
			}
			if err := (&place.Fill{Samples: []*layout.Sample{&all}}).Mark(drawn, true); err != nil {
				return err
			}
		}
		all := j.everySite(drawn)
		if err := j.hold(&all); err != nil {
			return err
		}
		free = append(free, j.records(drawn.Size, all))
	}
	bytes, err := j.bytes(free)
	bytes += int64(deflate.Estimate(counts)+7) / 8
	j.report.Operator = &OperatorReport{Bytes: bytes, BytesSaved: j.report.Bytes - bytes}
	return err
}

// bytes returns by how much additions make an empty OASIS file larger.
func (j *job) bytes(additions []*addition) (int64, error) {
	size := func(content []*addition) (int64, error) {
		return encode.Size(context.Background(), j.Limits, func(dst layout.Sink) error {
			return errors.Join(dst.Write(&layout.Header{Unit: j.Header.Unit}), dst.Write(&layout.Cell{Name: "TOP"}), writeAdditions(dst, content))
		})
	}
	empty, err := size(nil)
	if err != nil {
		return 0, err
	}
	filled, err := size(additions)
	return filled - empty, err
}
