package boolean

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func ring(xy ...int64) (points []geom.Point) {
	for i := 0; i < len(xy); i += 2 {
		points = append(points, geom.Pt(xy[i], xy[i+1]))
	}
	return points
}

func rect(x0, y0, x1, y1 int64) []geom.Point { return ring(x0, y0, x1, y0, x1, y1, x0, y1) }

// windsAround is the slow, obvious winding number.
func windsAround(points []geom.Point, x, y float64) (n int) {
	for i, p := range points {
		q := points[(i+1)%len(points)]
		px := float64(p.X)
		py := float64(p.Y)
		qx := float64(q.X)
		qy := float64(q.Y)
		if (py > y) != (qy > y) && px+(y-py)/(qy-py)*(qx-px) > x {
			n += int(math.Copysign(1, qy-py))
		}
	}
	return n
}

func covered(outlines [][]geom.Point, x, y float64) int32 {
	if slices.ContainsFunc(outlines, func(o []geom.Point) bool { return windsAround(o, x, y) != 0 }) {
		return 1
	}
	return 0
}

// The kinds of random outline.
const (
	rightAngled = iota
	diagonal    // crossing on the grid
	triangles   // at any angle
	tangles     // at any angle, and crossing themselves
	kinds
)

func randomOutlines(r *rand.Rand, kind int, size int64) (outlines [][]geom.Point) {
	for range r.IntN(9) {
		var points []geom.Point
		for range []int{2 + r.IntN(4), 2 + r.IntN(3), 3, 3 + r.IntN(5)}[kind] {
			points = append(points, geom.Pt(r.Int64N(size), r.Int64N(size)))
		}
		if kind <= diagonal {
			var bent []geom.Point
			for i, p := range points {
				q := points[(i+1)%len(points)]
				if kind == rightAngled {
					bent = append(bent, p, geom.Pt(q.X, p.Y))
					continue
				}
				p, q = geom.Pt(p.X&^1, p.Y&^1), geom.Pt(q.X&^1, q.Y&^1)
				if r.IntN(2) == 0 {
					bent = append(bent, p, geom.Pt(q.X, p.Y+q.X-p.X))
				} else {
					bent = append(bent, p, geom.Pt(q.X, p.Y-q.X+p.X))
				}
			}
			points = bent
		}
		outlines = append(outlines, points)
	}
	return outlines
}

// checkForm fails unless polygons have the form that Polygon promises.
func checkForm(t *testing.T, polygons []Polygon) {
	t.Helper()
	var edges []line
	for _, p := range polygons {
		for i, r := range p.Rings() {
			if want := 1 - 2*min(i, 1); geom.Winding(r) != want || slices.MinFunc(r, geom.Point.Compare) != r[0] {
				t.Fatalf("ring %d of %v has the wrong start or direction", i, p)
			}
			for j, at := range r {
				next := r[(j+1)%len(r)]
				edges = append(edges, line{at, next})
				if geom.Turn(next.Sub(at), r[(j+2)%len(r)].Sub(next)) == 0 {
					t.Fatalf("%v has a needless vertex at %v", p, next)
				}
			}
		}
	}
	for i, a := range edges {
		for _, b := range edges[:i] {
			straddles := func(l, m line) bool {
				return geom.Turn(l.direction(), m.from.Sub(l.from))*geom.Turn(l.direction(), m.to.Sub(l.from)) < 0
			}
			if straddles(a, b) && straddles(b, a) {
				t.Fatalf("edges %v and %v cross", a, b)
			}
		}
	}
}

func nearEdge(outlines [][]geom.Point, x, y, reach float64) bool {
	for _, o := range outlines {
		for i, p := range o {
			d := o[(i+1)%len(o)].Sub(p)
			dx := float64(d.X)
			dy := float64(d.Y)
			px := x - float64(p.X)
			py := y - float64(p.Y)
			along := min(max((px*dx+py*dy)/max(dx*dx+dy*dy, 1), 0), 1)
			if math.Hypot(px-along*dx, py-along*dy) <= reach {
				return true
			}
		}
	}
	return false
}

func TestCombineMatchesBruteForce(t *testing.T) {
	for seed := range 1600 {
		r := testkit.Rand(seed)
		kind := seed % kinds
		op := Op(seed / kinds % 4)
		size := []int64{5, 12, 60}[r.IntN(3)]
		a, b := randomOutlines(r, kind, size), randomOutlines(r, kind, size)
		polygons, rounding := Combine(op, a, b)
		checkForm(t, polygons)
		if kind <= diagonal && rounding.Count > 0 {
			t.Fatalf("seed %d: rounded %v", seed, rounding)
		}
		// A tangle may be rounded by itself, and again with the others.
		reach := math.Sqrt2 / 2 * float64(kind-diagonal)
		for range 200 {
			x := r.Float64() * float64(size)
			y := r.Float64() * float64(size)
			count := 0
			for _, p := range polygons {
				n := 0
				for _, ring := range p.Rings() {
					n += windsAround(ring, x, y)
				}
				count += n
				if n < 0 {
					t.Fatalf("seed %d: a hole lies outside %v", seed, p)
				}
			}
			want := op.holds(winding{covered(a, x, y), covered(b, x, y)})
			if count > 1 || (count == 1) != want && (rounding.Count == 0 || !nearEdge(slices.Concat(a, b), x, y, reach)) {
				t.Fatalf("seed %d: (%v,%v) is covered %d times, want %v", seed, x, y, count, want)
			}
		}
	}
}

func TestHugeCoordinates(t *testing.T) {
	const scale = 1<<53 + 12345
	for seed := range 400 {
		r := testkit.Rand(seed)
		kind := seed % tangles
		small := randomOutlines(r, kind, 30)
		var medium, huge [][]geom.Point
		for i, o := range small {
			medium = append(medium, nil)
			huge = append(huge, nil)
			for _, p := range o {
				medium[i] = append(medium[i], p.Mul(1<<24))
				huge[i] = append(huge[i], p.Mul(scale))
			}
		}
		want, _ := Union(medium...)
		got, _ := Union(huge...)
		checkForm(t, got)
		if ratio := area(got) / scale / scale / (area(want) / (1 << 48)); math.Abs(ratio-1) > 1e-5 {
			t.Fatalf("seed %d: the area is %v times too large", seed, ratio)
		}
	}
}

func area(polygons []Polygon) (sum float64) {
	for _, p := range polygons {
		sum += p.Area()
	}
	return sum
}

func TestKnownResults(t *testing.T) {
	for name, c := range map[string]struct {
		in      [][]geom.Point
		want    []Polygon
		rounded int64
	}{
		"corners stay apart": {in: [][]geom.Point{rect(0, 0, 1, 1), rect(1, 1, 2, 2)}, want: []Polygon{{Outer: rect(0, 0, 1, 1)}, {Outer: rect(1, 1, 2, 2)}}},
		"both directions":    {in: [][]geom.Point{rect(0, 0, 2, 1), rect(3, 0, 1, 1)}, want: []Polygon{{Outer: rect(0, 0, 3, 1)}}},
		"keyhole": {
			in:   [][]geom.Point{ring(0, 0, 9, 0, 9, 9, 0, 9, 0, 3, 3, 3, 3, 6, 6, 6, 6, 3, 0, 3)},
			want: []Polygon{{rect(0, 0, 9, 9), [][]geom.Point{ring(3, 3, 3, 6, 6, 6, 6, 3)}}},
		},
		"hidden crossings move nothing": {
			in:   [][]geom.Point{ring(0, 0, 100, 0, 0, 71), ring(1, 1, 30, 8, 3, 20), ring(2, 9, 21, 2, 17, 23)},
			want: []Polygon{{Outer: ring(0, 0, 100, 0, 0, 71)}},
		},
		"a near vertex bends nothing": {
			in:   [][]geom.Point{ring(0, 0, 100, 0, 100, 9), ring(10, 1, 10, 5, 5, 5)},
			want: []Polygon{{Outer: ring(0, 0, 100, 0, 100, 9)}, {Outer: ring(10, 1, 10, 5, 5, 5)}},
		},
		"a crossing off the grid": {
			in:   [][]geom.Point{ring(0, 0, 10, 0, 0, 7), rect(0, 0, 4, 9)},
			want: []Polygon{{Outer: ring(0, 0, 10, 0, 4, 4, 4, 9, 0, 9)}}, rounded: 1,
		},
	} {
		if got, rounding := Union(c.in...); !reflect.DeepEqual(got, c.want) || rounding.Count != c.rounded {
			t.Errorf("%s: got %v and %v, want %v", name, got, rounding, c.want)
		}
	}
}

func TestWider(t *testing.T) {
	bend := Polygon{Outer: ring(0, 0, 50, 0, 50, 3, 2, 3, 2, 50, 0, 50)}
	slope := Polygon{Outer: ring(0, 0, 4, 0, 104, 100, 100, 100)}
	frame := Polygon{rect(0, 0, 9, 9), [][]geom.Point{ring(1, 1, 1, 8, 8, 8, 8, 1)}}
	for widest, p := range []Polygon{frame, slope, bend} {
		if !p.Wider(int64(widest)) || p.Wider(int64(widest)+1) {
			t.Errorf("%v is not %d wide", p, widest+1)
		}
	}
}

func TestRepeatedClustersGiveMovedResults(t *testing.T) {
	outlines := [][]geom.Point{ring(0, 0, 10, 0, 0, 7), rect(0, 0, 4, 9)}
	copies := &layout.Repetition{N: 5, M: 1, A: geom.Pt(-30, 20)}
	l := NewLayers(Options{})
	for _, points := range outlines {
		shape, at := layout.NewPolygon(layout.Layer{}, slices.Clone(points))
		if err := l.Add(&layout.Element{Shape: shape, At: []geom.Point{at}, Rep: copies}); err != nil {
			t.Fatal(err)
		}
	}
	var got, want []Polygon
	one, _ := Union(outlines...)
	for offset := range copies.All() {
		want = append(want, Polygon{Outer: new(result).moved(one[0].Outer, offset)})
	}
	rounding, err := l.Merge(layout.Layer{}, func(p Polygon) error { got = append(got, p); return nil })
	if err != nil || rounding != (Rounding{5, geom.Pt(4, 4)}) || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v, %v; want %v", got, rounding, err, want)
	}
}

func TestLayersEqualOneScanAtAnyBudget(t *testing.T) {
	for _, reach := range []int64{2000, 8000} { // one large cluster, and many small ones
		r := testkit.Rand(int(reach))
		var elements []*layout.Element
		var outlines [2][][]geom.Point
		for i := range 400 {
			points := [][]geom.Point{rect(0, 0, 1+r.Int64N(20), 1+r.Int64N(20)), ring(0, 0, 17, 3, 5, 6, 2, 19)}[i%7/6]
			shape, _ := layout.NewPolygon(layout.Layer{}, points)
			e := &layout.Element{Shape: shape}
			for range 180 * 2000 / reach {
				at := geom.Pt(r.Int64N(reach), r.Int64N(reach))
				moved := slices.Clone(points)
				for j := range moved {
					moved[j] = moved[j].Add(at)
				}
				e.At = append(e.At, at)
				outlines[i%2] = append(outlines[i%2], moved)
			}
			elements = append(elements, e)
		}
		frame := ring(0, 0, reach, 0, reach+9, 7, reach, reach, 0, reach, 0, reach-5, reach-5, reach-5, reach-5, 5, 0, 5)
		shape, _ := layout.NewPolygon(layout.Layer{}, slices.Clone(frame))
		elements = append(elements, &layout.Element{Shape: shape, At: frame[:1]})
		outlines[0] = append(outlines[0], frame)
		run := func(memory int64) (polygons []Polygon) {
			l := NewLayers(Options{Memory: memory})
			for i, e := range elements {
				if err := l.add(e, i%2); err != nil {
					t.Fatal(err)
				}
			}
			_, err := l.Combine(Xor, layout.Layer{}, func(p Polygon) error { polygons = append(polygons, p); return nil })
			if err != nil || l.Close() != nil {
				t.Fatal(err)
			}
			return polygons
		}
		got := run(0)
		if !reflect.DeepEqual(got, run(1<<20)) {
			t.Error("spilling changes the result")
		}
		want, _ := Combine(Xor, outlines[0], outlines[1])
		for _, list := range [][]Polygon{got, want} {
			slices.SortFunc(list, func(p, q Polygon) int { return slices.CompareFunc(p.Outer, q.Outer, geom.Point.Compare) })
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%d polygons by clusters differ from %d in one scan", len(got), len(want))
		}
	}
}
