package tests

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// tiesLayout has three levels, with transforms that put many points on a half.
func tiesLayout(seed int) pipe.Buffer {
	random := testkit.Rand(seed)
	point := func(reach int64) geom.Point {
		return geom.Pt(random.Int64N(2*reach)-reach, random.Int64N(2*reach)-reach)
	}
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "leaf"}}
	for i := range uint64(12) {
		// On the axes, only one of sine and cosine counts.
		x, y := 25+random.Int64N(400), 25+random.Int64N(400)
		shape, at := layout.NewPolygon(layout.Layer{Number: i}, []geom.Point{{X: x}, {Y: y}, {X: -x - 1}, {X: 5, Y: -y}})
		records = append(records, &layout.Element{Shape: shape, At: []geom.Point{at}})
	}
	mags := []float64{1, 1, 0.5, 0.7, 1.1, 1.5}
	for _, level := range [][2]string{{"block", "leaf"}, {"top", "block"}} {
		records = append(records, &layout.Cell{Name: level[0]})
		for range 16 {
			transform := geom.NewTransform(random.IntN(2) == 0, float64(15*random.IntN(24)), mags[random.IntN(len(mags))])
			placement := layout.Shape{Kind: layout.Placement, Cell: level[1], Transform: transform}
			records = append(records, &layout.Element{Shape: placement, At: []geom.Point{{}, point(100), point(100000)}})
		}
	}
	return records
}

func TestFlatteningRoundsTiesAsKLayoutDoes(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for seed, name := range []string{"ties.gds", "ties.oas"} {
		sh.save(name, tiesLayout(seed))
		testkit.Judge(t, "flat", sh.path(name), sh.path("theirs.gds"))
		sh.run("oasisread --flatten $1 -o ours.gds; oasiscmp ours.gds theirs.gds", name)
	}
}
