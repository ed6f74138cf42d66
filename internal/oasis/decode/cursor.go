package decode

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/flate"

	"github.com/oasispipe/oasispipe/internal/cells/violation"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const bufferSize = 64 << 10

// A window is a buffered part of the file or of an inflated block.
type window struct {
	buf  []byte
	pos  int
	base int64 // the offset of buf[0]
}

func (w *window) position() int64 { return w.base + int64(w.pos) }

// A cursor reads the bytes of records, whether they stand in the file or in a
// CBLOCK. After an error it reads zeros, so a caller checks once for a record,
// and in every loop whose count comes from the file.
type cursor struct {
	window
	err    error
	data   io.ReaderAt
	size   int64
	limits layout.Limits

	inBlock bool
	block   block

	// While tracing, a record's bytes are kept and then buf[mark:pos].
	tracing bool
	kept    []byte
	mark    int
}

// A block is the CBLOCK that is open, and what is reused for the next.
type block struct {
	offset   int64 // of the record
	end      int64 // of its packed bytes
	size     int64 // inflated, as declared
	spare    []byte
	packed   *bufio.Reader
	section  io.SectionReader
	inflater io.ReadCloser
	file     window
}

func (c *cursor) fail(err error) {
	if c.err == nil && err != nil {
		c.err = err
		c.buf = c.buf[:c.pos]
	}
}

func (c *cursor) failf(format string, args ...any) { c.fail(fmt.Errorf(format, args...)) }

func (c *cursor) failCut() {
	c.failf("the file ends early, at byte %d and without a whole END record; it is cut off", c.size)
}

// refill moves the window on once it is used up, and reports whether it has a byte.
func (c *cursor) refill() bool {
	if c.err != nil {
		return false
	}
	if c.tracing {
		c.kept = append(c.kept, c.buf[c.mark:c.pos]...)
		c.mark = 0
	}
	c.base = c.position()
	c.pos = 0
	if cap(c.buf) == 0 {
		c.buf = make([]byte, min(bufferSize, c.size))
	}
	if c.inBlock {
		return c.inflate()
	}
	c.buf = c.buf[:min(int64(cap(c.buf)), c.size-c.base)]
	if len(c.buf) == 0 {
		c.failCut()
	} else if n, err := c.data.ReadAt(c.buf, c.base); n < len(c.buf) {
		c.fail(readError(err))
	}
	return c.err == nil
}

func readError(err error) error {
	if errors.Is(err, io.EOF) {
		err = errors.New("the file has become shorter while it was read")
	}
	return violation.ReadError{Err: err}
}

func (c *cursor) inflate() bool {
	c.buf = c.buf[:min(int64(cap(c.buf)), c.block.size-c.base)]
	if len(c.buf) == 0 {
		c.checkBlockEnd()
		c.failf("a record runs over the end of its CBLOCK")
		return false
	}
	got := 0
	for got < len(c.buf) {
		n, err := c.block.inflater.Read(c.buf[got:])
		got += n
		if got == len(c.buf) {
			break
		}
		if err == io.EOF {
			c.failf("the CBLOCK inflates to %d bytes, not the %d that it declares", c.base+int64(got), c.block.size)
		} else if err != nil {
			c.failInflating(err)
		}
		if c.err != nil {
			return false
		}
	}
	return true
}

func (c *cursor) failInflating(err error) {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		c.failf("the CBLOCK's deflate stream is not closed within its packed size")
	case errors.As(err, new(flate.CorruptInputError)):
		c.failf("the CBLOCK's deflate stream is damaged")
	default:
		c.fail(readError(err))
	}
}

// checkBlockEnd fails unless the deflate stream ends at the declared size.
func (c *cursor) checkBlockEnd() {
	var one [1]byte
	if n, err := io.ReadFull(c.block.inflater, one[:]); n > 0 {
		c.failf("the CBLOCK inflates to more than the %d bytes that it declares", c.block.size)
	} else if err != io.EOF {
		c.failInflating(err)
	}
}

// openBlock starts to read packed bytes that begin here.
func (c *cursor) openBlock(offset int64, size, packed uint64) {
	if packed > uint64(c.size-c.position()) {
		c.failCut()
	}
	c.fail(c.limits.CheckBlock(size))
	if c.err != nil {
		return
	}
	b := &c.block
	b.offset = offset
	b.size = int64(size)
	b.end = c.position() + int64(packed)
	b.section = *io.NewSectionReader(c.data, c.position(), int64(packed))
	if b.inflater == nil {
		b.packed = bufio.NewReaderSize(&b.section, bufferSize)
		b.spare = make([]byte, 0, bufferSize)
		b.inflater = flate.NewReader(b.packed)
	}
	b.packed.Reset(&b.section)
	if inflater, ok := b.inflater.(flate.Resetter); ok {
		c.fail(inflater.Reset(b.packed, nil))
	}
	b.file = c.window
	c.window = window{buf: b.spare}
	c.inBlock = true
	c.mark = 0
}

// closeBlock returns to the file, and reports whether packed bytes were left over.
func (c *cursor) closeBlock() (surplus bool) {
	c.checkBlockEnd()
	if c.err != nil {
		return false
	}
	_, err := c.block.packed.ReadByte()
	c.seek(c.block.end)
	return err == nil
}

// seek moves to an offset in the file, out of any block.
func (c *cursor) seek(offset int64) {
	if c.inBlock {
		c.window, c.inBlock = c.block.file, false
	}
	if pos := offset - c.base; pos >= 0 && pos <= int64(len(c.buf)) && c.err == nil {
		c.pos = int(pos)
	} else {
		c.window = window{buf: c.buf[:0], base: offset}
	}
}

func (c *cursor) byte() byte {
	if c.pos == len(c.buf) && !c.refill() {
		return 0
	}
	c.pos++
	return c.buf[c.pos-1]
}

// bytes returns the next n bytes, which are valid until the next read. It
// allocates only for bytes that are there.
func (c *cursor) bytes(n uint64) []byte {
	if n <= uint64(len(c.buf)-c.pos) {
		c.pos += int(n)
		return c.buf[c.pos-int(n) : c.pos]
	}
	var whole []byte
	for n > 0 && (c.pos < len(c.buf) || c.refill()) {
		part := c.bytes(min(n, uint64(len(c.buf)-c.pos)))
		whole = append(whole, part...)
		n -= uint64(len(part))
	}
	return whole
}
