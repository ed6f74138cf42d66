package boolean

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A raster counts how often a point in each pixel is covered. The point lies on
// no line of the grid and on no diagonal.
type raster struct {
	size   int64
	counts []int
}

const rasterMargin = 24

func newRaster(size int64) *raster {
	size += 2 * rasterMargin
	return &raster{size, make([]int, size*size)}
}

func sample(x, y int64) (float64, float64) {
	return float64(x-rasterMargin) + 0.31, float64(y-rasterMargin) + 0.57
}

// wind calls add with the winding of an outline around each pixel in its box.
func (r *raster) wind(points []geom.Point, add func(count *int, winding int)) {
	box := geom.Bounds(points).Add(geom.Pt(rasterMargin, rasterMargin))
	steps := make([]int, r.size+1)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		left, height := sample(0, y)
		for i, p := range points {
			q := points[(i+1)%len(points)]
			if (float64(p.Y) > height) != (float64(q.Y) > height) {
				x := float64(p.X) + (height-float64(p.Y))/float64(q.Y-p.Y)*float64(q.X-p.X)
				steps[int(math.Ceil(x-left))] -= int(math.Copysign(1, float64(q.Y-p.Y)))
			}
		}
		for x, winding := box.Min.X, 0; x <= box.Max.X; x++ {
			winding += steps[x]
			steps[x] = 0
			add(&r.counts[y*r.size+x], winding)
		}
	}
}

func paint(size int64, outlines [][]geom.Point) *raster {
	r := newRaster(size)
	for _, points := range outlines {
		r.wind(points, func(count *int, winding int) {
			if winding != 0 {
				*count = 1
			}
		})
	}
	return r
}

func (r *raster) addRing(ring []geom.Point) {
	r.wind(ring, func(count *int, winding int) { *count += winding })
}

func (r *raster) combine(op Op, other *raster) *raster {
	out := &raster{r.size, make([]int, len(r.counts))}
	for i := range out.counts {
		if op.holds(winding{int32(r.counts[i]), int32(other.counts[i])}) {
			out.counts[i] = 1
		}
	}
	return out
}

// sized grows or shrinks a raster one pixel at a time, first in x.
func (r *raster) sized(by geom.Point) *raster {
	out := &raster{r.size, slices.Clone(r.counts)}
	for _, axis := range [][2]int64{{by.X, 1}, {by.Y, r.size}} {
		for range max(axis[0], -axis[0]) {
			old := slices.Clone(out.counts)
			step := int(axis[1])
			for i := step; i+step < len(old); i++ {
				if axis[0] > 0 {
					out.counts[i] = max(old[i-step], old[i], old[i+step])
				} else {
					out.counts[i] = min(old[i-step], old[i], old[i+step])
				}
			}
		}
	}
	return out
}

// expect fails unless a region's outlines cover the raster's pixels once, and no
// others, but for those that forgive excuses.
func (r *raster) expect(t *testing.T, region *Region, forgive func(x, y float64) bool) {
	t.Helper()
	got := &raster{r.size, make([]int, len(r.counts))}
	const limit = 40
	err := region.Outlines(limit, func(points []geom.Point) error {
		if len(points) > limit || !slices.Equal(points, geom.Normalize(slices.Clone(points))) {
			t.Fatalf("%v is too long or not in its standard form", points)
		}
		got.addRing(points)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, count := range got.counts {
		x, y := sample(int64(i)%r.size, int64(i)/r.size)
		if count != r.counts[i] && (count < 0 || count > 1 || forgive == nil || !forgive(x, y)) {
			t.Fatalf("(%v,%v) is covered %d times, want %d", x, y, count, r.counts[i])
		}
	}
}

// scatter returns small random outlines of a kind among boxes and a few rails.
func scatter(r *rand.Rand, kind int, size int64) (outlines [][]geom.Point) {
	for range size * size / []int64{25, 60, 300}[r.IntN(3)] {
		at := geom.Pt(r.Int64N(size-30)+10, r.Int64N(size-30)+10)
		at = geom.Pt(at.X&^1, at.Y&^1)
		switch n := r.IntN(100); {
		case n < 1:
			outlines = append(outlines, rect(0, at.Y, size, at.Y+2))
		case n < 2:
			outlines = append(outlines, rect(at.X, 0, at.X+2, size))
		case n < 6:
			for _, points := range randomOutlines(r, kind, 10) {
				outlines = append(outlines, new(result).moved(points, at))
			}
		default:
			outlines = append(outlines, rect(at.X, at.Y, at.X+1+r.Int64N(9), at.Y+1+r.Int64N(9)))
		}
	}
	return outlines
}

// smallWorkspace cuts tiles, columns and pieces out of small inputs.
func smallWorkspace(t *testing.T, memory int64) *Workspace {
	w := NewWorkspace(Options{Memory: memory})
	w.tile, w.whole = 300, 500
	t.Cleanup(func() { _ = w.Close() })
	return w
}

func regionOf(t *testing.T, w *Workspace, outlines [][]geom.Point) *Region {
	t.Helper()
	r := w.NewRegion()
	for _, points := range outlines {
		shape, at := layout.NewPolygon(layout.Layer{}, slices.Clone(points))
		if err := r.Add(&layout.Element{Shape: shape, At: []geom.Point{at}}); err != nil {
			t.Fatal(err)
		}
	}
	return r
}

func must(t *testing.T) func(*Region, error) *Region {
	return func(r *Region, err error) *Region {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
}

func eachSeed(t *testing.T, n int, test func(t *testing.T, seed int, r *rand.Rand)) {
	for seed := range n {
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, seed, testkit.Rand(seed)) }) {
			return
		}
	}
}

func TestManhattanRegionsMatchPixels(t *testing.T) {
	eachSeed(t, 36, func(t *testing.T, seed int, r *rand.Rand) {
		const size = 200
		w := smallWorkspace(t, []int64{0, 100 << 10}[seed%2])
		first := scatter(r, rightAngled, size)
		region := regionOf(t, w, first)
		want := paint(size, first)
		for range 4 {
			switch step := r.IntN(7); step {
			case 4, 5:
				by := geom.Pt(r.Int64N(7)-3, r.Int64N(7)-3)
				region = must(t)(region.Size(by, Square))
				want = want.sized(by)
			case 6:
				box := geom.Box{Min: geom.Pt(r.Int64N(50), r.Int64N(50)), Max: geom.Pt(150+r.Int64N(50), 150+r.Int64N(50))}
				window := box.Corners()
				region = must(t)(region.Clip(box))
				want = want.combine(And, paint(size, [][]geom.Point{window[:]}))
			default:
				other := scatter(r, rightAngled, size)
				region = must(t)(region.Combine(Op(step), regionOf(t, w, other)))
				want = want.combine(Op(step), paint(size, other))
			}
			want.expect(t, region, nil)
		}
		if w.Rounding().Count > 0 {
			t.Errorf("rounded %v", w.Rounding())
		}
	})
}

func polygonsOf(t *testing.T, r *Region) (polygons []Polygon) {
	t.Helper()
	err := r.Merge(func(p Polygon) error {
		polygons = append(polygons, p)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return polygons
}

func inOrder(polygons []Polygon) []Polygon {
	slices.SortFunc(polygons, func(p, q Polygon) int { return slices.CompareFunc(p.Outer, q.Outer, geom.Point.Compare) })
	return polygons
}

// oneSweep combines outlines by the general sweep alone.
func oneSweep(op Op, operands ...[][]geom.Point) ([]Polygon, Rounding) {
	var s sweep
	s.reset(op)
	for operand, outlines := range operands {
		for _, points := range outlines {
			polygons, _ := Union(points)
			for _, p := range polygons {
				for _, ring := range p.Rings() {
					s.add(ring, geom.Point{}, uint8(operand))
				}
			}
		}
	}
	s.advance(math.MaxInt64)
	return s.finish(nil)
}

func TestTilesLeaveNoSeams(t *testing.T) {
	eachSeed(t, 32, func(t *testing.T, seed int, r *rand.Rand) {
		const size = 240
		kind := seed % triangles
		op := Op(seed / triangles % 4)
		a, b := scatter(r, kind, size), scatter(r, kind, size)
		var first []Polygon
		for _, memory := range []int64{0, 50 << 10} {
			w := smallWorkspace(t, memory)
			got := polygonsOf(t, must(t)(regionOf(t, w, a).Combine(op, regionOf(t, w, b))))
			if first != nil && !reflect.DeepEqual(got, first) {
				t.Fatal("spilling changes the result")
			}
			first = got
		}
		want, _ := oneSweep(op, a, b)
		if !reflect.DeepEqual(inOrder(first), inOrder(want)) {
			t.Errorf("%d polygons from tiles differ from %d in one sweep", len(first), len(want))
		}
	})
}

func TestTilesAtAnyAngleMatchPixels(t *testing.T) {
	eachSeed(t, 24, func(t *testing.T, seed int, r *rand.Rand) {
		const size = 160
		a, b := scatter(r, triangles, size), scatter(r, triangles, size)
		w := smallWorkspace(t, 0)
		op := Op(seed % 4)
		region := must(t)(regionOf(t, w, a).Combine(op, regionOf(t, w, b)))
		slanted := slices.DeleteFunc(slices.Concat(a, b), geom.Manhattan)
		paint(size, a).combine(op, paint(size, b)).expect(t, region, func(x, y float64) bool {
			return w.Rounding().Count > 0 && nearEdge(slanted, x, y, math.Sqrt2/2)
		})
	})
}

func TestOddEdgesAreNeverCut(t *testing.T) {
	r := testkit.Rand(1)
	var holes [][]geom.Point
	for i := range int64(3000) {
		at := geom.Pt(i%50*20+r.Int64N(9), i/50*20+r.Int64N(11))
		holes = append(holes, new(result).moved(ring(1, 1, 8, 3, 4, 8), at))
	}
	w := smallWorkspace(t, 0)
	frame := [][]geom.Point{rect(0, 0, 1000, 1200)}
	var rings [][]geom.Point
	pieces := 0
	err := must(t)(regionOf(t, w, frame).Combine(Not, regionOf(t, w, holes))).Pieces(500, func(p Polygon, whole bool) error {
		if whole {
			t.Errorf("a piece of %d vertices is called whole", p.Vertices())
		}
		rings = append(rings, p.Rings()...)
		pieces++
		return nil
	})
	want, _ := Combine(Not, frame, holes)
	if err != nil || pieces < 5 || w.Rounding().Count > 0 || !reflect.DeepEqual(joinRings(rings), want) {
		t.Errorf("%d pieces are not the polygon; %v, %v", pieces, w.Rounding(), err)
	}
}

// Wavy stripes leave no straight line free.
func TestCurvesAreCutExactly(t *testing.T) {
	eachSeed(t, 12, func(t *testing.T, seed int, r *rand.Rand) {
		const size = 1200
		var stripes [][]geom.Point
		for x := int64(0); x < size; x += 40 {
			// Each is a row of quadrilaterals, with some gaps.
			left := x + r.Int64N(15)
			y := r.Int64N(9)
			for y < size {
				next := x + r.Int64N(15)
				top := y + 5 + r.Int64N(30)
				if r.IntN(20) > 0 {
					stripes = append(stripes, ring(left, y, left+9, y, next+9, top, next, top))
				}
				left, y = next, top
			}
		}
		frame := [][]geom.Point{rect(-9, -9, size+9, size+50)}
		w := smallWorkspace(t, []int64{0, 50 << 10}[seed%2])
		op := []Op{Not, Xor, And}[seed%3]
		region := must(t)(regionOf(t, w, frame).Combine(op, regionOf(t, w, stripes)))
		want, _ := oneSweep(op, frame, stripes)
		if got := polygonsOf(t, region); w.Rounding().Count > 0 || !reflect.DeepEqual(inOrder(got), inOrder(want)) {
			t.Fatalf("%d polygons differ from %d; %v", len(got), len(want), w.Rounding())
		}
		total, largest := 0, 0
		err := region.Pieces(0, func(p Polygon, _ bool) error {
			total += p.Vertices()
			largest = max(largest, p.Vertices())
			return nil
		})
		if err != nil || largest > total/3 {
			t.Errorf("one piece has %d of %d vertices; %v", largest, total, err)
		}
	})
}

// Sizing at any angle has no one right corner, but every kind lies between two
// round offsets: it reaches at least d*least, and at most d*most.
func TestSizeAtAnyAngleMatchesDistances(t *testing.T) {
	eachSeed(t, 150, func(t *testing.T, seed int, r *rand.Rand) {
		const size = 90
		polygons, _ := Union(randomOutlines(r, triangles+seed%2, size)...)
		w := smallWorkspace(t, 0)
		region := w.NewRegion()
		inside := newRaster(size)
		var rings [][]geom.Point
		for _, p := range polygons {
			if err := region.AddPolygon(p); err != nil {
				t.Fatal(err)
			}
			rings = append(rings, p.Rings()...)
		}
		for _, ring := range rings {
			inside.addRing(ring)
		}
		d := 3 + r.Int64N(5)
		kind := []Corners{Square, Octagon, Acute}[seed%3]
		// Corners are cut off no nearer than a regular polygon's sides.
		least := min(kind.reach(), 1)
		most := math.Hypot(1, kind.reach())
		sign := int64(1 - seed/6%2*2)
		const slack = 2.2 // for rounding the contour, its crossings, and those of neighbours
		want := newRaster(size)
		for i := range want.counts {
			x, y := sample(int64(i)%want.size, int64(i)/want.size)
			want.counts[i] = inside.counts[i]
			if nearEdge(rings, x, y, float64(d)) {
				want.counts[i] = int(max(sign, 0))
			}
		}
		want.expect(t, must(t)(region.Size(geom.Pt(d*sign, d*sign), kind)), func(x, y float64) bool {
			return nearEdge(rings, x, y, float64(d)*most+slack) && !nearEdge(rings, x, y, float64(d)*least-slack)
		})
	})
}

func TestPiecesSizeAsWholePolygonsDo(t *testing.T) {
	eachSeed(t, 20, func(t *testing.T, seed int, r *rand.Rand) {
		const size = 400
		shapes := slices.DeleteFunc(scatter(r, rightAngled, size), func([]geom.Point) bool { return r.IntN(3) > 0 })
		for range 8 {
			shapes = append(shapes, new(result).moved(ring(10, 0, 20, 10, 10, 20, 0, 10), geom.Pt(r.Int64N(size-20), r.Int64N(size-20))))
		}
		for _, points := range shapes { // Cut corners then cross on the grid.
			for i, p := range points {
				points[i] = geom.Pt(p.X&^1, p.Y&^1)
			}
		}
		by := geom.Pt(1, 1).Mul([]int64{-4, -2, 2, 4}[seed%4])
		kind := []Corners{Square, Diamond}[seed/4%2]
		sized := func(w *Workspace) *Region {
			inverse := must(t)(regionOf(t, w, [][]geom.Point{rect(0, 0, size, size)}).Combine(Not, regionOf(t, w, shapes)))
			return must(t)(inverse.Size(by, kind))
		}
		want := newRaster(size)
		var slanted [][]geom.Point
		for _, p := range polygonsOf(t, sized(NewWorkspace(Options{}))) {
			for _, ring := range p.Rings() {
				want.addRing(ring)
				for i, from := range ring {
					if to := ring[(i+1)%len(ring)]; from.X != to.X && from.Y != to.Y {
						slanted = append(slanted, []geom.Point{from, to})
					}
				}
			}
		}
		want.expect(t, sized(smallWorkspace(t, 0)), func(x, y float64) bool { return nearEdge(slanted, x, y, 1) })
	})
}

func TestSizeRefusesToOverflow(t *testing.T) {
	region := regionOf(t, smallWorkspace(t, 0), [][]geom.Point{rect(0, 0, geom.MaxCoord, 5)})
	if _, err := region.Size(geom.Pt(1, 1), Square); err == nil {
		t.Error("no error")
	}
}

// The sweep keeps the strands of a wide scan line in chunks.
func TestWideSweepEqualsManhattanScan(t *testing.T) {
	r := testkit.Rand(3)
	outlines := [][]geom.Point{rect(0, 0, 30000, 5), rect(0, 400, 30000, 405)}
	for i := range int64(3000) {
		outlines = append(outlines, rect(i*10, r.Int64N(50), i*10+1+r.Int64N(14), 60+r.Int64N(900)))
	}
	got, _ := oneSweep(Or, outlines)
	want, _ := Union(outlines...)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%d polygons differ from %d", len(got), len(want))
	}
}

// Boxes that span thousands of distinct x use all levels of a cover.
func TestLongBoxesEqualSweep(t *testing.T) {
	r := testkit.Rand(4)
	var operands [2][][]geom.Point
	for i := range 12000 {
		x, y := r.Int64N(1e6), r.Int64N(1e5)
		operands[i%2] = append(operands[i%2], rect(x, y, x+1+r.Int64N([]int64{50, 5000, 9e5}[i%101/50]), y+1+r.Int64N(300)))
	}
	got, _ := Combine(Xor, operands[0], operands[1])
	want, _ := oneSweep(Xor, operands[0], operands[1])
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%d polygons differ from %d", len(got), len(want))
	}
}

// mesh returns crossing wires that enclose n*n holes.
func mesh(n, width int64) []*layout.Element {
	return []*layout.Element{
		{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(n*20+width, width)}, At: make([]geom.Point, 1), Rep: &layout.Repetition{N: n + 1, M: 1, A: geom.Pt(0, 20)}},
		{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(width, n*20+width)}, At: make([]geom.Point, 1), Rep: &layout.Repetition{N: n + 1, M: 1, A: geom.Pt(20, 0)}},
	}
}

func TestMeshIsOneDifference(t *testing.T) {
	const n, width = 280, 4
	l := NewLayers(Options{})
	defer func() { _ = l.Close() }()
	for _, e := range mesh(n, width) {
		if err := l.Add(e); err != nil {
			t.Fatal(err)
		}
	}
	const side = n*20 + width
	const want = side*side - n*n*(20-width)*(20-width)
	for tolerance, differences := range map[int64]int{width - 1: 1, width: 0} {
		found := 0
		forgiven, err := l.Differ(layout.Layer{}, tolerance, func(d Difference) error {
			found++
			var sum float64
			err := d.Each(func(p Polygon) error {
				sum += p.Area()
				return nil
			})
			if d.large == nil || d.Area != want || sum != want || d.Box != (geom.Box{Max: geom.Pt(side, side)}) {
				t.Errorf("area %v, in pieces %v, box %v; want %v", d.Area, sum, d.Box, want)
			}
			return err
		})
		if err != nil || found != differences || int(forgiven) != 1-differences {
			t.Errorf("tolerance %d: %d found, %d forgiven, %v", tolerance, found, forgiven, err)
		}
	}
}

func TestContextEndsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w := NewWorkspace(Options{Context: ctx})
	defer func() { _ = w.Close() }()
	region := w.NewRegion()
	for _, e := range mesh(2000, 4) {
		if err := region.Add(e); err != nil {
			t.Fatal(err)
		}
	}
	pieces := 0
	err := region.Pieces(0, func(Polygon, bool) error {
		pieces++
		cancel()
		return nil
	})
	if !errors.Is(err, context.Canceled) || pieces != 1 {
		t.Errorf("%d pieces, %v", pieces, err)
	}
}

func TestHeapsStaySmall(t *testing.T) {
	for _, shape := range [][]geom.Point{rect(0, 0, 50, 50), ring(0, 0, 50, 7, 20, 50)} {
		var heap []item
		w := borrowWorker()
		for range 1000 {
			heap, _ = w.appendOutline(heap, slices.Clone(shape))
		}
		if kept := w.compact(heap); len(kept) != 1 {
			t.Errorf("%d copies of %v are kept", len(kept), shape)
		}
	}
}

// A few shapes can have a result that is too large for one tile.
func TestMeshWithSlantsComesInParts(t *testing.T) {
	const n = 40
	var wires [][]geom.Point
	for i := range int64(n + 1) {
		wires = append(wires, rect(0, i*20, n*20+4, i*20+4), rect(i*20, 0, i*20+4, n*20+4))
	}
	for _, corner := range [][]geom.Point{ring(4, 4, 14, 4, 4, 14), ring(4, 4, 14, 4, 4, 11)} {
		shapes := slices.Clone(wires)
		for i := range int64(n) {
			shapes = append(shapes, new(result).moved(corner, geom.Pt(i*20, i*20)))
		}
		w := smallWorkspace(t, 0)
		w.tile = 2000
		region := regionOf(t, w, shapes)
		pieces := 0
		err := region.Pieces(0, func(Polygon, bool) error {
			pieces++
			return nil
		})
		want, _ := oneSweep(Or, shapes)
		if err != nil || pieces < 3 || !reflect.DeepEqual(polygonsOf(t, region), want) {
			t.Errorf("%d pieces, or not one polygon when stitched; %v", pieces, err)
		}
	}
}

func TestWriteCutsHolesAndLongOutlines(t *testing.T) {
	var teeth [][]geom.Point
	for i := range int64(1500) {
		teeth = append(teeth, rect(0, i*4, 9+i%7, i*4+2))
	}
	comb, _ := Union(append(teeth, rect(0, 0, 2, 6000))...)
	frame, _ := Combine(Not, [][]geom.Point{ring(0, 0, 90, 7, 50, 90)}, [][]geom.Point{rect(40, 20, 50, 30)})
	for _, p := range slices.Concat(comb, frame) {
		want := []Polygon{{slices.Clone(p.Outer), p.Holes}}
		var outlines [][]geom.Point
		err := p.Write(layout.SinkFunc(func(record layout.Record) error {
			e := record.(*layout.Element)
			points, _ := outline.Of(&e.Shape)
			if len(points) > PortableVertices {
				t.Errorf("%d vertices", len(points))
			}
			outlines = append(outlines, new(result).moved(points, e.At[0]))
			return nil
		}), layout.Layer{})
		if got, _ := Union(outlines...); err != nil || len(outlines) < 2 || !reflect.DeepEqual(got, want) {
			t.Errorf("%d shapes are not the polygon; %v", len(outlines), err)
		}
	}
}
