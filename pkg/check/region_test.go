package check

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The trimmed rings, against subtracting the whole boundary from a triangle.
func TestCoversEqualsTheWholeDifference(t *testing.T) {
	covered := 0
	const seeds, tries = 30, 60
	for seed := range seeds {
		random := testkit.Rand(seed)
		triangle := func(reach int64) (points []geom.Point) {
			at := geom.Pt(random.Int64N(40)-20, random.Int64N(40)-20)
			for len(points) < 3 {
				points = append(points, at.Add(geom.Pt(random.Int64N(reach), random.Int64N(reach))).Mul(1000))
			}
			return points
		}
		var parts [][]geom.Point
		for range 60 {
			parts = append(parts, triangle(25))
		}
		polygons, _ := boolean.Union(parts...)
		r := newRegion(polygons)
		whole := [][]geom.Point{r.root.rings.joined()}
		for range tries {
			points := triangle(5)
			if geom.Winding(points) == 0 {
				continue
			}
			r.side(geom.Bounds(points))
			rest, _ := boolean.Combine(boolean.Not, [][]geom.Point{points}, whole)
			want := len(rest) == 0 && r.root.rings.hold(points[0]) && r.root.rings.hold(points[1]) && r.root.rings.hold(points[2])
			if got := r.covers(points); got != want {
				t.Fatalf("seed %d: %v is covered: %v", seed, points, got)
			}
			if want {
				covered++
			}
		}
	}
	if covered < seeds*tries/10 {
		t.Errorf("only %d are covered", covered)
	}
}

func TestAShapeMeetsOnlyTheBoundaryNearIt(t *testing.T) {
	var polygons []boolean.Polygon
	for i := range int64(10000) {
		at := geom.Pt(i%100, i/100).Mul(20)
		polygons = append(polygons, boolean.Polygon{Outer: []geom.Point{at, at.Add(geom.Pt(10, 0)), at.Add(geom.Pt(0, 10))}})
	}
	r := newRegion(polygons)
	box := geom.Bounds(polygons[3333].Outer)
	r.side(box)
	if near := r.root.around(box).rings; len(near) > 100 || !r.covers(polygons[3333].Outer) {
		t.Errorf("%d rings are near", len(near))
	}
}

func TestNamesCanBeForbidden(t *testing.T) {
	records := pipe.Buffer{&layout.Header{Unit: 1}, layout.NameOnlyLayer("POLY", layout.Layer{Number: 1}), &layout.Cell{Name: "T"}}
	for number := range uint64(2) {
		shape := layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: number}, Size: geom.Pt(1, 1)}
		records = append(records, &layout.Element{Shape: shape, At: []geom.Point{{}}})
	}
	for list, want := range map[string]int{"!POLY": 1, "!METAL": 0, "!1/0": 0, "POLY,0": 0, "METAL,!5": 2} {
		layers, err := ParseLayers(list)
		if err != nil {
			t.Fatal(err)
		}
		if report, err := Run(records.Source(), Options{Layers: layers}); err != nil || len(report.Offences) != want {
			t.Errorf("%s: %+v, %v", list, report.Offences, err)
		}
	}
}
