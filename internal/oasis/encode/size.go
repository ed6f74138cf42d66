package encode

import (
	"context"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Size returns the bytes of the file that has what write gives a sink. Stages
// measure their trials by it.
func Size(ctx context.Context, limits layout.Limits, write func(layout.Sink) error) (int64, error) {
	var size intmath.Bytes
	w := NewWriter(ctx, &size, Options{Limits: limits})
	defer w.Discard()
	if err := write(w); err != nil {
		return 0, err
	}
	err := w.Close()
	return int64(size), err
}
