package extent

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestBoxesMatchFlattening(t *testing.T) {
	for seed := range 60 {
		records := testkit.Random(seed)
		random := testkit.Rand(seed)
		slack := int64(seed % 2 * 5)
		for _, record := range records {
			if e, ok := record.(*layout.Element); ok && e.Kind == layout.Placement && slack > 0 {
				e.Transform = geom.NewTransform(random.IntN(2) == 0, float64(30*random.IntN(12)), 1-0.25*float64(random.IntN(2)))
			}
		}
		l, err := store.Load(records.Source(), store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		boxes, err := Of(l, nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range l.Cells() {
			want := geom.EmptyBox()
			err := l.Flatten(cell, nil, func(e *layout.Element) error {
				one := e.Bounds()
				if points, _ := outline.Of(&e.Shape); points != nil {
					one = geom.Bounds(points)
				}
				for at := range e.Copies() {
					want = want.Union(one.Add(at))
				}
				return nil
			})
			got := boxes[cell.Index]
			off := geom.Bounds([]geom.Point{got.Min.Sub(want.Min), got.Max.Sub(want.Max)})
			if err != nil || max(-off.Min.X, -off.Min.Y, off.Max.X, off.Max.Y) > slack {
				t.Fatalf("seed %d, %s: %v, want %v; %v", seed, cell.Name, got, want, err)
			}
		}
	}
}
