// Package file has the bytes of files, whatever they hold: inputs with their
// compression undone, and outputs that appear whole or not at all.
package file

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/internal/textfile"
)

const (
	bufferSize = 256 << 10
	headSize   = 4096
)

// Options adjust an Input. The zero value works.
type Options struct {
	// Memory is the --memory of the process, or 0.
	Memory int64
	// Member names the file to take from an archive of several.
	Member string
	// Progress, if not nil, is told how much of a regular file has been read.
	Progress func(done, total int64)
}

// An Input is a file's bytes with their compression undone.
// Reading fails once its context has ended.
type Input struct {
	*bufio.Reader
	// Name is what messages call the input. It may be empty.
	Name string
	// Compression is "gzip", "zstd", "xz", "bzip2", "brotli", "zip" or empty.
	Compression string
	// Member is the member that was asked for, unless a zip archive has given it.
	Member string

	ctx     context.Context
	memory  int64
	stored  *storedBytes
	plain   *io.SectionReader // the same bytes, where they can be read at any offset
	closers []io.Closer
}

// SplitMember returns the two parts of a path ARCHIVE:MEMBER. Any other path,
// and one that names a file as it stands, has no member.
func SplitMember(path string) (archive, member string) {
	if _, err := os.Lstat(path); err == nil {
		return path, ""
	}
	for i, c := range path {
		if c != ':' {
			continue
		}
		if info, err := os.Stat(path[:i]); err == nil && info.Mode().IsRegular() {
			return path[:i], path[i+1:]
		}
	}
	return path, ""
}

// Open opens a file, or a member of one as in SplitMember.
func Open(ctx context.Context, path string, options Options) (*Input, error) {
	if err := ctx.Err(); err != nil {
		return nil, Named(path, err)
	}
	archive, member := SplitMember(path)
	if member != "" {
		options.Member = member
	}
	opened, err := os.Open(archive)
	if err != nil {
		return nil, Named(path, readError{err})
	}
	// A read from a named pipe may wait for ever, unless the file is closed.
	closeOnce := sync.OnceValue(opened.Close)
	stop := context.AfterFunc(ctx, func() { _ = closeOnce() })
	closer := closerFunc(func() error {
		stop()
		return closeOnce()
	})
	return start(&Input{Name: path, ctx: ctx, closers: []io.Closer{closer}}, opened, options)
}

// NewInput reads from where r stands. Closing the Input does not close r.
func NewInput(ctx context.Context, name string, r io.Reader, options Options) (*Input, error) {
	return start(&Input{Name: name, ctx: ctx}, r, options)
}

func start(in *Input, r io.Reader, options Options) (*Input, error) {
	in.memory, in.Member = options.Memory, options.Member
	in.stored = &storedBytes{ctx: in.ctx, from: r}
	if rest := unreadPart(r); rest != nil {
		in.plain = Section(in.ctx, rest, rest.Size())
		in.stored.total = rest.Size()
		in.stored.progress = options.Progress
	}
	in.Reader = bufio.NewReaderSize(in.stored, bufferSize)
	if err := in.unwrap(); err != nil {
		return nil, errors.Join(Named(in.Name, err), in.Close())
	}
	return in, nil
}

// unreadPart returns the rest of a regular file or of bytes in memory, and nil
// for anything that can only be read in order.
func unreadPart(r io.Reader) *io.SectionReader {
	random, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	var size int64
	switch r := r.(type) {
	case interface{ Size() int64 }:
		size = r.Size()
	case fs.File:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	}
	offset, err := random.Seek(0, io.SeekCurrent)
	if err != nil || size <= offset {
		return nil
	}
	return io.NewSectionReader(random, offset, size-offset)
}

// Head returns the start of what is still unread, for telling its format: up to
// 4096 bytes, decoded if they are a marked text.
func (in *Input) Head() ([]byte, error) {
	head, err := in.storedHead()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(textfile.Decode(bytes.NewReader(head)))
}

func (in *Input) storedHead() ([]byte, error) {
	head, err := in.Peek(headSize)
	if err == io.EOF { //nolint:errorlint // A wrapped EOF is a file that ends early.
		err = nil
	}
	return head, err
}

// Size returns the size of the input as stored. For a pipe, that is known
// once all has been read.
func (in *Input) Size() int64 { return max(in.stored.total, in.stored.done.Load()) }

// Seekable returns the bytes of an input that has not been read from, for
// reading at any offset. It spools a pipe or a compressed file.
func (in *Input) Seekable() (*io.SectionReader, error) {
	if in.plain == nil {
		copied := in.NewSpool()
		if _, err := in.WriteTo(copied); err != nil {
			return nil, err
		}
		in.plain = Section(in.ctx, copied, copied.Size())
		in.Reset(Section(in.ctx, copied, copied.Size()))
	}
	return in.plain, nil
}

// NewSpool returns a spool that is closed with the input.
func (in *Input) NewSpool() *spool.File {
	spooled := spool.New(memory.Copied.Of(in.memory))
	in.Own(spooled)
	return spooled
}

// Own has something closed with the input, and before what it reads from.
func (in *Input) Own(closer io.Closer) { in.closers = append(in.closers, closer) }

// Text reads all of a small text.
func (in *Input) Text() (string, error) {
	text, err := io.ReadAll(textfile.Decode(in))
	return string(text), err
}

// Close frees the input. Closing it again does nothing.
func (in *Input) Close() error {
	var err error
	for _, closer := range slices.Backward(in.closers) {
		err = errors.Join(err, closer.Close())
	}
	in.closers = nil
	return err
}

type closerFunc func() error

func (f closerFunc) Close() error { return f() }

// storedBytes reads and counts a file's own bytes.
type storedBytes struct {
	ctx      context.Context
	from     io.Reader
	done     atomic.Int64
	total    int64
	progress func(done, total int64)
}

func (s *storedBytes) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := s.from.Read(p)
	done := s.done.Add(int64(n))
	if s.progress != nil {
		s.progress(done, s.total)
	}
	return n, readFailure(s.ctx, err)
}

// Section returns the first size bytes of data. Reading fails once the context has ended.
func Section(ctx context.Context, data io.ReaderAt, size int64) *io.SectionReader {
	return io.NewSectionReader(cancellableReaderAt{ctx, data}, 0, size)
}

type cancellableReaderAt struct {
	ctx  context.Context
	from io.ReaderAt
}

func (c cancellableReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.from.ReadAt(p, offset)
	return n, readFailure(c.ctx, err)
}
