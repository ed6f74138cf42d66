package spool

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Records is a spool of records. It is a layout.Sink that takes any order.
type Records struct {
	file    *File
	scratch []byte
}

// NewRecords returns an empty spool that keeps about budget bytes in memory.
func NewRecords(budget int64) *Records { return &Records{file: New(budget)} }

// Write appends a record.
func (r *Records) Write(record layout.Record) error {
	r.scratch = wire.AppendRecord(r.scratch[:0], record)
	_, err := r.file.Write(r.scratch)
	return err
}

// Size returns the offset at which the next record will start.
func (r *Records) Size() int64 { return r.file.Size() }

// Range returns the records between two offsets that Size gave.
func (r *Records) Range(from, to int64) layout.Source {
	if to-from <= pageSize {
		return r.small(from, to)
	}
	section := io.NewSectionReader(r.file, from, to-from)
	return source{wire.NewFrames(bufio.NewReaderSize(section, pageSize))}
}

// small reads a range in one piece, which costs a layout of many small cells
// far less than a buffered reader for each.
func (r *Records) small(from, to int64) layout.Source {
	unread := make([]byte, to-from)
	_, err := r.file.ReadAt(unread, from)
	return &smallSource{unread, err}
}

type smallSource struct {
	unread []byte
	err    error
}

func (s *smallSource) Next() (layout.Record, error) {
	if s.err != nil {
		return nil, s.err
	}
	if len(s.unread) == 0 {
		return nil, io.EOF
	}
	tag, tagBytes := binary.Uvarint(s.unread)
	length, lengthBytes := binary.Uvarint(s.unread[tagBytes:])
	rest := s.unread[tagBytes+lengthBytes:]
	s.unread = rest[length:]
	return wire.ParseRecord(tag, rest[:length], wire.Unlimited)
}

// Close frees the spool.
func (r *Records) Close() error { return r.file.Close() }

type source struct{ frames *wire.Frames }

func (s source) Next() (layout.Record, error) {
	tag, payload, _, err := s.frames.Next()
	if err != nil {
		return nil, err
	}
	return wire.ParseRecord(tag, payload, wire.Unlimited)
}
