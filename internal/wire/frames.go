package wire

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// ErrLongNumber is the one fault that Frames can see, besides an early end.
var ErrLongNumber = errors.New("a record's tag or length has more than 64 bits")

// Frames splits bytes into records.
type Frames struct {
	in  *bufio.Reader
	buf []byte
}

// NewFrames returns a Frames that reads from in.
func NewFrames(in *bufio.Reader) *Frames { return &Frames{in: in} }

// Next returns the next record's tag and payload, and all its bytes, valid
// until the next call. It returns io.EOF only where a record would start.
func (f *Frames) Next() (tag uint64, payload, whole []byte, err error) {
	f.buf = f.buf[:0]
	if tag, err = f.number(); err != nil {
		return 0, nil, f.buf, err
	}
	left, err := f.number()
	if err != nil {
		return 0, nil, f.buf, err
	}
	head := len(f.buf)
	for left > 0 {
		// The buffer at most doubles, so a false length cannot make it grow far.
		have := len(f.buf)
		want := int(min(left, uint64(max(have, 64<<10))))
		f.buf = slices.Grow(f.buf, want)
		n, err := io.ReadFull(f.in, f.buf[have:have+want])
		f.buf = f.buf[:have+n]
		if err != nil {
			return 0, nil, f.buf, f.early(err)
		}
		left -= uint64(want)
	}
	return tag, f.buf[head:], f.buf, nil
}

func (f *Frames) number() (uint64, error) {
	start := len(f.buf)
	for {
		b, err := f.in.ReadByte()
		if err != nil {
			return 0, f.early(err)
		}
		f.buf = append(f.buf, b)
		if v, n := binary.Uvarint(f.buf[start:]); n > 0 {
			return v, nil
		} else if n < 0 {
			return 0, ErrLongNumber
		}
	}
}

func (f *Frames) early(err error) error {
	if len(f.buf) > 0 && errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
