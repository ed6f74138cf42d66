package unfold

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestBothFormsKeepEveryCopy(t *testing.T) {
	for seed := range 10 {
		in := testkit.Random(seed)
		for _, stage := range []layout.Stage{
			func(dst layout.Sink, src layout.Source) error { return Copies(dst, src, store.Options{}) },
			func(dst layout.Sink, src layout.Source) error {
				_, err := Canonical(dst, src, store.Options{})
				return err
			},
		} {
			out := testkit.Apply(t, stage, in)
			testkit.Same(t, in, out)
			for _, record := range out {
				if e, ok := record.(*layout.Element); ok && e.Rep != nil {
					t.Fatalf("seed %d: %+v is still folded", seed, e)
				}
			}
		}
	}
}

func TestSpillingKeepsTheOrder(t *testing.T) {
	type placed struct {
		key string
		at  geom.Point
	}
	sorted := func(room int64) (copies []placed, runs int) {
		s := newSorter(room)
		defer func() { _ = s.close() }()
		var out pipe.Buffer
		for seed := range 3 { // as for three cells
			for _, record := range testkit.Random(seed) {
				if e, ok := record.(*layout.Element); ok && s.add(&e.Shape, geom.Point{}, e) != nil {
					t.Fatal("cannot add", e)
				}
			}
			runs += len(s.runs)
			if err := s.drain(&out); err != nil {
				t.Fatal(err)
			}
		}
		for _, record := range out {
			e, _ := record.(*layout.Element)
			for _, at := range e.At {
				copies = append(copies, placed{keyOf(&e.Shape), at})
			}
		}
		return copies, runs
	}
	want, _ := sorted(1 << 30)
	if got, runs := sorted(500); runs < 10 || !slices.Equal(got, want) {
		t.Errorf("%d copies from %d runs differ from the %d sorted in memory", len(got), runs, len(want))
	}
}
