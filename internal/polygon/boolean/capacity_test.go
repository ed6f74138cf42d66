package boolean

import (
	"errors"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// wires returns parallel wires that rise by a step, side by side.
func wires(count int64, step, pitch geom.Point) *layout.Element {
	width := geom.Pt(pitch.X/4, pitch.Y/4)
	shape, at := layout.NewPolygon(layout.Layer{}, []geom.Point{{}, width, step.Add(width), step})
	return &layout.Element{Shape: shape, At: []geom.Point{at}, Rep: &layout.Repetition{N: count, M: 1, A: pitch}}
}

// saw returns one polygon with so many teeth at 45 degrees.
func saw(teeth int64) *layout.Element {
	points := []geom.Point{geom.Pt(0, -10), geom.Pt(20*teeth, -10)}
	for i := 2 * teeth; i >= 0; i-- {
		points = append(points, geom.Pt(10*i, 10*(i%2)))
	}
	shape, at := layout.NewPolygon(layout.Layer{}, points)
	return &layout.Element{Shape: shape, At: []geom.Point{at}}
}

// discs returns a column of so many discs, of 500 vertices
// each. They overlap, which leaves no seam free.
func discs(count int64) *layout.Element {
	shape := layout.Shape{Kind: layout.Circle, Radius: 26_000}
	return &layout.Element{Shape: shape, At: []geom.Point{{}}, Rep: &layout.Repetition{N: count, M: 1, A: geom.Pt(0, 20_000)}}
}

func TestWhatIsHeldWholeKeepsTheMemory(t *testing.T) {
	inPieces := func(r *Region) error { return r.Pieces(WholeVertices, func(Polygon, bool) error { return nil }) }
	whole := func(r *Region) error { return r.Merge(func(Polygon) error { return nil }) }
	sized := func(r *Region) error {
		_, err := r.Size(geom.Pt(2, 2), Square)
		return err
	}
	crossed := func(n int64) []*layout.Element {
		return []*layout.Element{
			wires(n, geom.Pt(n*133, n*400), geom.Pt(400, 0)),
			wires(n, geom.Pt(n*400, n*57), geom.Pt(0, 400)),
		}
	}
	for _, c := range []struct {
		name    string
		shapes  []*layout.Element
		work    func(*Region) error
		refused bool
	}{
		{"small crossed gratings", crossed(40), inPieces, false},
		{"crossed gratings", crossed(400), inPieces, true},
		{"one grating", []*layout.Element{wires(200_000, geom.Pt(1000, 3000), geom.Pt(400, 0))}, inPieces, true},
		{"many curves in one cluster", []*layout.Element{discs(1100)}, inPieces, false},
		{"one outline", []*layout.Element{saw(200_000)}, inPieces, true},
		{"a sized outline", []*layout.Element{saw(130_000)}, sized, true},
		{"a whole mesh", mesh(300, 6), whole, true},
		{"a mesh in pieces", mesh(300, 4), inPieces, false},
	} {
		w := NewWorkspace(Options{Memory: memory.Least})
		region := w.NewRegion()
		var err error
		for _, e := range c.shapes {
			err = errors.Join(err, region.Add(e))
		}
		if err == nil {
			err = c.work(region)
		}
		limit, refused := errors.AsType[*layout.LimitError](err)
		if refused != c.refused || refused && limit.Flag != "memory" || !refused && err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestUnionOfManyRegions(t *testing.T) {
	const count = 30_000
	w := NewWorkspace(Options{Memory: 1 << 20})
	defer func() { _ = w.Close() }()
	var regions []*Region
	for i := range int64(count) {
		r := w.NewRegion()
		if err := r.AddBox(geom.Box{Min: geom.Pt(0, count-i-1), Max: geom.Pt(10, count-i)}); err != nil {
			t.Fatal(err)
		}
		regions = append(regions, r)
	}
	got := polygonsOf(t, must(t)(regions[0].Union(regions...)))
	if len(got) != 1 || !slices.Equal(got[0].Outer, rect(0, 0, 10, count)) {
		t.Errorf("%d polygons, with an area of %v", len(got), area(got))
	}
}
