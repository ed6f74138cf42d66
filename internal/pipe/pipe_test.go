package pipe

import (
	"context"
	"errors"
	"testing"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

type endless struct{}

func (endless) Next() (layout.Record, error) { return &layout.Separator{}, nil }

// swallow reads all before it writes anything, as a stage that stores the layout does.
func swallow(_ layout.Sink, src layout.Source) error {
	return layout.Copy(layout.SinkFunc(func(layout.Record) error { return nil }), src)
}

func TestAnEndedContextStopsEveryStage(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancelling := func(dst layout.Sink, src layout.Source) error {
		cancel()
		return layout.Copy(dst, src)
	}
	if err := ChainContext(ctx, &Buffer{}, endless{}, layout.Copy, swallow, cancelling); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAFailedStageStopsThoseBeforeIt(t *testing.T) {
	t.Parallel()
	want := errors.New("failed")
	failing := func(layout.Sink, layout.Source) error { return want }
	if err := Chain(&Buffer{}, endless{}, swallow, failing, layout.Copy); !errors.Is(err, want) {
		t.Errorf("got %v", err)
	}
}
