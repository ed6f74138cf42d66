package gdsii

import (
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The bytes of elements and cells, with a pattern's usual name of 14 characters.
const (
	srefSize = 38
	arefSize = 62
	cellSize = 50
	// shapeSize is that of a BOUNDARY without its points.
	shapeSize = 24
)

// placesPattern reports whether a repeated shape is smaller as placements of a
// cell of its own. Texts stay, as a label in a subcell is no port.
func placesPattern(e *layout.Element, skew bool) bool {
	if e.Rep == nil || !e.Kind.HasArea() {
		return false
	}
	// In its cell the shape stands at the origin, and must still fit.
	if own := e.Bounds(); !fits(own.Min) || !fits(own.Max) {
		return false
	}
	size := int64(shapeSize + pointSize*(len(e.Points)+1))
	if e.Kind == layout.Rect {
		size = rectangleSize
	}
	placed := intmath.Mul(e.Count(), srefSize)
	if n := countPlacements(e, skew); n < e.Count() {
		placed = intmath.Mul(n, arefSize)
	}
	return intmath.Add(placed, cellSize+size) < intmath.Mul(e.Count(), size)
}

// countUnfolded returns what e adds toward the limit on copies. A shape's
// copies all count, even where a pattern cell will hold them, so that whether a
// flat layout is too large for GDSII does not hang on how it was folded.
func countUnfolded(e *layout.Element, skew bool) int64 {
	if e.Kind == layout.Placement {
		return countPlacements(e, skew)
	}
	return e.Count()
}

func countPlacements(e *layout.Element, skew bool) int64 {
	if e.Rep == nil || e.Rep.Offsets != nil {
		return e.Count()
	}
	return intmath.Mul(int64(len(e.At)), newArrays(e, skew).count())
}

// arrays says how a lattice is cut into AREFs.
type arrays struct {
	whole layout.Repetition
	shift geom.Point // to the first copy of whole
	// columns and rows are the most that one AREF has.
	columns, rows int64
	// misread says that the AREFs are skewed although that was not asked for.
	misread bool
}

// mostUnskewed is the most records that stand for one skewed lattice.
const mostUnskewed = 1 << 20

// newArrays cuts the lattice of e. Magic and Xic take an AREF's columns along
// the placed cell's x axis and its rows along the y axis, whatever its points
// say. Unless skew is set, other steps therefore part the copies.
func newArrays(e *layout.Element, skew bool) arrays {
	var a arrays
	a.whole, a.shift = upright(*e.Rep, e.Transform.Orient)
	a.columns, a.rows = longest(a.whole.A), longest(a.whole.B)
	if skew {
		return a
	}
	plain := a
	turned := e.Transform.Angle != 0
	toCell := e.Transform.Orient.Inverse()
	if turned || toCell.Apply(a.whole.A).Y != 0 {
		plain.columns = 1
	}
	if turned || toCell.Apply(a.whole.B).X != 0 {
		plain.rows = 1
	}
	if n := plain.count(); n > mostUnskewed && n > a.count() {
		a.misread = true
		return a
	}
	return plain
}

func (a arrays) count() int64 {
	return intmath.Mul(intmath.CeilDiv(a.whole.N, a.columns), intmath.CeilDiv(a.whole.M, a.rows))
}

// longest returns the most copies that one AREF takes along a step. Readers
// drop the copies of a zero step, and hold the span of the others in 32 bits.
func longest(step geom.Point) int64 {
	reach := max(intmath.Abs(step.X), intmath.Abs(step.Y))
	if reach == 0 {
		return 1
	}
	return max(1, min(maxCount, (1<<31-1)/reach))
}

func (e *encoder) placements(el *layout.Element) error {
	e.tail = e.tail[:0]
	e.endWithProps(el)
	if el.Rep == nil || el.Rep.Offsets != nil {
		e.openPlacement(sref, &el.Shape)
		return e.copies(el, []geom.Point{{}})
	}
	cut := newArrays(el, e.extensions)
	if cut.misread {
		e.warnings.AddElement("a skewed array is too large to unfold; it stays an AREF, which Magic and Xic misread", e.cell, el)
	}
	whole, shift, columns, rows := cut.whole, cut.shift, cut.columns, cut.rows
	for _, at := range el.At {
		for j := int64(0); j < whole.M; j += rows {
			for i := int64(0); i < whole.N; i += columns {
				part := layout.Repetition{N: min(columns, whole.N-i), M: min(rows, whole.M-j), A: whole.A, B: whole.B}
				if err := e.array(&el.Shape, at.Add(shift).Add(whole.A.Mul(i)).Add(whole.B.Mul(j)), part); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// upright returns the same lattice with its columns along the placed cell's own
// x axis and its rows along its y axis, where they can be: the only form that
// some tools read. shift is where its first copy then lies.
func upright(r layout.Repetition, o geom.Orient) (_ layout.Repetition, shift geom.Point) {
	if r.N == 1 {
		r.A = geom.Point{}
	}
	if r.M == 1 {
		r.B = geom.Point{}
	}
	a, b := o.Inverse().Apply(r.A), o.Inverse().Apply(r.B)
	// A step along an axis saves as many records as it has copies.
	kept := copiesIf(a.Y == 0, r.N) * copiesIf(b.X == 0, r.M)
	swapped := copiesIf(a.X == 0, r.N) * copiesIf(b.Y == 0, r.M)
	if swapped > kept {
		r = layout.Repetition{N: r.M, M: r.N, A: r.B, B: r.A}
		a, b = b, a
	}
	if a.X < 0 {
		shift = r.A.Mul(r.N - 1)
		r.A = r.A.Mul(-1)
	}
	if b.Y < 0 {
		shift = shift.Add(r.B.Mul(r.M - 1))
		r.B = r.B.Mul(-1)
	}
	return r, shift
}

func copiesIf(alongAxis bool, copies int64) float64 {
	if alongAxis {
		return float64(copies)
	}
	return 1
}

func (e *encoder) openPlacement(kind code, s *layout.Shape) {
	e.head = appendTransform(appendString(appendHead(e.head[:0], kind, 0), sname, s.Cell), s.Transform)
}

// array writes a lattice whose counts fit. An AREF's points lie one step beyond
// its last copies; where that leaves the coordinates, those go on their own.
func (e *encoder) array(s *layout.Shape, at geom.Point, r layout.Repetition) error {
	if r.N == 1 && r.M == 1 {
		e.openPlacement(sref, s)
		return e.emit([]geom.Point{{}}, at)
	}
	var across, up geom.Point
	if r.N > 1 {
		across = r.A.Mul(r.N)
	}
	if r.M > 1 {
		up = r.B.Mul(r.M)
	}
	last := r
	var to geom.Point
	switch {
	case !fits(at.Add(across)):
		r.N--
		to = r.A.Mul(r.N)
		last.N = 1
	case !fits(at.Add(up)):
		r.M--
		to = r.B.Mul(r.M)
		last.M = 1
	default:
		e.openPlacement(aref, s)
		e.head = appendLong(e.head, colRow, r.N<<16|r.M)
		return e.emit([]geom.Point{{}, across, up}, at)
	}
	if err := e.array(s, at, r); err != nil {
		return err
	}
	return e.array(s, at.Add(to), last)
}
