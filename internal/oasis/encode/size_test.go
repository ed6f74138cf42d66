package encode_test

import (
	"bytes"
	"context"
	"errors"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/encode"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestSizeIsThatOfTheFile(t *testing.T) {
	write := func(dst layout.Sink) error { return layout.Copy(dst, testkit.Random(1).Source()) }
	var file bytes.Buffer
	w := encode.NewWriter(t.Context(), &file, encode.Options{})
	if err := errors.Join(write(w), w.Close()); err != nil {
		t.Fatal(err)
	}
	if size, err := encode.Size(t.Context(), layout.Limits{}, write); err != nil || size != int64(file.Len()) {
		t.Errorf("%d for a file of %d bytes: %v", size, file.Len(), err)
	}
}

func TestAWriterWhoseContextHasEndedWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var file bytes.Buffer
	w := encode.NewWriter(ctx, &file, encode.Options{})
	if err := layout.Copy(w, testkit.Random(1).Source()); err != nil {
		t.Fatal(err)
	}
	cancel()
	if err := w.Close(); !errors.Is(err, context.Canceled) || file.Len() > 0 {
		t.Errorf("%d bytes: %v", file.Len(), err)
	}
}
