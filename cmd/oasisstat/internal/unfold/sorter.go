package unfold

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A sorter orders copies by layer, shape and position. What does not fit in
// memory goes to sorted runs on disk, which it merges.
type sorter struct {
	room, used int64
	positions  map[string][]geom.Point // by key
	spilled    *spool.Records
	runs       [][2]int64 // where each starts and ends
}

func newSorter(room int64) *sorter {
	return &sorter{room: room, positions: map[string][]geom.Point{}, spilled: spool.NewRecords(room / 8)}
}

func (s *sorter) close() error { return s.spilled.Close() }

// keyPrefix is how many bytes of a key come before the shape's own.
const keyPrefix = 17

// keyOf returns bytes that sort as the shapes are to: placements first, then by layer.
func keyOf(shape *layout.Shape) string {
	key := make([]byte, 1, 64)
	if shape.Kind.HasLayer() {
		key[0] = 1
	}
	key = binary.BigEndian.AppendUint64(key, shape.Layer.Number)
	key = binary.BigEndian.AppendUint64(key, shape.Layer.Type)
	return string(wire.AppendShape(key, shape))
}

// add adds a shape at the positions of an element's copies, moved by shift.
func (s *sorter) add(shape *layout.Shape, shift geom.Point, e *layout.Element) error {
	const keyBytes, pointBytes = 100, 24
	key := keyOf(shape)
	return inChunks(e, func(at []geom.Point) error {
		list := s.positions[key]
		if list == nil {
			s.used += keyBytes + int64(len(key))
		}
		for _, p := range at {
			list = append(list, p.Add(shift))
		}
		s.positions[key] = list
		s.used += pointBytes * int64(len(at))
		if s.used < s.room {
			return nil
		}
		return s.spill()
	})
}

func (s *sorter) spill() error {
	from := s.spilled.Size()
	err := s.writeSorted(s.spilled)
	s.runs = append(s.runs, [2]int64{from, s.spilled.Size()})
	return err
}

// writeSorted writes what is in memory, and forgets it.
func (s *sorter) writeSorted(dst layout.Sink) error {
	for _, key := range slices.Sorted(maps.Keys(s.positions)) {
		shape := wire.ParseShape(key[keyPrefix:])
		slices.SortFunc(s.positions[key], geom.Point.Compare)
		for at := range slices.Chunk(s.positions[key], chunk) {
			if err := dst.Write(&layout.Element{Shape: shape, At: at}); err != nil {
				return err
			}
		}
	}
	s.positions = map[string][]geom.Point{}
	s.used = 0
	return nil
}

// drain writes all copies in order, and leaves the sorter empty.
func (s *sorter) drain(dst layout.Sink) error {
	if len(s.runs) == 0 {
		return s.writeSorted(dst)
	}
	if err := s.spill(); err != nil {
		return err
	}
	heads := container.Heap[*head]{Less: func(a, b *head) bool {
		return cmp.Or(cmp.Compare(a.key, b.key), a.at[0].Compare(b.at[0])) < 0
	}}
	for _, run := range s.runs {
		h := &head{run: s.spilled.Range(run[0], run[1])}
		more, err := h.refill()
		if err != nil {
			return err
		}
		if more {
			heads.Push(h)
		}
	}
	s.runs = nil
	return merge(dst, &heads)
}

// A head is the copies of a run that are next.
type head struct {
	run   layout.Source
	key   string
	shape *layout.Shape
	at    []geom.Point
}

// refill reads on if need be, and reports whether the run has more copies.
func (h *head) refill() (bool, error) {
	if len(h.at) > 0 {
		return true, nil
	}
	record, err := h.run.Next()
	e, ok := record.(*layout.Element)
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	if !ok {
		return false, err
	}
	*h = head{run: h.run, key: keyOf(&e.Shape), shape: &e.Shape, at: e.At}
	return true, nil
}

func merge(dst layout.Sink, heads *container.Heap[*head]) error {
	for heads.Len() > 0 {
		key := heads.Least().key
		e := &layout.Element{Shape: *heads.Least().shape}
		for heads.Len() > 0 && heads.Least().key == key && len(e.At) < chunk {
			h := heads.Least()
			e.At = append(e.At, h.at[0])
			h.at = h.at[1:]
			more, err := h.refill()
			switch {
			case err != nil:
				return err
			case more:
				heads.Replace(h)
			default:
				heads.Pop()
			}
		}
		if err := dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}
