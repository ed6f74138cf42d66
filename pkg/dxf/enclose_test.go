package dxf

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// covered reports whether a shape of the records holds a point that is on no edge.
func covered(records pipe.Buffer, p geom.Point) bool {
	for _, record := range records {
		e, ok := record.(*layout.Element)
		if !ok {
			continue
		}
		for at := range e.Copies() {
			points := e.Points
			if e.Kind == layout.Rect {
				points = []geom.Point{{}, {X: e.Size.X}, e.Size, {Y: e.Size.Y}}
			}
			if newRing(points, 0).winds(p.Sub(at)) {
				return true
			}
		}
	}
	return false
}

// Rectangles of loose lines share corners, cross, and run along each other. All
// of each is filled, and nothing that can be reached from outside.
func TestTangledLinesLoseNoArea(t *testing.T) {
	const side, pitch = 7, 100
	for seed := range 300 {
		random := testkit.Rand(seed)
		inside := map[geom.Point]bool{}
		var entities string
		for range 2 + random.IntN(6) {
			x, y := random.Int64N(side-1), random.Int64N(side-1)
			w, h := 1+random.Int64N(side-1-x), 1+random.Int64N(side-1-y)
			x0 := float64(x * pitch)
			y0 := float64(y * pitch)
			x1 := float64((x + w) * pitch)
			y1 := float64((y + h) * pitch)
			entities += lines(x0, y0, x1, y0, x1, y1, x0, y1, x0, y0)
			for i := range w * h {
				inside[geom.Pt(x+i%w, y+i/w)] = true
			}
		}
		records, _, err := read(file("", entities), ReaderOptions{})
		if err != nil {
			t.Fatal(err)
		}
		outside := map[geom.Point]bool{}
		var flood func(p geom.Point)
		flood = func(p geom.Point) {
			if min(p.X, p.Y) < -1 || max(p.X, p.Y) > side || inside[p] || outside[p] {
				return
			}
			outside[p] = true
			for _, step := range []geom.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
				flood(p.Add(step))
			}
		}
		flood(geom.Pt(-1, -1))
		for i := range int64(side * side) {
			p := geom.Pt(i%side, i/side)
			if got := covered(records, p.Mul(pitch).Add(geom.Pt(50, 50))); got && outside[p] || !got && inside[p] {
				t.Fatalf("seed %d: square %v is covered: %v", seed, p, got)
			}
		}
	}
}

func TestAHoleGoesThroughAllOutlinesAroundIt(t *testing.T) {
	records, _, err := read(file("", square(0, 0, 100)+square(50, 50, 100)+square(60, 60, 20)), ReaderOptions{Nested: Holes})
	if err != nil || covered(records, geom.Pt(71, 71)) || !covered(records, geom.Pt(91, 93)) {
		t.Errorf("got %s, %v", testkit.Sketch(records), err)
	}
}

// The boxes of a slanted grating all overlap, and none holds another.
func TestSlantedLinesAreNotComparedInPairs(t *testing.T) {
	const n = 4000
	var rings []*ring
	for i := range int64(n) {
		rings = append(rings, newRing([]geom.Point{{X: 10 * i}, {X: 10*i + 5}, {X: 10*(i+n) + 5, Y: 10 * n}}, 1))
	}
	index := newRingIndex(rings)
	opened := 0
	count := func(*ringNode) bool {
		opened++
		return true
	}
	for i, r := range rings {
		index.add(i, 0)
		index.search(1, r.core(1), count, func(int) {})
	}
	if opened < n || opened > 40*n {
		t.Errorf("%d nodes are opened for %d lines", opened, n)
	}
}
