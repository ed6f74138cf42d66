package output

import (
	"io"

	"github.com/oasispipe/oasispipe/pkg/token"
)

func init() {
	formats = append(formats, format{
		names: []string{"ptk"},
		open:  func(w io.Writer, _ Options) Writer { return token.NewWriter(w) },
	})
}
