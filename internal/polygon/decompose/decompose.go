// Package decompose cuts polygons of any angle, with holes, exactly. A region is
// a bare set of directed edges, so cut lines, spikes and the seams between
// pieces cancel by themselves. One scan line over its vertices yields either
// trapezoids or monotone pieces, in O(n log n) comparisons.
package decompose

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// An Edge has the inside on its left.
type Edge struct{ From, To geom.Point }

// Octilinear reports whether the edge runs at a multiple of 45 degrees. Such an
// edge meets every grid line at a grid point.
func (e Edge) Octilinear() bool {
	d := e.To.Sub(e.From)
	return d.X == 0 || d.Y == 0 || d.X == d.Y || d.X == -d.Y
}

func (e Edge) step() geom.Point { return e.To.Sub(e.From) }

// side returns 1 if p lies to the left of the edge's line, -1 if to the right.
func (e Edge) side(p geom.Point) int { return geom.Turn(e.step(), p.Sub(e.From)) }

// forward returns the edge in the scan's direction, and whether that is its own.
func (e Edge) forward() (Edge, bool) {
	if CompareColumns(e.From, e.To) < 0 {
		return e, true
	}
	return Edge{e.To, e.From}, false
}

// Height returns where an edge that runs to the right passes x: at
// whole + part/(To.X-From.X), with part less than that run.
func (e Edge) Height(x int64) (whole, part int64) {
	d := e.step()
	rise, part := intmath.MulDiv(d.Y, x-e.From.X, d.X)
	return e.From.Y + rise, part
}

// CompareColumns is the order of the scan: by X, then by Y. It treats a
// vertical edge as one that leans a little to the right.
func CompareColumns(p, q geom.Point) int {
	if p.X != q.X {
		return cmp.Compare(p.X, q.X)
	}
	return cmp.Compare(p.Y, q.Y)
}

// A Region is the edges around an area. It is sound if they wind once or not
// at all around every point; the functions that cut it find out whether it is.
type Region []Edge

// New returns the region within closed outlines: counter-clockwise ones add
// area and clockwise ones take it away. Equal areas give equal regions.
func New(outlines ...[]geom.Point) Region {
	var edges []Edge
	for _, outline := range outlines {
		for i, p := range outline {
			edges = append(edges, Edge{p, outline[(i+1)%len(outline)]})
		}
	}
	return reduce(edges)
}

// A mark is a point of a line where the number of edges along it changes.
type mark struct {
	along, at geom.Point
	change    int
}

func compareMarks(a, b mark) int {
	if turn := geom.Turn(b.along, a.along); turn != 0 {
		return turn
	}
	return cmp.Or(geom.Turn(a.along, a.at.Sub(b.at)), CompareColumns(a.at, b.at))
}

// reduce cancels what runs both ways along a line, and joins what runs on.
func reduce(edges []Edge) Region {
	marks := make([]mark, 0, 2*len(edges))
	for _, e := range edges {
		if f, _ := e.forward(); e.From != e.To {
			marks = append(marks, mark{f.step(), e.From, 1}, mark{f.step(), e.To, -1})
		}
	}
	slices.SortFunc(marks, compareMarks)
	r, joints := trace(edges[:0], marks, nil)
	// Where three or more parts touch, joined edges could cross each other.
	slices.SortFunc(joints, CompareColumns)
	crossings := map[geom.Point]bool{}
	for i := 1; i < len(joints); i++ {
		if joints[i] == joints[i-1] {
			crossings[joints[i]] = true
		}
	}
	if len(crossings) > 0 {
		r, _ = trace(r[:0], marks, crossings)
	}
	return r
}

// trace appends the edges between sorted marks, and returns where it joined two.
func trace(r Region, marks []mark, apart map[geom.Point]bool) (_ Region, joints []geom.Point) {
	var from geom.Point
	was, is := 0, 0
	for i, m := range marks {
		is += m.change
		if i+1 < len(marks) && marks[i+1].at == m.at && compareMarks(m, marks[i+1]) == 0 {
			continue
		}
		if is == was && is != 0 && !apart[m.at] {
			joints = append(joints, m.at)
			continue
		}
		// Two copies of an edge are enough to show that a region is not sound.
		for range min(was, 2) {
			r = append(r, Edge{from, m.at})
		}
		for range min(-was, 2) {
			r = append(r, Edge{m.at, from})
		}
		from, was = m.at, is
	}
	return r, joints
}

// Transpose is the mirror that swaps x and y.
const Transpose = geom.Mirror | 1

// Oriented returns r rotated and mirrored about the origin, then moved.
func (r Region) Oriented(o geom.Orient, shift geom.Point) Region {
	edges := make([]Edge, len(r))
	for i, e := range r {
		if o.Mirrored() {
			e.From, e.To = e.To, e.From
		}
		edges[i] = Edge{o.Apply(e.From).Add(shift), o.Apply(e.To).Add(shift)}
	}
	return reduce(edges)
}

// OddEdges counts the edges that are not Octilinear.
func (r Region) OddEdges() (n int) {
	for _, e := range r {
		if !e.Octilinear() {
			n++
		}
	}
	return n
}

// DoubleArea returns twice the area within a closed outline, negative if that
// runs clockwise.
func DoubleArea(outline []geom.Point) *big.Int {
	// Below these bounds the sum fits 64 bits, though partial sums may wrap.
	size := geom.Bounds(outline).Size()
	small := bits.Len64(uint64(size.X))+bits.Len64(uint64(size.Y))+bits.Len(uint(len(outline))) < 62
	var sum int64
	var total, a, b big.Int
	for i, p := range outline {
		q := outline[(i+1)%len(outline)]
		if small {
			sum += (p.X + q.X) * (q.Y - p.Y)
		} else {
			total.Add(&total, a.Mul(a.SetInt64(p.X+q.X), b.SetInt64(q.Y-p.Y)))
		}
	}
	if small {
		return big.NewInt(sum)
	}
	return &total
}
