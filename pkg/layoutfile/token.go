package layoutfile

import (
	"bytes"
	"context"
	"io"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/token"
)

var tokenFormat = format{
	title:     "tokens",
	names:     []string{"ptk"},
	verbatim:  true,
	recognise: magic(token.Magic),
	open:      openTokens,
	create:    createTokens,
}

var tokenTextFormat = format{
	title:     "token text",
	recognise: startsTokenText,
	open:      openTokenText,
}

func openTokens(ctx context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	return token.NewReaderContext(ctx, in, token.ReaderOptions{Limits: o.Limits}), nil
}

func createTokens(ctx context.Context, w io.Writer, _ WriteOptions) (encoder, error) {
	return token.NewWriterContext(ctx, w), nil
}

func startsTokenText(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte(token.TextMagic))
}

func openTokenText(ctx context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	plain := in.NewSpool()
	if err := token.Convert(plain, in, token.Options{To: token.Plain, Limits: o.Limits}); err != nil {
		return nil, err
	}
	return cif.NewReader(file.Section(ctx, plain, plain.Size()), plain.Size(), cif.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings}), nil
}
