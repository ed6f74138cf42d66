package tile

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestTilesAreCompactAndHoldEveryCopy(t *testing.T) {
	const capacity = 2000
	in := samplechip.Chip(20)
	cell := Cell{
		Elements: func(visit func(*layout.Element) error) error {
			for _, record := range in[2:] {
				if err := visit(record.(*layout.Element)); err != nil {
					return err
				}
			}
			return nil
		},
		Weight: int64(len(in) - 2),
		Weigh:  func(e *layout.Element) (int64, int64) { return e.Count(), 0 },
	}
	out := pipe.Buffer{in[0], in[1]}
	all := geom.EmptyBox()
	area := int64(0)
	err := Cut(cell, capacity, 0, func(elements []*layout.Element) error {
		box := geom.EmptyBox()
		for _, e := range elements {
			out = append(out, e)
			box = box.Union(geom.Bounds(e.At))
		}
		all = all.Union(box)
		area += box.Size().X * box.Size().Y
		if len(elements) > capacity {
			t.Errorf("a tile of %d", len(elements))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	testkit.Same(t, in, out)
	if area > all.Size().X*all.Size().Y {
		t.Errorf("tiles overlap: they have an area of %d within %v", area, all)
	}
}
