package token

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Magic starts every packed file. The version and the content follow it in a byte each.
const Magic = "\x89PTK\r\n\x1a\n"

const (
	version = 1
	// A chunk is 2 bytes of length, that many of code, and 4 of checksum. The
	// first that is not full is the last.
	fullChunk = 1<<16 - 1
)

// What a packed file holds.
const (
	holdsLayout = iota
	holdsPolygons
)

var errCut = errors.New("the packed tokens end early; the stage before failed or the file is cut off")

// A chunkWriter frames the coder's bytes.
type chunkWriter struct {
	out   io.Writer
	start []byte // goes before the first chunk
	code  []byte
	sum   uint32
	err   error
}

func (w *chunkWriter) put(b byte) {
	w.code = append(w.code, b)
	if len(w.code) == fullChunk {
		w.flush()
	}
}

func (w *chunkWriter) flush() {
	chunk := append(binary.LittleEndian.AppendUint16(w.start, uint16(len(w.code))), w.code...)
	w.sum = crc32.Update(w.sum, crc32.IEEETable, chunk)
	w.start = nil
	w.code = w.code[:0]
	if w.err == nil {
		_, w.err = w.out.Write(binary.LittleEndian.AppendUint32(chunk, w.sum))
	}
}

// A chunkReader hands out only bytes whose checksum is right, so damage is never
// decoded.
type chunkReader struct {
	in     *bufio.Reader
	code   []byte
	last   bool
	offset int64 // of the chunk being read
	size   int64 // of all chunks so far
	sum    uint32
	fail   func(error)
}

func (r *chunkReader) read(n int) ([]byte, error) {
	data := make([]byte, n)
	got, err := io.ReadFull(r.in, data)
	r.size += int64(got)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		r.offset, err = r.size, errCut
	}
	return data, err
}

func (r *chunkReader) readStart() (content byte, err error) {
	start, err := r.read(len(Magic) + 2)
	if err != nil {
		return 0, err
	}
	if string(start[:len(Magic)]) != Magic {
		return 0, errors.New("not a file of packed tokens")
	}
	if v := start[len(Magic)]; v != version {
		return 0, layout.UnsupportedError(fmt.Sprintf("version %d of packed tokens is unknown; a newer oasispipe may read it", v))
	}
	content = start[len(Magic)+1]
	if content > holdsPolygons {
		return 0, fmt.Errorf("packed tokens hold content of unknown kind %d", content)
	}
	r.sum = crc32.ChecksumIEEE(start)
	return content, nil
}

func (r *chunkReader) readChunk() error {
	r.offset = r.size
	length, err := r.read(2)
	if err != nil {
		return err
	}
	n := int(binary.LittleEndian.Uint16(length))
	rest, err := r.read(n + crc32.Size)
	if err != nil {
		return err
	}
	r.sum = crc32.Update(crc32.Update(r.sum, crc32.IEEETable, length), crc32.IEEETable, rest[:n])
	if r.sum != binary.LittleEndian.Uint32(rest[n:]) {
		return errors.New("the checksum of the chunk that starts here is wrong; the file is damaged")
	}
	r.code = rest[:n]
	r.last = n < fullChunk
	return nil
}

func (r *chunkReader) get() byte {
	for len(r.code) == 0 {
		err := errCut
		if !r.last {
			err = r.readChunk()
		}
		if err != nil {
			r.last = true
			r.fail(err)
			return 0
		}
	}
	b := r.code[0]
	r.code = r.code[1:]
	return b
}

// end checks that nothing is left.
func (r *chunkReader) end() error {
	if len(r.code) == 0 && !r.last {
		if err := r.readChunk(); err != nil {
			return err
		}
	}
	if _, err := r.in.ReadByte(); err == nil || len(r.code) > 0 {
		r.offset = r.size
		return errors.New("bytes follow the end of the packed tokens")
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}
