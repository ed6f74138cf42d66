package input

import (
	"github.com/oasispipe/oasispipe/internal/textform"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func init() {
	formats = append(formats, format{
		name:      "text form",
		recognise: textform.Recognise,
		ours:      true,
		open: func(raw *Raw) (layout.Source, error) {
			o := raw.options
			return textform.NewReader(raw, textform.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings, Memory: o.Memory}), nil
		},
	})
}
