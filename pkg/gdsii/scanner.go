package gdsii

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/cells/violation"
)

// bufferSize holds several records of the greatest length.
const bufferSize = 256 << 10

// A scanner cuts a file into records.
type scanner struct {
	in     io.Reader
	buf    []byte
	unread []byte // the end of buf
	end    int64  // the offset in the file of the byte after unread

	// The current record. Its data is valid until the next.
	offset int64
	code   code
	data   []byte
}

// fill gets n unread bytes, or returns io.EOF.
func (s *scanner) fill(n int) error {
	if s.buf == nil {
		s.buf = make([]byte, bufferSize)
	}
	kept := copy(s.buf, s.unread)
	for {
		s.unread = s.buf[:kept]
		if kept >= n {
			return nil
		}
		got, err := s.in.Read(s.buf[kept:])
		kept += got
		s.end += int64(got)
		switch {
		case err == nil, got > 0 && errors.Is(err, io.EOF):
		case err == io.EOF: // A wrapped EOF is another layer's fault.
			return io.EOF
		default:
			return violation.ReadError{Err: err}
		}
	}
}

func (s *scanner) position() int64 { return s.end - int64(len(s.unread)) }

// scan moves to the next record.
func (s *scanner) scan() error {
	s.offset = s.position()
	if len(s.unread) < headSize {
		if err := s.fill(headSize); err != nil {
			return s.cut(err)
		}
	}
	size := int(binary.BigEndian.Uint16(s.unread))
	s.code = code(binary.BigEndian.Uint16(s.unread[2:]))
	if size < headSize || size%2 != 0 {
		return fmt.Errorf("a record cannot be %d bytes long; the file is damaged here", size)
	}
	if len(s.unread) < size {
		if err := s.fill(size); err != nil {
			return s.cut(err)
		}
	}
	s.data = s.unread[headSize:size]
	s.unread = s.unread[size:]
	return nil
}

func (s *scanner) cut(err error) error {
	if err != io.EOF { //nolint:errorlint // Only the bare one is the end.
		return err
	}
	return fmt.Errorf("the file ends early, at byte %d and without ENDLIB; it is cut off", s.end)
}

// expect moves to the next record, which must have this code.
func (s *scanner) expect(c code) error {
	if err := s.scan(); err != nil {
		return err
	}
	if s.code != c {
		return fmt.Errorf("%v where %v must be", s.code, c)
	}
	return nil
}

func (s *scanner) wrongSize(want int) error {
	return fmt.Errorf("%v has %d bytes of data, not %d", s.code, len(s.data), want)
}

// unpadded returns the data of a string record without the NULs at its end.
func (s *scanner) unpadded() []byte { return bytes.TrimRight(s.data, "\x00") }

// skipPadding reads to the end, which lets a decompressor check its sum. If a
// byte is not zero, it reports so, and the offset is that of the first.
func (s *scanner) skipPadding() (junk bool, err error) {
	for {
		if rest := bytes.TrimLeft(s.unread, "\x00"); !junk && len(rest) > 0 {
			junk = true
			s.offset = s.end - int64(len(rest))
		}
		s.unread = nil
		if err := s.fill(1); err == io.EOF { //nolint:errorlint // As in fill.
			return junk, nil
		} else if err != nil {
			return junk, err
		}
	}
}
