package spool

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Records is a spool of records. It is a layout.Sink that takes any order.
//
// OASIS lets a run of elements share one list of offsets, for a byte each. Such a
// list is spooled once, and the elements that are read back share it again.
type Records struct {
	file    *File
	scratch []byte
	// list is the latest long list, and listBytes what it takes in its element.
	list      sharedList
	listBytes int
	spared    int64
}

// A sharedList is a repetition, and where the element lies that spells it out.
type sharedList struct {
	rep      *layout.Repetition
	from, to int64
}

const (
	// leastShared offsets take more room than a reference to them.
	leastShared = 16
	// mostScratch bytes are kept for the next record.
	mostScratch = 1 << 20
	// tagReference starts a frame with the from and to of a sharedList, which is that
	// of the element in the next frame. No record has this tag.
	tagReference = wire.TagEnd
)

// NewRecords returns an empty spool that keeps about budget bytes in memory.
func NewRecords(budget int64) *Records { return &Records{file: New(budget)} }

// Write appends a record.
func (r *Records) Write(record layout.Record) error {
	e, _ := record.(*layout.Element)
	switch {
	case !hasLongList(e):
		r.scratch = wire.AppendRecord(r.scratch[:0], record)
	case e.Rep == r.list.rep || r.list.rep != nil && slices.Equal(e.Rep.Offsets, r.list.rep.Offsets):
		r.spellWithReference(*e)
	default:
		r.scratch = wire.AppendRecord(r.scratch[:0], record)
		r.list = sharedList{e.Rep, r.Size(), r.Size() + int64(len(r.scratch))}
		r.listBytes = 0
	}
	_, err := r.file.Write(r.scratch)
	if cap(r.scratch) > mostScratch {
		r.scratch = nil
	}
	return err
}

func hasLongList(e *layout.Element) bool {
	return e != nil && e.Rep != nil && len(e.Rep.Offsets) >= leastShared
}

func (r *Records) spellWithReference(e layout.Element) {
	if r.listBytes == 0 {
		r.listBytes = len(wire.AppendRepetition(r.scratch[:0], e.Rep))
	}
	r.list.rep = e.Rep
	e.Rep, e.Sample = nil, nil
	r.scratch = append(r.scratch[:0], tagReference, 16)
	r.scratch = binary.LittleEndian.AppendUint64(r.scratch, uint64(r.list.from))
	r.scratch = binary.LittleEndian.AppendUint64(r.scratch, uint64(r.list.to))
	r.spared += int64(r.listBytes - len(r.scratch))
	r.scratch = wire.AppendRecord(r.scratch, &e)
}

// Size returns the offset at which the next record will start.
func (r *Records) Size() int64 { return r.file.Size() }

// UnsharedSize returns about the size that the spool would have if each element
// had its own list. The work of most stages grows with that.
func (r *Records) UnsharedSize() int64 { return r.Size() + r.spared }

// Close frees the spool.
func (r *Records) Close() error {
	r.list = sharedList{}
	return r.file.Close()
}

// Range returns the records between two offsets that Size gave.
func (r *Records) Range(from, to int64) layout.Source {
	s := &source{records: r, offset: from}
	if to-from > pageSize {
		s.frames = wire.NewFrames(bufio.NewReaderSize(io.NewSectionReader(r.file, from, to-from), pageSize))
		return s
	}
	// For many small cells, one read costs far less than a buffered reader each.
	s.unread = make([]byte, to-from)
	_, s.err = r.file.ReadAt(s.unread, from)
	return s
}

// A source takes its bytes from frames, or if that is nil from unread.
type source struct {
	records *Records
	frames  *wire.Frames
	unread  []byte
	err     error
	offset  int64 // of the next frame
	list    sharedList
}

func (s *source) Next() (layout.Record, error) {
	from := s.offset
	tag, payload, err := s.frame()
	if err != nil {
		return nil, err
	}
	if tag == tagReference {
		return s.nextWithList(int64(binary.LittleEndian.Uint64(payload)), int64(binary.LittleEndian.Uint64(payload[8:])))
	}
	record, err := wire.ParseRecord(tag, payload, wire.Unlimited)
	if e, _ := record.(*layout.Element); hasLongList(e) {
		s.list = sharedList{e.Rep, from, s.offset}
	}
	return record, err
}

// nextWithList returns the next element, with the list of the one between two offsets.
func (s *source) nextWithList(from, to int64) (layout.Record, error) {
	if s.list.rep == nil || s.list.from != from {
		owner, err := nextElement(s.records.Range(from, to))
		if err != nil {
			return nil, err
		}
		s.list = sharedList{owner.Rep, from, to}
	}
	e, err := nextElement(s)
	if err != nil {
		return nil, err
	}
	e.Rep = s.list.rep
	return e, nil
}

func nextElement(src layout.Source) (*layout.Element, error) {
	record, err := src.Next()
	e, _ := record.(*layout.Element)
	return e, err
}

func (s *source) frame() (tag uint64, payload []byte, err error) {
	switch {
	case s.frames != nil:
		tag, payload, whole, err := s.frames.Next()
		s.offset += int64(len(whole))
		return tag, payload, err
	case s.err != nil:
		return 0, nil, s.err
	case len(s.unread) == 0:
		return 0, nil, io.EOF
	}
	tag, tagBytes := binary.Uvarint(s.unread)
	length, lengthBytes := binary.Uvarint(s.unread[tagBytes:])
	start := tagBytes + lengthBytes
	end := start + int(length)
	payload = s.unread[start:end]
	s.unread = s.unread[end:]
	s.offset += int64(end)
	return tag, payload, nil
}
