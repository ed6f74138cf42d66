package partition

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// The teeth of a comb make a scan line of many chunks.
func TestCombHasOneRectangleForEachTooth(t *testing.T) {
	const teeth = 3000
	r := testkit.Rand(1)
	boxes := []geom.Box{{Max: geom.Pt(50, teeth*100+20)}}
	for i := range int64(teeth) {
		boxes = append(boxes, geom.Box{Min: geom.Pt(50, i*100+20), Max: geom.Pt(60+r.Int64N(9000), i*100+60)})
	}
	for _, o := range []geom.Orient{0, 1, 2} {
		comb := Union(boxes).Oriented(o, geom.Point{})
		got := Minimum(comb)
		if !comb.Sound() || len(got) != len(boxes) || !slices.Equal(Union(got), comb) {
			t.Errorf("turned by %d: %d rectangles, want %d of the same area", o, len(got), len(boxes))
		}
	}
}

func TestDiscStartsWithoutSlivers(t *testing.T) {
	const rows = 400
	var boxes []geom.Box
	for i := range int64(rows) {
		half := 1000 + min(i, rows-1-i)*30
		boxes = append(boxes, geom.Box{Min: geom.Pt(-half, i*100), Max: geom.Pt(half, i*100+100)})
	}
	goal := Goal{Sliver: 100}
	for o := range geom.Orient(2) {
		if c := Singles(Start(Union(boxes).Oriented(o, geom.Point{}), goal)).cost(&goal); c.slivers > 0 || c.shots != rows-1 {
			t.Errorf("turned by %d: %+v", o, c)
		}
	}
}
