package input

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"

	"github.com/oasispipe/oasispipe/internal/streamtext"
	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
	"github.com/oasispipe/oasispipe/pkg/stream"
	"github.com/oasispipe/oasispipe/pkg/token"
)

// A format is a kind of layout input.
type format struct {
	name string
	// recognise sees up to 4096 bytes.
	recognise func(head []byte) bool
	// ours says that the format holds records as a stage left them.
	ours bool
	open func(raw *Raw) (layout.Source, error)
}

// formats are tried in this order. CIF has no magic, so it comes last.
var formats = []format{
	{name: "stream", recognise: magic(stream.Magic), open: openStream, ours: true},
	{name: "GDSII", recognise: magic(gdsii.Magic), open: openGDSII},
	// Without its line end, so that a file that was sent as text gets the reader's error.
	{name: "OASIS", recognise: magic(oasis.Magic[:len(oasis.Magic)-2]), open: openOASIS},
	{name: "text form", recognise: streamtext.Recognise, open: openTextForm, ours: true},
	{name: "tokens", recognise: magic(token.Magic), open: openTokens, ours: true},
	{name: "token text", recognise: startsTokenText, open: openTokenText},
	{name: "CIF", recognise: cifStart.Match, open: openCIF},
}

// cifStart matches what CIF files open with.
var cifStart = regexp.MustCompile(`^[\s;]*(` +
	`\(` + // a comment
	`|(D[a-z]*[SD]|(?i:d([a-z]*\s+)?[sd]))(?i:[a-z #]*)\s*\d[^;]*;` + // DS or DD, short or spelt out
	`|(?i:l(ayer)?)\s*\w+\s*;` + // a layer
	`|\d\d?[A-Z]?[ \t][^;\n]*;)`) // an extension

func startsTokenText(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte(token.TextMagic))
}

// magic recognises a file that starts with prefix, or is cut off within it.
func magic(prefix string) func([]byte) bool {
	return func(head []byte) bool {
		n := min(len(head), len(prefix))
		return n > 0 && string(head[:n]) == prefix[:n]
	}
}

func identify(head []byte) (format, bool) {
	for _, f := range formats {
		if f.recognise(head) {
			return f, true
		}
	}
	return format{}, false
}

func openStream(raw *Raw) (layout.Source, error) {
	return stream.NewReader(raw, stream.ReaderOptions{Limits: raw.options.Limits}), nil
}

func openGDSII(raw *Raw) (layout.Source, error) {
	return gdsii.NewReader(raw, gdsii.ReaderOptions{Limits: raw.options.Limits, Warnings: raw.options.Warnings}), nil
}

func openOASIS(raw *Raw) (layout.Source, error) {
	data, err := raw.Seekable()
	if err != nil {
		return nil, err
	}
	o := raw.options
	return oasis.NewReader(data, data.Size(), oasis.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings, Progress: o.Progress}), nil
}

func openTextForm(raw *Raw) (layout.Source, error) {
	o := raw.options
	return streamtext.NewReader(raw, streamtext.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings, Memory: o.Memory}), nil
}

func openTokens(raw *Raw) (layout.Source, error) {
	return token.NewReader(raw, token.ReaderOptions{Limits: raw.options.Limits}), nil
}

func openTokenText(raw *Raw) (layout.Source, error) {
	plain := raw.newSpool()
	if err := token.Convert(plain, raw, token.Options{To: token.Plain, Limits: raw.options.Limits}); err != nil {
		return nil, err
	}
	return cif.NewReader(plain, plain.Size(), cif.ReaderOptions{Limits: raw.options.Limits, Warnings: raw.options.Warnings}), nil
}

func openCIF(raw *Raw) (layout.Source, error) {
	text, err := raw.Seekable()
	if err != nil {
		return nil, err
	}
	return cif.NewReader(text, text.Size(), cif.ReaderOptions{Limits: raw.options.Limits, Warnings: raw.options.Warnings}), nil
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
