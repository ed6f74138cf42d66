package input

import (
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

func init() {
	formats = append(formats, format{
		name: "OASIS",
		// Without its line end, so that a file that was sent as text gets the reader's error.
		recognise: magic(oasis.Magic[:len(oasis.Magic)-2]),
		open: func(raw *Raw) (layout.Source, error) {
			data, err := raw.Seekable()
			if err != nil {
				return nil, err
			}
			o := raw.options
			return oasis.NewReader(data, data.Size(), oasis.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings, Progress: o.Progress}), nil
		},
	})
}
