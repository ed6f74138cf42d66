// Package input is the one place that opens input. It recognises compression,
// text encodings and layout formats by their bytes, never by the file's name.
package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	bufferSize = 256 << 10
	sniffSize  = 4096
)

// Options adjust reading. The zero value works.
type Options struct {
	Limits   layout.Limits
	Warnings *layout.Warnings
	// Memory is the --memory of the process, or 0.
	Memory int64
	// KeepContext keeps a layout file's layout.ContextCell. A stream's always stays.
	KeepContext bool
	// Partial says that other inputs may define the cells that this one only places.
	Partial bool
	// Progress, if not nil, is told how much of a regular file has been read.
	Progress func(done, total int64)
}

// A Raw is an input's bytes with compression and byte order marks undone.
type Raw struct {
	*bufio.Reader
	// Name is what messages call the input.
	Name string
	// Compression is "gzip", "zstd", "xz" or empty.
	Compression string

	options Options
	counter *counter
	plain   *io.SectionReader // the same bytes, where they can be read at any offset
	closers []io.Closer
}

// OpenRaw opens a file, or standard input if path is empty or "-".
func OpenRaw(path string, options Options) (*Raw, error) {
	file, name := os.Stdin, "standard input"
	var closers []io.Closer
	if path != "" && path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, Named(path, err)
		}
		name, closers = path, []io.Closer{file}
	} else if term.IsTerminal(int(file.Fd())) {
		return nil, errors.New("no input: name a file or pipe one in; --help shows examples")
	}
	raw := &Raw{Name: name, options: options, closers: closers}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if start, err := file.Seek(0, io.SeekCurrent); err == nil && info.Size() > start {
			raw.plain = io.NewSectionReader(file, start, info.Size()-start)
		}
	}
	return raw.start(file)
}

// NewRaw opens bytes that are already at hand.
func NewRaw(name string, data io.ReaderAt, size int64, options Options) (*Raw, error) {
	raw := &Raw{Name: name, options: options, plain: io.NewSectionReader(data, 0, size)}
	return raw.start(io.NewSectionReader(data, 0, size))
}

func (r *Raw) start(from io.Reader) (*Raw, error) {
	r.counter = &counter{from: from}
	if r.plain != nil {
		r.counter.total, r.counter.progress = r.plain.Size(), r.options.Progress
	}
	r.Reader = bufio.NewReaderSize(r.counter, bufferSize)
	if err := r.unwrap(); err != nil {
		return nil, errors.Join(Named(r.Name, err), r.Close())
	}
	return r, nil
}

// Head returns the first bytes that are still unread, up to 4096.
func (r *Raw) Head() ([]byte, error) {
	head, err := r.Peek(sniffSize)
	if err == io.EOF { //nolint:errorlint // A wrapped EOF is a file that ends early.
		err = nil
	}
	return head, err
}

// Size returns the size of the input as stored. For a pipe, that is known
// once all has been read.
func (r *Raw) Size() int64 { return max(r.counter.total, r.counter.done.Load()) }

// Seekable returns the bytes of an input that has not been read from, for
// reading at any offset. It spools a pipe or a compressed file.
func (r *Raw) Seekable() (*io.SectionReader, error) {
	if r.plain == nil {
		file := r.newSpool()
		if _, err := r.WriteTo(file); err != nil {
			return nil, err
		}
		r.plain = io.NewSectionReader(file, 0, file.Size())
		r.Reset(io.NewSectionReader(file, 0, file.Size()))
	}
	return r.plain, nil
}

// Parse reads all of a small text and hands it to a parser. Errors get the input's name.
func Parse[Content any](in *Raw, parse func(text string) (Content, error)) (content Content, err error) {
	var text strings.Builder
	if _, err = in.WriteTo(&text); err == nil {
		content, err = parse(text.String())
	}
	if err != nil {
		err = Named(in.Name, err)
	}
	return content, err
}

// newSpool returns a spool that is closed with the input.
func (r *Raw) newSpool() *spool.File {
	file := spool.New(memory.Budget(r.options.Memory) / 512)
	r.closers = append(r.closers, file)
	return file
}

// Close frees the input.
func (r *Raw) Close() error {
	var err error
	for _, closer := range r.closers {
		err = errors.Join(err, closer.Close())
	}
	r.closers = nil
	return err
}

// Named puts a file's name before an error, in place of the system call's.
func Named(name string, err error) error {
	if path, ok := err.(*fs.PathError); ok { //nolint:errorlint // Only a bare one repeats the name.
		err = path.Err
	}
	return &FileError{Name: name, Err: err}
}

// A FileError is an error with the file that it is about.
type FileError struct {
	Name string
	Err  error
}

func (e *FileError) Error() string { return fmt.Sprintf("%s: %v", e.Name, e.Err) }

func (e *FileError) Unwrap() error { return e.Err }
