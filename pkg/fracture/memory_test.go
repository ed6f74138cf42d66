package fracture_test

import (
	"context"
	"errors"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestPolygonPastTheMemoryIsRefused(t *testing.T) {
	const steps = 200_000
	var stairs []geom.Point
	for i := range int64(steps) {
		stairs = append(stairs, geom.Pt(i, i), geom.Pt(i+1, i))
	}
	in := cell(fromOutline(append(stairs, geom.Pt(steps, steps), geom.Pt(0, steps))))
	for _, merge := range []bool{false, true} {
		_, err := fracture.Rectmap(new(pipe.Buffer), in.Source(), options{Merge: merge, Memory: memory.Least})
		if limit, ok := errors.AsType[*layout.LimitError](err); !ok || limit.Flag != "memory" {
			t.Errorf("merging %v: %v", merge, err)
		}
	}
}

// The context ends after the last record, when only merging is left to do.
func TestContextEndsMerging(t *testing.T) {
	array := box(0, 0, 10, 10)
	array.Rep = &layout.Repetition{N: 20_000, M: 20_000, A: geom.Pt(20, 0), B: geom.Pt(0, 20)}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	in := cell(array)
	src := cancellingSource{in.Source(), cancel}
	_, err := fracture.MonotoneContext(ctx, new(pipe.Buffer), src, options{Merge: true})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// A cancellingSource ends a context when it runs out.
type cancellingSource struct {
	layout.Source
	cancel context.CancelFunc
}

func (s cancellingSource) Next() (layout.Record, error) {
	record, err := s.Source.Next()
	if err != nil {
		s.cancel()
	}
	return record, err
}
