package shrink

import (
	"errors"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A stage that went wrong is played by changing what the stages read after the
// input has been noted.
func TestVerificationSeesAWrongResult(t *testing.T) {
	in := samplechip.Chip(3)
	s := &shrinker{Options: Options{Effort: 1}}
	s.Output.Format = "oas"
	if err := s.search(in.Source()); err != nil {
		t.Fatal(err)
	}
	if err := s.verify(s.best.file); err != nil {
		t.Fatal(err)
	}
	moved := *in[9].(*layout.Element)
	moved.At = []geom.Point{moved.At[0].Add(geom.Pt(1, 0))}
	in[9], s.best = &moved, nil
	if err := s.try(2, in.Source(), layout.Copy); err != nil {
		t.Fatal(err)
	}
	var mismatch *MismatchError
	if err := s.verify(s.best.file); !errors.As(err, &mismatch) || !strings.Contains(err.Error(), "layer "+moved.Layer.String()) {
		t.Errorf("got %v", err)
	}
}
