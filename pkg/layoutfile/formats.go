package layoutfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// formats are tried on an input in this order. CIF has no magic, so it comes last.
var formats = []*format{
	&oasisFormat,
	&gdsiiFormat,
	&streamFormat,
	&textFormat,
	&tokenFormat,
	&tokenTextFormat,
	&dxfFormat,
	&archiveFormat,
	&cifFormat,
}

// A format is a kind of layout file. Each has a file of its own in this package.
type format struct {
	// title is what messages and Reader.Format call it.
	title string
	// names are the words for it in WriteOptions.Format and at the end of a
	// file's name, the usual one first.
	names []string
	// verbatim says that it holds records as a stage left them.
	verbatim bool
	// staged says that it is for the next stage, and so may hold a shard.
	staged bool
	// archive says that it may hold several layouts, of which open takes ReadOptions.Member.
	archive bool

	// recognise sees the first bytes, up to 4096.
	recognise func(head []byte) bool
	// open may return an io.Closer, which is then closed with the input. The
	// input and the output fail once the context has ended, so only a format that
	// works for long between two reads or writes needs that itself.
	open func(ctx context.Context, in *file.Input, o ReadOptions) (layout.Source, error)
	// check is nil if there is no standard to hold a file to.
	check func(in *file.Input, o ReadOptions, report func(*layout.InputError)) error
	// create is nil if the format is only read.
	create func(ctx context.Context, w io.Writer, o WriteOptions) (encoder, error)

	readSettings, writeSettings []Setting
}

// An encoder is a format's writer. It should have a method Discard(), which
// frees it at once; one that has none is closed with nowhere to write to.
type encoder interface {
	layout.Sink
	io.Closer
}

// Formats lists the formats that can be written, as WriteOptions.Format names them.
func Formats() []string {
	var names []string
	for _, f := range formats {
		if f.create != nil {
			names = append(names, f.names[0])
		}
	}
	return names
}

func named(name string) *format {
	for _, f := range formats {
		if slices.Contains(f.names, strings.ToLower(name)) {
			return f
		}
	}
	return nil
}

// foreignEndings promise a file that no writer here makes.
var foreignEndings = strings.Fields(`
	svg png jpg jpeg gif bmp tif tiff pdf ps eps html json csv xml yaml yml lyrdb lyp
	gbr ger gtl gbl drl dwg lef def mag stl step stp gltf glb meb mebes jb v sp spice cdl
	tar tgz tbz tbz2 txz 7z rar lz lz4 lzma lzo z`)

// ByName returns the format and the compression that a path's endings ask for.
// Either may be empty. An ending of some other kind of file, such as .svg, gives
// a layout.UnsupportedError.
func ByName(path string) (format, compression string, err error) {
	path, compression = file.SplitCompression(path)
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	f := named(ending)
	if f != nil && f.create != nil {
		return f.names[0], compression, nil
	}
	if f != nil || slices.Contains(foreignEndings, ending) {
		endings := strings.Join(Formats(), ", .")
		err = layout.UnsupportedError(fmt.Sprintf("a layout cannot be written as .%s; the endings are .%s", ending, endings))
	}
	return "", compression, err
}

// Identify returns the Reader.Format of an uncompressed file that starts with
// head, or nothing. It needs 4096 bytes, if the file has so many.
func Identify(head []byte) string {
	f, err := identify(head)
	if err != nil {
		return ""
	}
	return f.title
}

func identify(head []byte) (*format, error) {
	for _, f := range formats {
		if f.recognise(head) {
			return f, nil
		}
	}
	return nil, notLayout(head)
}

// magic recognises a file that starts with prefix, or is cut off within it.
func magic(prefix string) func([]byte) bool {
	return func(head []byte) bool {
		n := min(len(head), len(prefix))
		return n > 0 && string(head[:n]) == prefix[:n]
	}
}

// notLayout says what a file is that is no layout, where its bytes tell.
func notLayout(head []byte) error {
	text := bytes.ToLower(bytes.TrimSpace(head))
	has := func(prefix string) bool { return bytes.HasPrefix(text, []byte(prefix)) }
	switch {
	case len(head) == 0:
		return errors.New("the input is empty; if it comes from a pipe, the stage before failed")
	case has("version https://git-lfs"):
		return layout.UnsupportedError("this is a Git LFS pointer, not a layout; fetch the real file with `git lfs pull`")
	case has("<!doctype html"), has("<html"):
		return layout.UnsupportedError("this is a web page, not a layout; download the raw file")
	case len(head) > 262 && string(head[257:262]) == "ustar":
		return layout.UnsupportedError("this is a tar archive; pipe in the layout with `tar -xOf`")
	}
	start := head[:min(len(head), 16)]
	return layout.UnsupportedError(fmt.Sprintf("byte 0: not OASIS, GDSII, CIF or another layout format; it starts with %q", start))
}
