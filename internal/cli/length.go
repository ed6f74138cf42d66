package cli

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Length returns the value of a String flag in microns as database units, or 0
// if it is empty. It is an error if it is negative or off the grid.
func (r *Run) Length(name string, header *layout.Header) (int64, error) {
	if r.String(name) == "" {
		return 0, nil
	}
	length, err := dbunit.ParseLength(r.String(name), header.Unit)
	if err == nil && length < 0 {
		err = fmt.Errorf("%s is negative", r.String(name))
	}
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", name, err)
	}
	return length, nil
}
