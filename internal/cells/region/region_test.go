package region_test

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cells/region"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func evenly(part int) int64 { return int64(part) }

func scatter(count int, size geom.Point) (points []geom.Point) {
	random := testkit.Rand(1)
	for range count {
		points = append(points, geom.Pt(random.Int64N(size.X), random.Int64N(size.Y)))
	}
	return points
}

func byPart(tree region.Tree, parts int, points []geom.Point) [][]geom.Point {
	sorted := make([][]geom.Point, parts)
	for _, p := range points {
		sorted[tree.Part(p)] = append(sorted[tree.Part(p)], p)
	}
	return sorted
}

func TestRegionsAreEvenAndNearSquare(t *testing.T) {
	points := scatter(20000, geom.Pt(4e6, 1e6))
	for _, parts := range []int{3, 16, 25} {
		tree := region.NewTree(slices.Clone(points), parts, evenly)
		for i, own := range byPart(tree, parts, points) {
			size := geom.Bounds(own).Size()
			if max(size.X, size.Y) > 3*min(size.X, size.Y) {
				t.Errorf("part %d of %d measures %v", i, parts, size)
			}
			if even := len(points) / parts; len(own) < even-2 || len(own) > even+2 {
				t.Errorf("part %d of %d has %d points", i, parts, len(own))
			}
		}
	}
}

func TestSpoolKeepsEachPartsPointsInOrder(t *testing.T) {
	const parts, first, end = 4000, 10, 3990
	// The points fill several chunks, and several blocks of each part.
	points := scatter(1_000_000, geom.Pt(1<<50, 1<<50))
	tree := region.NewTree(slices.Clone(points[:20000]), parts, evenly)
	spool := region.NewSpool(tree, first, end, 1<<20)
	for at := range slices.Chunk(points, 150_000) {
		if err := spool.Add(layout.Element{Shape: layout.Shape{Kind: layout.Rect}}, &layout.Element{At: at}); err != nil {
			t.Fatal(err)
		}
	}
	want := byPart(tree, parts, points)
	for part := first; part < end; part++ {
		var got []geom.Point
		err := spool.Visit(part, layout.SinkFunc(func(record layout.Record) error {
			if e, ok := record.(*layout.Element); ok {
				got = append(got, e.At...)
			}
			return nil
		}))
		if err != nil || !slices.Equal(got, want[part]) {
			t.Fatalf("part %d has %d points, not its %d: %v", part, len(got), len(want[part]), err)
		}
	}
	if err := spool.Close(); err != nil {
		t.Fatal(err)
	}
}
