package input

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/stream"
)

// A format is a kind of layout input.
type format struct {
	name string
	// recognise sees up to 4096 bytes.
	recognise func(head []byte) bool
	// guessed formats have no magic, and are tried after those that have.
	guessed bool
	// ours says that the format holds records as a stage left them.
	ours bool
	open func(raw *Raw) (layout.Source, error)
}

var formats = []format{{
	name:      "stream",
	recognise: magic(stream.Magic),
	ours:      true,
	open: func(raw *Raw) (layout.Source, error) {
		return stream.NewReader(raw, stream.ReaderOptions{Limits: raw.options.Limits}), nil
	},
}}

// magic recognises a file that starts with prefix, or is cut off within it.
func magic(prefix string) func([]byte) bool {
	return func(head []byte) bool {
		n := min(len(head), len(prefix))
		return n > 0 && string(head[:n]) == prefix[:n]
	}
}

func identify(head []byte) (format, bool) {
	for _, guessed := range []bool{false, true} {
		for _, f := range formats {
			if f.guessed == guessed && f.recognise(head) {
				return f, true
			}
		}
	}
	return format{}, false
}

// notLayout says what a file is that is no layout, where its bytes tell.
func notLayout(head []byte) error {
	text := bytes.ToLower(bytes.TrimSpace(head))
	has := func(prefix string) bool { return bytes.HasPrefix(text, []byte(prefix)) }
	switch {
	case len(head) == 0:
		return errors.New("the input is empty; if it comes from a pipe, the stage before failed")
	case has("version https://git-lfs"):
		return errors.New("this is a Git LFS pointer, not a layout; fetch the real file with `git lfs pull`")
	case has("<!doctype html"), has("<html"):
		return errors.New("this is a web page, not a layout; download the raw file")
	case has("pk\x03\x04"):
		return errors.New("this is a zip archive; pipe in the layout with `unzip -p`")
	case has("bzh"):
		return errors.New("this is compressed with bzip2; pipe it in with `bzip2 -dc`")
	case len(head) > 262 && string(head[257:262]) == "ustar":
		return errors.New("this is a tar archive; pipe in the layout with `tar -xOf`")
	}
	return fmt.Errorf("byte 0: not OASIS, GDSII, CIF or an oasispipe stream; it starts with %q", head[:min(len(head), 16)])
}
