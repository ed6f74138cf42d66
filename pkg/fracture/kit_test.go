package fracture_test

import (
	"math/rand/v2"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

type (
	options   = fracture.Options
	stageFunc = func(layout.Sink, layout.Source, options) (fracture.Report, error)
)

var metal = layout.Layer{Number: 8}

func apply(t *testing.T, stage stageFunc, in pipe.Buffer, o options) (out pipe.Buffer, report fracture.Report) {
	t.Helper()
	out = testkit.Apply(t, func(dst layout.Sink, src layout.Source) (err error) {
		report, err = stage(dst, src, o)
		return err
	}, in)
	return out, report
}

// both runs Monotone and then Rectmap.
func both(t *testing.T, in pipe.Buffer, first, second options) (pipe.Buffer, fracture.Report) {
	t.Helper()
	pieces, _ := apply(t, fracture.Monotone, in, first)
	return apply(t, fracture.Rectmap, pieces, second)
}

func cell(records ...layout.Record) pipe.Buffer {
	return append(pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}, records...)
}

func polygon(xy ...int64) *layout.Element {
	var points []geom.Point
	for i := 0; i < len(xy); i += 2 {
		points = append(points, geom.Pt(xy[i], xy[i+1]))
	}
	return fromOutline(points)
}

func fromOutline(points []geom.Point) *layout.Element {
	shape, at := layout.NewPolygon(metal, points)
	return &layout.Element{Shape: shape, At: []geom.Point{at}}
}

func box(x, y, w, h int64) *layout.Element { return polygon(x, y, x+w, y, x+w, y+h, x, y+h) }

func elements(records pipe.Buffer) (all []*layout.Element) {
	for _, record := range records {
		if e, ok := record.(*layout.Element); ok {
			all = append(all, e)
		}
	}
	return all
}

type place struct {
	cell  string
	layer layout.Layer
}

// outlines returns every copy of every drawn shape.
func outlines(records pipe.Buffer) map[place][][]geom.Point {
	all := map[place][][]geom.Point{}
	name := ""
	for _, record := range records {
		if c, ok := record.(*layout.Cell); ok {
			name = c.Name
		}
		if e, ok := record.(*layout.Element); ok && e.Kind.HasArea() {
			for at := range e.Copies() {
				points, _ := outline.Of(&e.Shape)
				for i := range points {
					points[i] = points[i].Add(at)
				}
				all[place{name, e.Layer}] = append(all[place{name, e.Layer}], points)
			}
		}
	}
	return all
}

// sameArea fails the test if the layouts differ by anything wider than slack.
func sameArea(t *testing.T, want, got pipe.Buffer, slack int64) {
	t.Helper()
	a, b := outlines(want), outlines(got)
	for p := range b {
		a[p] = append(a[p], []geom.Point{{}})
	}
	for p := range a {
		rest, rounding := boolean.Combine(boolean.Xor, a[p], b[p])
		if slack == 0 && rounding.Count > 0 {
			t.Fatalf("%v differs at %v", p, rounding.First)
		}
		for _, polygon := range rest {
			if slack == 0 || polygon.Wider(slack) {
				t.Fatalf("%v differs by %v", p, polygon)
			}
		}
	}
}

// noOverlaps fails the test unless the areas of the shapes add up to that of their union.
func noOverlaps(t *testing.T, records pipe.Buffer) {
	t.Helper()
	for p, shapes := range outlines(records) {
		excess := 0.0
		for _, points := range shapes {
			area := boolean.Polygon{Outer: points}.Area()
			excess += area
			if area <= 0 {
				t.Fatalf("%v has no area", points)
			}
		}
		union, rounding := boolean.Union(shapes...)
		for _, polygon := range union {
			excess -= polygon.Area()
		}
		if excess != 0 || rounding.Count > 0 {
			t.Fatalf("%v: shapes overlap by %v, or cross %d times", p, excess, rounding.Count)
		}
	}
}

// The kinds of blob.
const (
	manhattan = iota
	octilinear
	anyAngle
)

// blob returns shapes that merge, without rounding, into polygons with holes
// and with corners that touch.
func blob(random *rand.Rand, kind int) (shapes []layout.Record) {
	n := 3 + random.Int64N(5)
	if kind == manhattan {
		for range 3 * n {
			shapes = append(shapes, box(random.Int64N(200), random.Int64N(200), 5+random.Int64N(90), 5+random.Int64N(90)))
		}
		return shapes
	}
	nodes := map[geom.Point]geom.Point{}
	for i := range (n + 1) * (n + 1) {
		node := geom.Pt(i%(n+1), i/(n+1))
		nodes[node] = node.Mul(40)
		if kind == anyAngle && random.Int64N(4*n) < 3 {
			nodes[node] = nodes[node].Add(geom.Pt(random.Int64N(9), random.Int64N(9)))
		}
	}
	for i := range n * n {
		x := i % n
		y := i / n
		quad := []geom.Point{nodes[geom.Pt(x, y)], nodes[geom.Pt(x+1, y)], nodes[geom.Pt(x+1, y+1)], nodes[geom.Pt(x, y+1)]}
		switch k := random.IntN(14); {
		case k < 4:
			shapes = append(shapes, fromOutline(append(quad[:k], quad[k+1:]...)))
		case k < 11:
			shapes = append(shapes, fromOutline(quad))
		}
	}
	return shapes
}

// randomRules returns some of the rules on shots.
func randomRules(random *rand.Rand) (o options) {
	sometimes := func(v int64) int64 { return v * random.Int64N(2) }
	o.Sliver = sometimes(12)
	o.MaxShot = sometimes(7 + random.Int64N(90))
	o.CD = sometimes(40)
	o.ShotsPerSliver = sometimes(o.Sliver / 12)
	o.LShapes = sometimes(1) == 1
	return o
}

func isMonotone(e *layout.Element) bool {
	var steps []int64
	for i, p := range e.Points {
		step := e.Points[(i+1)%len(e.Points)].Sub(p)
		if along := map[layout.Axis]int64{layout.AxisX: step.X, layout.AxisY: step.Y}[e.Piece]; along != 0 {
			steps = append(steps, along)
		}
	}
	turns := 0
	for i, step := range steps {
		if step > 0 != (steps[(i+1)%len(steps)] > 0) {
			turns++
		}
	}
	return e.Kind == layout.Rect && e.Piece != 0 || turns == 2
}

// isTrapezoid reports whether all vertices lie on two horizontal or two vertical lines.
func isTrapezoid(e *layout.Element) bool {
	bounds := e.Bounds()
	level := true
	upright := true
	for _, p := range e.Points {
		level = level && (p.Y == bounds.Min.Y || p.Y == bounds.Max.Y)
		upright = upright && (p.X == bounds.Min.X || p.X == bounds.Max.X)
	}
	return e.Kind == layout.Polygon && (level || upright)
}
