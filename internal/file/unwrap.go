package file

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// maxWrappers allows a file that was compressed twice by mistake, and stops
// one that unpacks to itself.
const maxWrappers = 4

// unwrap replaces in.Reader until its bytes are not compressed.
func (in *Input) unwrap() error {
	// Only a regular file is sure not to block a goroutine that Close waits for.
	ahead := in.plain != nil
	name := in.Name
	for range maxWrappers + 1 {
		head, err := in.storedHead()
		if err != nil {
			return err
		}
		method := compressionOf(head, name)
		if method == nil {
			return nil
		}
		name = ""
		inner, err := method.unpack(in)
		if err != nil {
			return describe(method.name, 0, err)
		}
		inner = &unpacked{ctx: in.ctx, from: inner, method: method.name}
		if ahead {
			inner = in.readAhead(inner)
		}
		in.Compression = method.name
		in.Reader = bufio.NewReaderSize(inner, bufferSize)
		in.plain = nil
	}
	return layout.UnsupportedError(fmt.Sprintf("compressed more than %d times over", maxWrappers))
}

func startsWith(magics ...string) func(head []byte) bool {
	return func(head []byte) bool {
		for _, magic := range magics {
			if bytes.HasPrefix(head, []byte(magic)) {
				return true
			}
		}
		return false
	}
}

// unpacked words a decompressor's errors so that no reader takes one for the
// end of its own input. It minds the context itself, since a few stored bytes can
// unpack to gigabytes.
type unpacked struct {
	ctx    context.Context
	from   io.Reader
	method string
	offset int64
	err    error
}

func (u *unpacked) Read(p []byte) (int, error) {
	if err := cmp.Or(u.err, u.ctx.Err()); err != nil {
		return 0, err
	}
	n, err := u.from.Read(p)
	u.offset += int64(n)
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped EOF is a file that ends early.
		err = describe(u.method, u.offset, err)
	}
	u.err = err
	return n, err
}

func describe(method string, offset int64, err error) error {
	switch {
	case !IsDamage(err):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data ends early, at byte %d of its content; the file is cut off", method, offset)
	}
	return fmt.Errorf("the %s data is damaged at byte %d of its content: %w", method, offset, err)
}

// readAhead decompresses on another core, until the input is closed.
func (in *Input) readAhead(from io.Reader) io.Reader {
	r, w := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		buffered := bufio.NewWriterSize(w, bufferSize)
		_, err := buffered.ReadFrom(from)
		if err == nil {
			err = buffered.Flush()
		}
		w.CloseWithError(err)
	}()
	in.Own(closerFunc(func() error {
		err := r.Close()
		<-done
		return err
	}))
	return r
}
