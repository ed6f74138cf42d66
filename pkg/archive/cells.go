package archive

import (
	"errors"
	"math/bits"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// addCells adds a layout's head and cells as parts.
func (w *Writer) addCells(m *newMember, src layout.Source) error {
	cells, err := store.Load(validSource{pipe.Source(w.ctx, src)}, store.Options{Memory: w.options.Memory, Limits: w.options.Limits})
	if err != nil {
		return err
	}
	return errors.Join(w.addStored(m, cells), cells.Close())
}

// A validSource refuses the elements that a Reader would.
type validSource struct{ layout.Source }

func (s validSource) Next() (layout.Record, error) {
	record, err := s.Source.Next()
	if e, ok := record.(*layout.Element); ok && err == nil {
		err = e.Validate()
	}
	return record, err
}

func (w *Writer) addStored(m *newMember, cells *store.Layout) error {
	w.blocks.fitParts(cells.Len())
	head := wire.AppendRecord(nil, cells.Header)
	for _, record := range cells.Names {
		head = wire.AppendRecord(head, record)
	}
	part, err := w.index.addElements("", string(head), nil, nil, false)
	if err != nil {
		return err
	}
	m.parts = append(m.parts, part)
	small := newLibrary(w.blocks.partLimit)
	for _, node := range cells.Cells() {
		if err := small.loadChildren(cells, node); err != nil {
			return err
		}
		c := cutter{writer: w, member: m, name: node.Name, library: small}
		if err := c.addCell(cells, node); err != nil {
			return err
		}
	}
	return nil
}

// A cutter turns one cell into parts that fit in memory.
type cutter struct {
	writer  *Writer
	member  *newMember
	name    string
	library *library
	// records go before the first part's elements.
	records strings.Builder
	// keepsArrays says that arrays of placements are the designer's, and stay as they are.
	keepsArrays bool
	// unfolding is the most copies of a repetition that are stored one by one.
	unfolding int64
}

// Repetitions are unfolded, since the models find better ones, unless that makes
// a cell larger than unfoldedCopies and than unfoldedRatio times its positions.
// A list that shapes share counts as positions of the first countedSharers.
const (
	unfoldedCopies = 8 << 20
	unfoldedRatio  = 16
	countedSharers = 16
)

func (c *cutter) addCell(cells *store.Layout, node *hierarchy.Node) error {
	nameless := *node.Cell
	nameless.Name = ""
	c.records.Write(wire.AppendRecord(nil, &nameless))
	c.keepsArrays = cells.Header.Origin == layout.GDSII

	// byLength sums the copies of repetitions by the length of their count in bits.
	var byLength [64]int64
	positions := int64(0)
	var list []geom.Point
	sharers := 0
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		switch record := record.(type) {
		case *layout.Note:
			c.records.Write(wire.AppendRecord(nil, record))
		case *layout.Element:
			positions += int64(len(record.At))
			if record.Rep == nil || c.isKept(record) {
				return nil
			}
			if !slices.Equal(record.Rep.Offsets, list) {
				list = record.Rep.Offsets
				sharers = 0
			}
			sharers++
			if sharers <= countedSharers {
				positions += int64(len(list))
			}
			length := bits.Len64(uint64(record.Rep.Count()))
			byLength[length] = intmath.Add(byLength[length], record.Count())
		}
		return nil
	}), cells.Body(node))
	if err != nil {
		return err
	}
	room := max(unfoldedCopies, unfoldedRatio*positions)
	for length, copies := range byLength[:32] {
		if copies > room {
			break
		}
		room -= copies
		c.unfolding = 1<<length - 1
	}
	return c.cut(func() layout.Source { return cells.Body(node) })
}

func (c *cutter) isKept(e *layout.Element) bool {
	return c.keepsArrays && e.Kind == layout.Placement && e.Rep.Offsets == nil
}

// visit hands on the elements of src, unfolded as far as they are to be, in pieces of bounded size.
func (c *cutter) visit(src layout.Source, take func(*layout.Element) error) error {
	const piece = 1 << 12
	return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		if !ok {
			return nil
		}
		rep := plainRepetition(e.Rep)
		positions := slices.Values(e.At)
		count := int64(len(e.At))
		if rep != nil && !c.isKept(e) && rep.Count() <= c.unfolding {
			rep = nil
			positions = e.Copies()
			count = e.Count()
		}
		at := make([]geom.Point, 0, min(count, piece))
		for p := range positions {
			if len(at) == piece {
				if err := take(&layout.Element{Shape: e.Shape, Rep: rep, At: at}); err != nil {
					return err
				}
				at = at[:0]
			}
			at = append(at, p)
		}
		return take(&layout.Element{Shape: e.Shape, Rep: rep, At: at})
	}), pipe.Source(c.writer.ctx, src))
}

// plainRepetition clears the steps that mean nothing.
func plainRepetition(r *layout.Repetition) *layout.Repetition {
	if r == nil {
		return nil
	}
	plain := *r
	if r.N <= 1 {
		plain.A = geom.Point{}
	}
	if r.M <= 1 {
		plain.B = geom.Point{}
	}
	return &plain
}

// shapeWeight returns how many copies take the memory of an element apart from its positions.
func shapeWeight(e *layout.Element) int64 {
	const plain, property, entriesPerCopy = 3, 1, 4
	entries := len(e.Points) + len(e.Text) + len(content.LastString(e.Props))
	if e.Rep != nil {
		entries += len(e.Rep.Offsets)
	}
	return int64(plain + property*len(e.Props) + entries/entriesPerCopy)
}

// A load is elements that are gathered for a part, with their weight in copies.
type load struct {
	content.Builder
	weight int64
}

func (l *load) add(e *layout.Element) {
	gathered := l.Element(&e.Shape, e.Rep)
	if len(gathered.At) == 0 {
		l.weight += shapeWeight(e)
	}
	gathered.At = append(gathered.At, e.At...)
	l.weight += int64(len(e.At))
}

// cut adds the elements of a source as one part, or else cuts them in two. Cuts
// lie on multiples of powers of two, so that a revision is cut in the same places.
func (c *cutter) cut(open func() layout.Source) error {
	limit := c.writer.blocks.partLimit
	gathered := &load{}
	bounds := geom.EmptyBox()
	err := c.visit(open(), func(e *layout.Element) error {
		bounds = bounds.Union(geom.Bounds(e.At))
		if gathered.weight <= limit {
			gathered.add(e)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case gathered.weight <= limit:
		return c.addPart(gathered.Elements())
	case bounds.Min == bounds.Max:
		return c.cutByCount(open())
	}
	budget := memory.Budget(c.writer.options.Memory) / 256
	halves := [2]*spool.Records{spool.NewRecords(budget), spool.NewRecords(budget)}
	err = c.split(open(), bounds, halves)
	for _, half := range halves {
		if err == nil {
			err = c.cut(func() layout.Source { return half.Range(0, half.Size()) })
		}
		err = errors.Join(err, half.Close())
	}
	return err
}

func (c *cutter) split(src layout.Source, bounds geom.Box, halves [2]*spool.Records) error {
	// The highest bit in which two coordinates differ tells the sides of the cut apart.
	const bias = geom.MaxCoord
	acrossX := bits.Len64(uint64((bounds.Min.X + bias) ^ (bounds.Max.X + bias)))
	acrossY := bits.Len64(uint64((bounds.Min.Y + bias) ^ (bounds.Max.Y + bias)))
	var sides [2][]geom.Point
	return c.visit(src, func(e *layout.Element) error {
		sides[0], sides[1] = sides[0][:0], sides[1][:0]
		for _, p := range e.At {
			v := p.Y
			if acrossX > acrossY {
				v = p.X
			}
			side := (v + bias) >> (max(acrossX, acrossY) - 1) & 1
			sides[side] = append(sides[side], p)
		}
		for side, at := range sides {
			if len(at) == 0 {
				continue
			}
			if err := halves[side].Write(&layout.Element{Shape: e.Shape, Rep: e.Rep, At: at}); err != nil {
				return err
			}
		}
		return nil
	})
}

// cutByCount cuts copies that all lie in one place.
func (c *cutter) cutByCount(src layout.Source) error {
	gathered := &load{}
	err := c.visit(src, func(e *layout.Element) error {
		if gathered.weight > c.writer.blocks.partLimit/2 {
			if err := c.addPart(gathered.Elements()); err != nil {
				return err
			}
			gathered = &load{}
		}
		gathered.add(e)
		return nil
	})
	if err != nil {
		return err
	}
	return c.addPart(gathered.Elements())
}

func (c *cutter) addPart(elements content.Elements) error {
	part, err := c.writer.index.addElements(c.name, c.records.String(), elements, c.library.placedBy(elements), false)
	c.records.Reset()
	c.member.parts = append(c.member.parts, part)
	return err
}
