package known

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func squares(size int64, at ...geom.Point) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(size, size)}, At: at}
}

// row returns so many points, 10 apart.
func row(from geom.Point, count int) (at []geom.Point) {
	for i := range int64(count) {
		at = append(at, from.Add(geom.Pt(10*i, 0)))
	}
	return at
}

func placed(found Found) map[string]int {
	copies := map[string]int{}
	for _, e := range found.Elements {
		copies[e.Cell] += len(e.At)
	}
	return copies
}

// Each row has a gap at a place of its own, so the long pattern matches far and never whole.
func TestAPeriodicPatternLeavesWorkForTheOthers(t *testing.T) {
	const rows, long = 40, 4000
	d := New(1 << 20)
	d.Add("long", []*layout.Element{squares(1, row(geom.Point{}, long)...)})
	d.Add("short", []*layout.Element{squares(1, row(geom.Point{}, 20)...)})
	random := testkit.Rand(1)
	contacts := squares(1)
	short := 0
	for y := range int64(rows) {
		from := geom.Pt(0, 1000*y)
		for range 4 {
			count := long/2 + random.IntN(long/2)
			contacts.At = append(contacts.At, row(from, count)...)
			from.X += 10 * int64(count+1)
			short += count / 20
		}
	}
	if got := placed(d.Match(t.Context(), []*layout.Element{contacts}, nil)); got["long"] != 0 || got["short"] != short {
		t.Errorf("it placed %v, not %d of the short one", got, short)
	}
}

func TestAPatternOfCommonShapesTakesNoneFromATellingOne(t *testing.T) {
	const cells = 100
	d := New(1 << 20)
	d.Add("row", []*layout.Element{squares(1, row(geom.Point{}, 40)...)})
	d.Add("cell", []*layout.Element{squares(1, row(geom.Point{}, 20)...), squares(7, geom.Pt(0, 2))})
	contacts := squares(1, row(geom.Point{}, 20*cells)...)
	contacts.At = append(contacts.At, row(geom.Pt(0, 1000), 40*1000)...)
	wells := squares(7)
	for i := range int64(cells) {
		wells.At = append(wells.At, geom.Pt(200*i, 2))
	}
	if got := placed(d.Match(t.Context(), []*layout.Element{contacts, wells}, nil)); got["cell"] != cells || got["row"] != 1000 || got[""] != 0 {
		t.Errorf("it placed %v", got)
	}
}
