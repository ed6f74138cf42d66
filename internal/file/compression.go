package file

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	xzread "github.com/mikelolasagasti/xz"
	xzwrite "github.com/ulikunitz/xz"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A compression is a wrapper around a file's bytes.
type compression struct {
	name    string
	endings []string
	// recognise is nil if the format has no magic, and only its name tells.
	recognise func(head []byte) bool
	unpack    func(*Input) (io.Reader, error)
	// pack is nil if the format is only read. An archive calls the content member.
	pack func(w io.Writer, member string) (io.WriteCloser, error)
}

var compressions = []compression{
	{"gzip", []string{".gz", ".gzip"}, startsWith("\x1f\x8b"), unpackGzip, packGzip},
	{"zstd", []string{".zst", ".zstd"}, startsZstd, unpackZstd, packZstd},
	{"xz", []string{".xz"}, startsWith("\xfd7zXZ\x00"), unpackXZ, packXZ},
	{"bzip2", []string{".bz2"}, startsBzip2, unpackBzip2, nil},
	{"zip", []string{".zip"}, startsWith("PK\x03\x04", "PK\x05\x06"), unpackZip, packZip},
	{"brotli", []string{".br"}, nil, unpackBrotli, packBrotli},
}

// compressionOf goes by the bytes, and by the name only for a format without a magic.
func compressionOf(head []byte, name string) *compression {
	for i, c := range compressions {
		if c.recognise != nil && c.recognise(head) {
			return &compressions[i]
		}
	}
	if c := byEnding(filepath.Ext(name)); c != nil && c.recognise == nil && len(head) > 0 {
		return c
	}
	return nil
}

func byEnding(ending string) *compression {
	for i, c := range compressions {
		if slices.Contains(c.endings, strings.ToLower(ending)) {
			return &compressions[i]
		}
	}
	return nil
}

// SplitCompression takes the ending of a compression, such as ".gz", off a path.
func SplitCompression(path string) (rest, ending string) {
	c := byEnding(filepath.Ext(path))
	if c == nil {
		return path, ""
	}
	return strings.TrimSuffix(path, filepath.Ext(path)), c.endings[0]
}

// Compress returns a writer in the compression that the ending stands for. In a
// zip archive, the content is called member.
func Compress(w io.Writer, ending, member string) (io.WriteCloser, error) {
	c := byEnding(ending)
	if c == nil || c.pack == nil {
		return nil, layout.UnsupportedError(fmt.Sprintf("cannot compress as %q; the endings are .gz, .zst, .xz, .br and .zip", ending))
	}
	return c.pack(w, member)
}

func packGzip(w io.Writer, _ string) (io.WriteCloser, error) { return gzip.NewWriterLevel(w, 6) }

func packZstd(w io.Writer, _ string) (io.WriteCloser, error) { return zstd.NewWriter(w) }

func packXZ(w io.Writer, _ string) (io.WriteCloser, error) { return xzwrite.NewWriter(w) }

func packBrotli(w io.Writer, _ string) (io.WriteCloser, error) { return brotli.NewWriter(w), nil }

func unpackBrotli(in *Input) (io.Reader, error) { return brotli.NewReader(in.Reader), nil }

// startsBzip2 looks past "BZh", with which a text may start, to the magic of a
// block or of the end.
func startsBzip2(head []byte) bool {
	return len(head) > 4 && startsWith("BZh")(head) && startsWith("1AY&SY", "\x17rE8P\x90")(head[4:])
}

func unpackBzip2(in *Input) (io.Reader, error) { return bzip2.NewReader(in.Reader), nil }

func unpackGzip(in *Input) (io.Reader, error) {
	member, err := gzip.NewReader(in.Reader)
	if err != nil {
		return nil, err
	}
	member.Multistream(false)
	return paddedGzip{member, in.Reader}, nil
}

// paddedGzip reads members in a row, and skips the zeros with which tapes and
// block devices fill up a file.
type paddedGzip struct {
	member *gzip.Reader
	from   *bufio.Reader
}

func (g paddedGzip) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if err != io.EOF { //nolint:errorlint // Only the bare one ends a member.
			return n, err
		}
		err = g.nextMember()
		if n > 0 || err != nil {
			return n, err
		}
	}
}

func (g paddedGzip) nextMember() error {
	for {
		b, err := g.from.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			break
		}
	}
	if err := g.from.UnreadByte(); err != nil {
		return err
	}
	err := g.member.Reset(g.from)
	g.member.Multistream(false)
	return err
}

// startsZstd takes any of the sixteen skippable frames too.
func startsZstd(head []byte) bool {
	return startsWith("\x28\xb5\x2f\xfd")(head) || len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18"
}

// largestWindow is the most that zstd and xz write.
const largestWindow = 2 << 30

// window returns how many of the latest bytes a decompressor may hold.
func (in *Input) window() int64 {
	if in.memory == 0 {
		return largestWindow
	}
	return min(max(memory.Unpacking.Of(in.memory), 8<<20), largestWindow)
}

func unpackZstd(in *Input) (io.Reader, error) {
	window := uint64(in.window())
	decoder, err := zstd.NewReader(in.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(window))
	if err != nil {
		return nil, err
	}
	in.Own(decoder.IOReadCloser())
	return explained{decoder, func(err error) error {
		if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
			return windowError{"zstd", window}
		}
		if errors.Is(err, zstd.ErrUnknownDictionary) {
			return layout.UnsupportedError("the zstd data needs a dictionary; unpack it with `zstd -d -D`")
		}
		return err
	}}, nil
}

func unpackXZ(in *Input) (io.Reader, error) {
	window := uint64(in.window())
	explain := func(err error) error {
		switch {
		case errors.Is(err, xzread.ErrMemlimit):
			return windowError{"xz", window}
		case errors.Is(err, xzread.ErrOptions), errors.Is(err, xzread.ErrUnsupportedCheck):
			return layout.UnsupportedError("the xz data has an unsupported filter or check; unpack it with `xz -d`")
		case errors.Is(err, xzread.ErrBuf):
			return io.ErrUnexpectedEOF
		}
		return err
	}
	decoder, err := xzread.NewReader(in.Reader, uint32(window))
	return explained{decoder, explain}, explain(err)
}

// explained puts a library's errors in our own terms.
type explained struct {
	from    io.Reader
	explain func(error) error
}

func (e explained) Read(p []byte) (int, error) {
	n, err := e.from.Read(p)
	return n, e.explain(err)
}

// A windowError is a layout.LimitError for which only the limit is known.
type windowError struct {
	method string
	limit  uint64
}

func (e windowError) Error() string {
	return fmt.Sprintf("the %s data needs a window of over %d MiB, and may have half of --memory; raise that, or unpack the file first", e.method, e.limit>>20)
}

func (e windowError) Unwrap() error {
	return &layout.LimitError{What: "bytes of window", Flag: "memory", Found: e.limit + 1, Limit: e.limit}
}
