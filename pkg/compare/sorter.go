package compare

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// mostRuns are merged at once. Each has a buffer.
const mostRuns = 64

// A sorter brings the parts of both sides into the order of their classes, through
// sorted runs on disk.
type sorter struct {
	room, used int64
	held       []entry
	spilled    *spool.Records
	runs       []run
}

// A run is where some sorted entries lie in the spool.
type run struct{ from, to int64 }

// An entry is a part with its positions. Its side travels in the field Piece.
type entry struct {
	*layout.Element
	key string // as in its class
}

func newEntry(e *layout.Element) entry { return entry{e, string(wire.AppendShape(nil, &e.Shape))} }

func (e entry) side() Side { return Side(e.Piece) }

func (e entry) compare(other entry) int {
	return cmp.Or(roughOrder(&e.Shape, &other.Shape), cmp.Compare(e.key, other.key))
}

func (e entry) bytes() int64 {
	points := len(e.At) + len(e.Points)
	if e.Rep != nil {
		points += len(e.Rep.Offsets)
	}
	return classBytes + 2*int64(len(e.key)) + 16*int64(points)
}

func newSorter(room int64) *sorter { return &sorter{room: room, spilled: spool.NewRecords(0)} }

func (s *sorter) close() error { return s.spilled.Close() }

func (s *sorter) add(on Side, e *layout.Element) error {
	added := newEntry(&layout.Element{Shape: e.Shape, At: e.At, Rep: e.Rep, Piece: layout.Axis(on)})
	s.held = append(s.held, added)
	s.used += added.bytes()
	if s.used < s.room {
		return nil
	}
	return s.spill()
}

func (s *sorter) spill() error {
	slices.SortFunc(s.held, entry.compare)
	from := s.spilled.Size()
	for _, e := range s.held {
		if err := s.write(e); err != nil {
			return err
		}
	}
	s.runs = append(s.runs, run{from, s.spilled.Size()})
	s.held, s.used = nil, 0
	return nil
}

func (s *sorter) write(e entry) error { return s.spilled.Write(e.Element) }

// each hands over all entries in order.
func (s *sorter) each(take func(entry) error) error {
	if err := s.spill(); err != nil {
		return err
	}
	for len(s.runs) > mostRuns {
		from := s.spilled.Size()
		if err := s.merge(s.runs[:mostRuns], s.write); err != nil {
			return err
		}
		s.runs = append(s.runs[mostRuns:], run{from, s.spilled.Size()})
	}
	return s.merge(s.runs, take)
}

// A head is the next entry of a run, with the rest.
type head struct {
	entry
	rest layout.Source
}

func (s *sorter) merge(runs []run, take func(entry) error) error {
	heads := container.Heap[head]{Less: func(a, b head) bool { return a.compare(b.entry) < 0 }}
	advance := func(rest layout.Source) error {
		record, err := rest.Next()
		if e, ok := record.(*layout.Element); ok {
			heads.Push(head{newEntry(e), rest})
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
	for _, r := range runs {
		if err := advance(s.spilled.Range(r.from, r.to)); err != nil {
			return err
		}
	}
	for heads.Len() > 0 {
		least := heads.Pop()
		if err := take(least.entry); err != nil {
			return err
		}
		if err := advance(least.rest); err != nil {
			return err
		}
	}
	return nil
}
