package layoutfile

import (
	"context"
	"io"
	"regexp"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var cifFormat = format{
	title:     "CIF",
	names:     []string{"cif"},
	recognise: cifStart.Match,
	open:      openCIF,
	create:    createCIF,

	writeSettings: []Setting{klayoutExtensions},
}

// cifStart matches what CIF files open with.
var cifStart = regexp.MustCompile(`^[\s;]*(` +
	`\(` + // a comment
	`|(D[a-z]*[SD]|(?i:d([a-z]*\s+)?[sd]))(?i:[a-z #]*)\s*\d[^;]*;` + // DS or DD, short or spelt out
	`|(?i:l(ayer)?)\s*\w+\s*;` + // a layer
	`|\d\d?[A-Z]?[ \t][^;\n]*;)`) // an extension

func openCIF(_ context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	text, err := in.Seekable()
	if err != nil {
		return nil, err
	}
	return cif.NewReader(text, text.Size(), cif.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings}), nil
}

func createCIF(ctx context.Context, w io.Writer, o WriteOptions) (encoder, error) {
	return cif.NewWriterContext(ctx, w, cif.WriterOptions{
		Prefix:     o.Prefix,
		Extensions: klayoutExtensions.isOn(o.Settings),
		Memory:     o.Memory,
		Limits:     o.Limits,
		Warnings:   o.Warnings,
	}), nil
}
