package output

import (
	"io"

	"github.com/oasispipe/oasispipe/pkg/gdsii"
)

func init() {
	formats = append(formats, format{
		names: []string{"gds", "gds2", "gdsii"},
		open: func(w io.Writer, o Options) Writer {
			return gdsii.NewWriter(w, gdsii.WriterOptions{Prefix: o.Prefix, Limits: o.Limits, Warnings: o.Warnings})
		},
	})
}
