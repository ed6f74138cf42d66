package filter

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestFlattenedPathOfNoLengthTurnsWithItsCell(t *testing.T) {
	path := layout.Shape{Kind: layout.Path, Points: []geom.Point{{}}, Width: 20, End: 100}
	for transform, want := range map[geom.Transform][]geom.Point{
		geom.NewTransform(false, 90, 2): {{X: -20}, {X: 20, Y: 200}},
		geom.NewTransform(false, 45, 1): {{X: -7, Y: -7}, {X: 78, Y: 78}},
	} {
		out := testkit.Apply(t, func(dst layout.Sink, src layout.Source) error { return Run(dst, src, Options{Flatten: true}) }, pipe.Buffer{
			&layout.Header{Unit: 1000},
			&layout.Cell{Name: "pad"}, &layout.Element{Shape: path, At: make([]geom.Point, 1)},
			&layout.Cell{Name: "top"},
			&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "pad", Transform: transform}, At: make([]geom.Point, 1)},
		})
		e, _ := out[len(out)-1].(*layout.Element)
		if box := e.Extent(); !slices.Equal([]geom.Point{box.Min, box.Max}, want) {
			t.Errorf("%+v: got a %v within %v, want %v", transform, e.Kind, box, want)
		}
	}
}
