package layoutfile

import (
	"bufio"
	"context"
	"io"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/streamtext"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/stream"
)

var streamFormat = format{
	title:     "stream",
	names:     []string{"ops", "stream"},
	verbatim:  true,
	staged:    true,
	recognise: magic(stream.Magic),
	open:      openStream,
	create:    createStream,
}

var textFormat = format{
	title:     "text form",
	names:     []string{"txt", "text"},
	verbatim:  true,
	staged:    true,
	recognise: streamtext.Recognise,
	open:      openText,
	create:    createText,
}

func openStream(_ context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	return stream.NewReader(in, stream.ReaderOptions{Limits: o.Limits}), nil
}

func createStream(_ context.Context, w io.Writer, _ WriteOptions) (encoder, error) {
	return stream.NewWriter(w), nil
}

func openText(_ context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	return streamtext.NewReader(in, streamtext.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings, Memory: o.Memory}), nil
}

func createText(_ context.Context, w io.Writer, _ WriteOptions) (encoder, error) {
	lines := bufio.NewWriter(w)
	return textEncoder{streamtext.NewWriter(lines), lines}, nil
}

type textEncoder struct {
	*streamtext.Writer
	lines *bufio.Writer
}

func (t textEncoder) Write(record layout.Record) error {
	if err := layout.Validate(record); err != nil {
		return err
	}
	return t.Writer.Write(record)
}

func (t textEncoder) Close() error {
	if err := t.Writer.Close(); err != nil {
		return err
	}
	return t.lines.Flush()
}
