package input

import (
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func init() {
	formats = append(formats, format{
		name:      "GDSII",
		recognise: magic(gdsii.Magic),
		open: func(raw *Raw) (layout.Source, error) {
			return gdsii.NewReader(raw, gdsii.ReaderOptions{Limits: raw.options.Limits, Warnings: raw.options.Warnings}), nil
		},
	})
}
