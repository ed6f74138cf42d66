// Package content is the one canonical form of what a cell holds, whatever the
// order and grouping of its source: one element for each shape and repetition,
// sorted by their bytes, with sorted positions. Equal content has equal bytes,
// which is how an archive finds equal cells and verifies its blocks.
package content

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Elements are the content of a cell, or of a part of one.
type Elements = []*layout.Element

// A Builder gathers copies. The zero value is ready.
type Builder struct {
	// Spend, if not nil, is told the memory of each new element, counted in copies.
	Spend func(int64)

	byKey map[string]*layout.Element
	rects map[rectKey]*layout.Element
	key   []byte
}

// elementCopies is how many copies take the memory of an element without points or strings.
const elementCopies = 8

type rectKey struct {
	layer layout.Layer
	size  geom.Point
}

func appendKey(b []byte, shape *layout.Shape, rep *layout.Repetition) []byte {
	return wire.AppendRepetition(wire.AppendShape(b, shape), rep)
}

// Element returns the element that gathers a shape's copies. Append to its At.
func (b *Builder) Element(shape *layout.Shape, rep *layout.Repetition) *layout.Element {
	b.key = appendKey(b.key[:0], shape, rep)
	e := b.byKey[string(b.key)]
	if e == nil {
		if b.byKey == nil {
			b.byKey = map[string]*layout.Element{}
		}
		if b.Spend != nil {
			b.Spend(elementCopies + int64(len(b.key)/16))
		}
		e = &layout.Element{Shape: *shape, Rep: rep}
		b.byKey[string(b.key)] = e
	}
	return e
}

// Add adds copies of a shape. It keeps the shape's slices, but not the positions.
func (b *Builder) Add(shape *layout.Shape, rep *layout.Repetition, at ...geom.Point) {
	e := b.Element(shape, rep)
	e.At = append(e.At, at...)
}

// AddAll adds elements.
func (b *Builder) AddAll(elements Elements) {
	for _, e := range elements {
		b.Add(&e.Shape, e.Rep, e.At...)
	}
}

// AddRect adds a rectangle without properties.
func (b *Builder) AddRect(layer layout.Layer, box geom.Box) {
	key := rectKey{layer, box.Size()}
	e := b.rects[key]
	if e == nil {
		if b.rects == nil {
			b.rects = map[rectKey]*layout.Element{}
		}
		e = b.Element(&layout.Shape{Kind: layout.Rect, Layer: layer, Size: key.size}, nil)
		b.rects[key] = e
	}
	e.At = append(e.At, box.Min)
}

// Elements returns the canonical form of all that was added.
func (b *Builder) Elements() Elements {
	elements := make(Elements, 0, len(b.byKey))
	for _, key := range slices.Sorted(maps.Keys(b.byKey)) {
		if e := b.byKey[key]; len(e.At) > 0 {
			SortPoints(e.At)
			elements = append(elements, e)
		}
	}
	return elements
}

// SortPoints sorts points in rows.
func SortPoints(points []geom.Point) {
	if slices.IsSortedFunc(points, geom.Point.Compare) {
		return
	}
	box := geom.Bounds(points)
	if size := box.Size(); len(points) < 256 || uint64(size.X|size.Y)>>32 != 0 {
		slices.SortFunc(points, geom.Point.Compare)
		return
	}
	keys := make([]uint64, len(points))
	for i, p := range points {
		keys[i] = uint64(p.Y-box.Min.Y)<<32 | uint64(p.X-box.Min.X)
	}
	new(container.Radix).Sort(keys)
	for i, key := range keys {
		points[i] = box.Min.Add(geom.Pt(int64(uint32(key)), int64(key>>32)))
	}
}

// Copies returns the number of positions.
func Copies(elements Elements) (n int64) {
	for _, e := range elements {
		n += int64(len(e.At))
	}
	return n
}

// Marshal returns the stream's records for canonical elements.
func Marshal(elements Elements) []byte {
	var b []byte
	for _, e := range elements {
		b = wire.AppendRecord(b, e)
	}
	return b
}

// Records parses the stream's records, without its magic and end.
func Records(b []byte, limits layout.Limits) ([]layout.Record, error) {
	var records []layout.Record
	for c := wire.NewCursor(b, limits); c.Len() > 0; {
		tag := c.Uint()
		payload := c.Bytes(c.Count(1))
		if err := c.Err(); err != nil {
			return nil, err
		}
		record, err := wire.ParseRecord(tag, payload, limits)
		if err != nil {
			return nil, err
		}
		records = append(records, record)
	}
	return records, nil
}

// Unmarshal undoes Marshal.
func Unmarshal(b []byte, limits layout.Limits) (Elements, error) {
	records, err := Records(b, limits)
	if err != nil {
		return nil, err
	}
	elements := make(Elements, len(records))
	for i, record := range records {
		e, ok := record.(*layout.Element)
		if !ok || e.Sample != nil {
			return nil, errors.New("another record stands where an element must be")
		}
		elements[i] = e
	}
	return elements, nil
}

// Subtract returns the copies of a that b lacks. Both are canonical, and so is the result.
func Subtract(a, b Elements) Elements {
	taken := make(map[string][]geom.Point, len(b))
	var key []byte
	for _, e := range b {
		key = appendKey(key[:0], &e.Shape, e.Rep)
		taken[string(key)] = e.At
	}
	var rest Elements
	for _, e := range a {
		key = appendKey(key[:0], &e.Shape, e.Rep)
		if at := subtractPoints(e.At, taken[string(key)]); len(at) > 0 {
			rest = append(rest, &layout.Element{Shape: e.Shape, Rep: e.Rep, At: at})
		}
	}
	return rest
}

func subtractPoints(a, b []geom.Point) []geom.Point {
	if len(b) == 0 {
		return a
	}
	var rest []geom.Point
	for _, p := range a {
		for len(b) > 0 && b[0].Compare(p) < 0 {
			b = b[1:]
		}
		if len(b) > 0 && b[0] == p {
			b = b[1:]
		} else {
			rest = append(rest, p)
		}
	}
	return rest
}

// Commonest returns the key with the highest count, the least by compare among equals.
func Commonest[K comparable](counts map[K]int, compare func(a, b K) int) (best K, count int) {
	for key, n := range counts {
		if cmp.Or(count-n, compare(key, best)) < 0 {
			best, count = key, n
		}
	}
	return best, count
}
