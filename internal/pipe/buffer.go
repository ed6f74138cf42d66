package pipe

import (
	"io"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Buffer is records in memory. Its pointer is a layout.Sink.
type Buffer []layout.Record

// Write appends a record.
func (b *Buffer) Write(record layout.Record) error {
	*b = append(*b, record)
	return nil
}

// Pop removes the first record and returns it. The buffer must not be empty,
// and no longer keeps the record alive.
func (b *Buffer) Pop() layout.Record {
	record := (*b)[0]
	(*b)[0] = nil
	*b = (*b)[1:]
	return record
}

// Source returns the records from the first.
func (b Buffer) Source() layout.Source { return &bufferSource{b} }

type bufferSource struct{ unread Buffer }

func (s *bufferSource) Next() (layout.Record, error) {
	if len(s.unread) == 0 {
		return nil, io.EOF
	}
	record := s.unread[0]
	s.unread = s.unread[1:]
	return record, nil
}
