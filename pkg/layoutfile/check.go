package layoutfile

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Check holds OASIS or GDSII to its standard, and calls report, unless that is
// nil, for each violation. The input is valid if there are none and err is nil.
func Check(ctx context.Context, r io.Reader, o ReadOptions, report func(*layout.InputError)) (format string, violations int, err error) {
	in, err := newInput(ctx, r, o)
	if err != nil {
		return "", 0, err
	}
	f, err := formatOf(in)
	if err == nil && f.check == nil {
		err = layout.UnsupportedError(fmt.Sprintf("only OASIS and GDSII can be checked against a standard, and this is in the format %q", f.title))
	}
	if err == nil {
		format = f.title
		err = f.check(in, o, func(violation *layout.InputError) {
			violations++
			if report != nil && ctx.Err() == nil {
				report(violation)
			}
		})
	}
	if err != nil || ctx.Err() != nil {
		err = failure(ctx, in, err)
	}
	return format, violations, errors.Join(err, in.Close())
}
