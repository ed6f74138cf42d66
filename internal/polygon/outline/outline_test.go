package outline

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestManhattanPathsAreExactAtAnySize(t *testing.T) {
	const h, far = 1<<50 + 1, 1<<59 + 3
	got, exact := Of(&layout.Shape{Kind: layout.Path, Width: 2 * h, End: h + 2, Points: []geom.Point{{}, {X: far}, {X: far, Y: far}}})
	want := []geom.Point{{Y: -h}, {X: far + h, Y: -h}, {X: far + h, Y: far + h + 2}, {X: far - h, Y: far + h + 2}, {X: far - h, Y: h}, {Y: h}}
	if !exact || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, exact, want)
	}
	if _, exact := Of(&layout.Shape{Kind: layout.Path, Width: 25, Points: []geom.Point{{}, {X: 100}}}); exact {
		t.Error("an odd width counts as exact")
	}
}

func TestCirclesAreCloseAndSymmetric(t *testing.T) {
	for _, radius := range []int64{1, 7, 100, 12345, 1 << 30} {
		s := &layout.Shape{Kind: layout.Circle, Radius: radius}
		points, exact := Of(s)
		for i, p := range points {
			q := points[(i+1)%len(points)]
			middle := math.Hypot(float64(p.X+q.X), float64(p.Y+q.Y)) / 2
			if exact || math.Abs(middle-float64(radius)) > Deviation(s) || !slices.Contains(points, geom.Pt(-p.Y, p.X)) || !slices.Contains(points, geom.Pt(p.Y, p.X)) {
				t.Fatalf("radius %d: edge %v-%v, exact %v", radius, p, q, exact)
			}
		}
	}
}

const klayoutOutlines = `
import sys, klayout.db as db
for line in sys.stdin:
    width, begin, end, *xy = map(int, line.split())
    path = db.Path([db.Point(*p) for p in zip(xy[::2], xy[1::2])], width, begin, end)
    print(*(f"{p.x} {p.y}" for p in path.polygon().each_point_hull()), ".")
`

func TestPathsMatchKLayout(t *testing.T) {
	var paths []*layout.Shape
	var input strings.Builder
	for seed := range 3000 {
		r := testkit.Rand(seed)
		s := &layout.Shape{Kind: layout.Path, Width: 2 + r.Int64N(60), Begin: r.Int64N(3) * 11, End: r.Int64N(3) * 7, Points: []geom.Point{{}}}
		fmt.Fprint(&input, s.Width, s.Begin, s.End, " 0 0")
		for i := range r.IntN(5) {
			step := geom.Orient(r.IntN(4)).Apply(geom.Pt(1, r.Int64N(2)*int64(seed%3))).Mul(1 + r.Int64N(150))
			if seed%3 == 2 {
				step = geom.Pt(r.Int64N(400)-200, r.Int64N(400)-200)
			}
			s.Points = append(s.Points, s.Points[i].Add(step))
			fmt.Fprintf(&input, " %d %d", s.Points[i+1].X, s.Points[i+1].Y)
		}
		paths = append(paths, s)
		input.WriteString("\n")
	}
	cmd := testkit.KLayoutCommand(t, klayoutOutlines)
	cmd.Stdin = strings.NewReader(input.String())
	for i, line := range strings.Split(testkit.Output(t, cmd), "\n") {
		var want []geom.Point
		for in, p := strings.NewReader(line), (geom.Point{}); ; want = append(want, p) {
			if _, err := fmt.Fscan(in, &p.X, &p.Y); err != nil {
				break
			}
		}
		if got, _ := Of(paths[i]); !slices.Equal(got, geom.Normalize(want)) {
			s := paths[i]
			t.Errorf("path %v, width %d, ends %d %d:\n got %v\nwant %v", s.Points, s.Width, s.Begin, s.End, got, geom.Normalize(want))
		}
	}
}
