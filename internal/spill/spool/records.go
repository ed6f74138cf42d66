package spool

import (
	"bufio"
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
	section := io.NewSectionReader(r.file, from, to-from)
	return source{wire.NewFrames(bufio.NewReaderSize(section, int(min(to-from, pageSize))))}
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
