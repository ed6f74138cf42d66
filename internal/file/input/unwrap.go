package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// maxWrappers allows a file that was compressed twice by mistake, and stops
// one that unpacks to itself.
const maxWrappers = 4

// unwrap replaces r.Reader until its bytes are neither compressed nor marked.
func (r *Raw) unwrap() error {
	for range maxWrappers + 1 {
		head, err := r.Head()
		if err != nil {
			return err
		}
		inner, method, err := decoder(head, r.Reader)
		if err != nil {
			return describe(method, 0, err)
		}
		if inner == nil {
			return nil
		}
		if method != "" {
			ahead := readAhead(method, inner)
			inner, r.Compression, r.closers = ahead, method, append(r.closers, ahead)
		}
		r.Reader, r.plain = bufio.NewReaderSize(inner, bufferSize), nil
	}
	return fmt.Errorf("compressed more than %d times over", maxWrappers)
}

// decoder returns a reader of what the bytes wrap, or nil, and the name of the
// compression if there is one.
func decoder(head []byte, from *bufio.Reader) (inner io.Reader, method string, err error) {
	has := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case has("\x1f\x8b"):
		inner, err = gzip.NewReader(from)
		return inner, "gzip", err
	case has("\x28\xb5\x2f\xfd"), has("\x50\x2a\x4d\x18"): // the second is pzstd's first frame
		inner, err = zstd.NewReader(from, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(2<<30))
		return inner, "zstd", err
	case has("\xfd7zXZ\x00"):
		inner, err = xz.NewReader(from)
		return inner, "xz", err
	case has("\xef\xbb\xbf"):
		_, err = from.Discard(3)
		return from, "", err
	case has("\xff\xfe"):
		return &utf16Reader{from: from, order: binary.LittleEndian}, "", nil
	case has("\xfe\xff"):
		return &utf16Reader{from: from, order: binary.BigEndian}, "", nil
	}
	return nil, "", nil
}

// describe words a decompressor's error so that no reader takes it for the end
// of its own input.
func describe(method string, offset int64, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("the %s data ends early, at byte %d of its content; the file is cut off", method, offset)
	}
	return fmt.Errorf("the %s data is damaged at byte %d of its content: %w", method, offset, err)
}

// readAhead decompresses on another core.
func readAhead(method string, from io.Reader) *io.PipeReader {
	r, w := io.Pipe()
	go func() {
		buffered := bufio.NewWriterSize(w, bufferSize)
		// Hiding WriteTo keeps all decompressors on their plain, best-tested path.
		n, err := io.Copy(buffered, struct{ io.Reader }{from})
		if err != nil {
			w.CloseWithError(describe(method, n, err))
			return
		}
		w.CloseWithError(buffered.Flush())
	}()
	return r
}

// A counter counts the bytes read from a file.
type counter struct {
	from     io.Reader
	done     atomic.Int64
	total    int64
	progress func(done, total int64)
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.from.Read(p)
	if done := c.done.Add(int64(n)); c.progress != nil {
		c.progress(done, c.total)
	}
	return n, err
}

// A utf16Reader turns text as Windows saves it into UTF-8.
type utf16Reader struct {
	from    io.Reader
	order   binary.ByteOrder
	pending []byte
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	for len(u.pending) < len(p) {
		r, err := u.unit()
		if err == nil && utf16.IsSurrogate(r) {
			var low rune
			low, err = u.unit()
			r = utf16.DecodeRune(r, low)
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return 0, errors.New("the UTF-16 text ends in the middle of a character")
		}
		if err != nil && len(u.pending) == 0 {
			return 0, err
		}
		if err != nil {
			break
		}
		u.pending = utf8.AppendRune(u.pending, r)
	}
	n := copy(p, u.pending)
	u.pending = u.pending[n:]
	return n, nil
}

func (u *utf16Reader) unit() (rune, error) {
	var b [2]byte
	_, err := io.ReadFull(u.from, b[:])
	return rune(u.order.Uint16(b[:])), err
}
