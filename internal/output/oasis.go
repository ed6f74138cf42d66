package output

import (
	"io"

	"github.com/oasispipe/oasispipe/pkg/oasis"
)

func init() {
	formats = append(formats, format{
		names: []string{"oas", "oasis"},
		open: func(w io.Writer, o Options) Writer {
			return oasis.NewWriter(w, oasis.WriterOptions{
				NoCBlocks: o.NoCBlocks, LegalStrings: o.LegalStrings, Prefix: o.Prefix,
				Effort: o.Effort, Warnings: o.Warnings, Limits: o.Limits,
			})
		},
	})
}
