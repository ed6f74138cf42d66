package input

import (
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

// Check holds an unread OASIS or GDSII input to its standard, and calls report,
// unless that is nil, for each violation. The input is valid if there are none
// and err is nil.
func (r *Raw) Check(report func(*layout.InputError)) (format string, violations int, err error) {
	count := func(violation *layout.InputError) {
		if violations++; report != nil {
			report(violation)
		}
	}
	if format, err = r.check(count); err != nil {
		err = Named(r.Name, err)
	}
	return format, violations, err
}

func (r *Raw) check(report func(*layout.InputError)) (string, error) {
	head, err := r.Head()
	if err != nil {
		return "", err
	}
	switch f, known := identify(head); {
	case !known:
		return "", notLayout(head)
	case f.name == "GDSII":
		return f.name, gdsii.Check(r, r.options.Limits, report)
	case f.name != "OASIS":
		return f.name, fmt.Errorf("only OASIS and GDSII can be checked against a standard, and this is in the format %q", f.name)
	}
	data, err := r.Seekable()
	if err != nil {
		return "OASIS", err
	}
	return "OASIS", oasis.Check(data, data.Size(), r.options.Limits, report)
}
