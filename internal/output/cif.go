package output

import (
	"io"

	"github.com/oasispipe/oasispipe/pkg/cif"
)

func init() {
	formats = append(formats, format{
		names: []string{"cif"},
		open: func(w io.Writer, o Options) Writer {
			return cif.NewWriter(w, cif.WriterOptions{Prefix: o.Prefix, Memory: o.Memory, Limits: o.Limits, Warnings: o.Warnings})
		},
	})
}
