package input

import (
	"regexp"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// cifStart matches what CIF files open with: a comment, a definition, a layer
// or an extension.
var cifStart = regexp.MustCompile(`^[\s;]*(\(|(?i:d[a-z]*\s*[sd][a-z #]*\s*\d|l(ayer)?\s*\w+\s*;)|\d\d?[A-Z]?[ \t][^;\n]*;)`)

func init() {
	formats = append(formats, format{
		name:      "CIF",
		recognise: cifStart.Match,
		guessed:   true,
		open: func(raw *Raw) (layout.Source, error) {
			text, err := raw.Seekable()
			if err != nil {
				return nil, err
			}
			return cif.NewReader(text, text.Size(), cif.ReaderOptions{Limits: raw.options.Limits, Warnings: raw.options.Warnings}), nil
		},
	})
}
