package encode

import (
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A trapezoid is a polygon as TRAPEZOID and CTRAPEZOID records state it.
type trapezoid struct {
	box      geom.Box
	vertical bool
	a, b     int64
}

// findTrapezoid recognises a triangle or a simple quadrilateral whose vertices
// all lie on two horizontal or two vertical lines.
func findTrapezoid(points []geom.Point) (trapezoid, bool) {
	n := len(points)
	if n != 3 && n != 4 {
		return trapezoid{}, false
	}
	turn := func(i int) int {
		return geom.Turn(points[(i+1)%n].Sub(points[i]), points[(i+2)%n].Sub(points[(i+1)%n]))
	}
	for i := range n {
		if turn(i) == 0 || turn(i) != turn(0) {
			return trapezoid{}, false
		}
	}
	t := trapezoid{box: geom.Bounds(points)}
	if !fits32(t.box.Size()) {
		return t, false
	}
	for _, t.vertical = range [...]bool{false, true} {
		// The side with P and Q is the top or the left one.
		pq := geom.EmptyBox()
		rs := geom.EmptyBox()
		found := 0
		for _, p := range points {
			switch dot := (geom.Box{Min: p, Max: p}); {
			case !t.vertical && p.Y == t.box.Max.Y, t.vertical && p.X == t.box.Min.X:
				pq = pq.Union(dot)
				found++
			case !t.vertical && p.Y == t.box.Min.Y, t.vertical && p.X == t.box.Max.X:
				rs = rs.Union(dot)
				found++
			}
		}
		if found < n {
			continue
		}
		t.a, t.b = pq.Min.X-rs.Min.X, pq.Max.X-rs.Max.X
		if t.vertical {
			t.a, t.b = pq.Min.Y-rs.Min.Y, pq.Max.Y-rs.Max.Y
		}
		return t, true
	}
	return t, false
}

const noCType = 0xFF

// ctypes lists the CTRAPEZOID types by orientation, then by the signs of a and b plus one.
var ctypes = [2][3][3]byte{
	{{7, 3, 5}, {0, 24, 1}, {4, 2, 6}},
	{{14, 10, 12}, {9, 24, 8}, {13, 11, 15}},
}

// triangles maps the types above to those for the case that one side has no length.
var triangles = map[byte]byte{0: 16, 1: 17, 2: 18, 3: 19, 4: 20, 5: 21, 12: 22, 13: 23}

// ctype returns the CTRAPEZOID type of t, or noCType.
func (t trapezoid) ctype() byte {
	size := t.box.Size()
	along, across, orientation := size.X, size.Y, 0
	if t.vertical {
		along, across, orientation = across, along, 1
	}
	if t.a%across != 0 || t.b%across != 0 || intmath.Magnitude(t.a/across) > 1 || intmath.Magnitude(t.b/across) > 1 {
		return noCType
	}
	kind := ctypes[orientation][t.a/across+1][t.b/across+1]
	if triangle, ok := triangles[kind]; ok && uint64(along) == intmath.Magnitude(t.a)+intmath.Magnitude(t.b) {
		return triangle
	}
	return kind
}
