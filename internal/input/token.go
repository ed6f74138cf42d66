package input

import (
	"bytes"

	"github.com/oasispipe/oasispipe/internal/memory"
	"github.com/oasispipe/oasispipe/internal/spool"
	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/token"
)

func init() {
	formats = append(formats, format{
		name:      "tokens",
		recognise: magic(token.Magic),
		ours:      true,
		open: func(raw *Raw) (layout.Source, error) {
			return token.NewReader(raw, token.ReaderOptions{Limits: raw.options.Limits}), nil
		},
	}, format{
		name:      "token text",
		recognise: func(head []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(head), []byte(token.TextMagic)) },
		open:      openTokenText,
	})
}

func openTokenText(raw *Raw) (layout.Source, error) {
	plain := spool.New(memory.Budget(raw.options.Memory) / 512)
	raw.closers = append(raw.closers, plain)
	if err := token.Convert(plain, raw, token.Options{To: token.Plain, Limits: raw.options.Limits}); err != nil {
		return nil, err
	}
	return cif.NewReader(plain, plain.Size(), cif.ReaderOptions{Limits: raw.options.Limits, Warnings: raw.options.Warnings}), nil
}
