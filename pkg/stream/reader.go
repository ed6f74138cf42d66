package stream

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var errCut = errors.New("the stream ends early, without its end record; the stage before failed or the file is cut off")

// ReaderOptions adjust a Reader. The zero value works.
type ReaderOptions struct {
	Limits layout.Limits
}

// A Reader is a layout.Source that reads a stream.
type Reader struct {
	in     *bufio.Reader
	frames *wire.Frames
	limits layout.Limits
	order  hierarchy.Order
	offset int64 // of the record being read
	cell   string
	sum    uint32
	err    error
}

// NewReader returns a Reader of in, which holds one stream and nothing after it.
func NewReader(in io.Reader, options ReaderOptions) *Reader {
	buffered := bufio.NewReaderSize(in, flushSize)
	return &Reader{in: buffered, frames: wire.NewFrames(buffered), limits: options.Limits, err: options.Limits.Validate()}
}

// Next returns the next record, or io.EOF once the checksum has proved right.
func (r *Reader) Next() (layout.Record, error) {
	if r.err != nil {
		return nil, r.err
	}
	record, err := r.read()
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		err = errCut
		fallthrough
	case err != nil:
		r.err = &layout.InputError{Offset: r.offset, Cell: r.cell, Err: err}
	case record == nil:
		r.err = io.EOF
	}
	return record, r.err
}

// read returns the next record, or nil after a sound end record.
func (r *Reader) read() (layout.Record, error) {
	if r.offset == 0 {
		if err := r.readStart(); err != nil {
			return nil, err
		}
	}
	tag, payload, whole, err := r.frames.Next()
	if err != nil {
		r.offset += int64(len(whole))
		return nil, err
	}
	if tag == wire.TagEnd {
		return nil, r.readEnd(payload, whole)
	}
	record, err := r.parse(tag, payload)
	if errors.As(err, new(layout.UnsupportedError)) && r.isDamaged(whole) {
		return nil, errors.New("the stream was damaged on the way: this record makes no sense, and no right checksum follows")
	}
	if err != nil {
		return nil, err
	}
	r.count(whole)
	if header, ok := record.(*layout.Header); ok {
		if err := r.readAddCells(header); err != nil {
			return nil, err
		}
	}
	return record, nil
}

func (r *Reader) parse(tag uint64, payload []byte) (layout.Record, error) {
	record, err := wire.ParseRecord(tag, payload, r.limits)
	if err != nil {
		return nil, err
	}
	if err := r.order.Check(record); err != nil {
		return nil, err
	}
	switch record := record.(type) {
	case *layout.Cell:
		r.cell = record.Name
	case *layout.Element:
		err = wire.Normalize(record)
	}
	return record, err
}

// isDamaged reads on from a record to the checksum, which alone tells a damaged
// byte from what a later version writes.
func (r *Reader) isDamaged(record []byte) bool {
	sum := r.sum
	for {
		sum = crc32.Update(sum, crc32.IEEETable, record)
		tag, payload, whole, err := r.frames.Next()
		if err != nil {
			return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, wire.ErrLongNumber)
		}
		if tag == wire.TagEnd {
			return !endHolds(sum, payload, whole)
		}
		record = whole
	}
}

// endHolds reports whether an end record has the right checksum, given that of the bytes before it.
func endHolds(sum uint32, payload, whole []byte) bool {
	sum = crc32.Update(sum, crc32.IEEETable, whole[:len(whole)-len(payload)])
	return len(payload) == crc32.Size && binary.LittleEndian.Uint32(payload) == sum
}

// count moves past bytes that have been understood.
func (r *Reader) count(read []byte) {
	r.sum = crc32.Update(r.sum, crc32.IEEETable, read)
	r.offset += int64(len(read))
}

func (r *Reader) readAddCells(header *layout.Header) error {
	next, err := r.in.Peek(len(addCellsNote))
	if err != nil {
		r.offset += int64(len(next))
		return err
	}
	if string(next) != addCellsNote {
		return nil
	}
	header.AddCells = true
	r.count(next)
	_, err = r.in.Discard(len(next))
	return err
}

func (r *Reader) readStart() error {
	start := make([]byte, len(Magic)+1)
	if _, err := io.ReadFull(r.in, start); err != nil {
		return err
	}
	if string(start[:len(Magic)]) != Magic {
		return errors.New("not an oasispipe stream")
	}
	if v := start[len(Magic)]; v != version {
		return layout.UnsupportedError(fmt.Sprintf("stream version %d is unknown; a newer oasispipe may read it", v))
	}
	r.sum = crc32.ChecksumIEEE(start)
	r.offset = int64(len(start))
	return nil
}

func (r *Reader) readEnd(payload, whole []byte) error {
	r.cell = ""
	if !endHolds(r.sum, payload, whole) {
		return errors.New("the stream's checksum is wrong; it was damaged on the way")
	}
	r.offset += int64(len(whole))
	if _, err := r.in.ReadByte(); err == nil {
		return errors.New("bytes follow the end record; to join streams, give each to oasiswrite as a file")
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return r.order.End()
}
