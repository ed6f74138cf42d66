package decode

import (
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A repetition is the modal one.
type repetition struct {
	// of is nil in the first pass, which builds no lists.
	of *layout.Repetition
	// hull stands for it where only its bounds count.
	hull *layout.Repetition
	// serial tells it from every other of the file, and entries is a list's length.
	serial, entries uint64
}

// count reads a number of copies.
func (p *parser) count() int64 {
	n := p.uint()
	if n > math.MaxInt64-2 {
		p.failf("overflow: a repetition has more than 2^63 copies")
		return 2
	}
	return int64(n) + 2
}

func (p *parser) readRepetition() {
	number := p.uint()
	if number > uint64(reptype.ListOnGrid) {
		p.failf("repetition type %d is unknown", number)
		return
	}
	kind := reptype.Type(number)
	p.repType = int(kind)
	if kind == reptype.Reuse {
		p.use(hasRepetition, "repetition")
		return
	}
	r := layout.Repetition{N: p.count(), M: 1}
	p.serial++
	p.set |= hasRepetition
	p.rep = repetition{serial: p.serial}
	switch kind {
	case reptype.Matrix:
		r.M = p.count()
		r.A.X = p.length()
		r.B.Y = p.length()
	case reptype.Row:
		r.A.X = p.length()
	case reptype.Column:
		r.A.Y = p.length()
	case reptype.Lattice:
		r.M = p.count()
		r.A = p.gDelta()
		r.B = p.gDelta()
	case reptype.Line:
		r.A = p.gDelta()
	default:
		p.rep.entries = uint64(r.N)
		r = layout.Repetition{Offsets: p.readOffsets(kind, r.N)}
	}
	if !p.first {
		p.rep.of = new(r)
		p.rep.hull = reptype.Hull(p.rep.of)
	}
}

func (p *parser) readOffsets(kind reptype.Type, n int64) []geom.Point {
	if err := p.limits.CheckVertices(uint64(n)); err != nil {
		p.failf("the entries of a repetition list count as vertices: %w", err)
	}
	grid := int64(1)
	if kind == reptype.UnevenRowOnGrid || kind == reptype.UnevenColumnOnGrid || kind == reptype.ListOnGrid {
		grid = p.length()
	}
	var at geom.Point
	offsets := append(p.scratch[:0], at)
	for ; n > 1 && p.err == nil; n-- {
		var step geom.Point
		switch kind {
		case reptype.UnevenRow, reptype.UnevenRowOnGrid:
			step.X = p.length()
		case reptype.UnevenColumn, reptype.UnevenColumnOnGrid:
			step.Y = p.length()
		default:
			step = p.gDelta()
		}
		if p.first {
			continue
		}
		if grid != 1 {
			var fits bool
			step, fits = step.MulChecked(grid)
			if !fits {
				p.fail(layout.ErrOverflow)
			}
		}
		at = p.inRange(at.Add(step))
		offsets = append(offsets, at)
	}
	p.scratch = offsets
	if p.first {
		return nil
	}
	return slices.Clone(offsets)
}

// A pointList is a modal one. Its points start at (0,0), and the next list overwrites them.
type pointList struct {
	points          []geom.Point
	serial, entries uint64
}

// A listType says how a point list spells its edges.
type listType uint64

const (
	horizontalFirst listType = iota // and then by turns
	verticalFirst
	manhattan
	octangular
	anyAngle
	doubleDelta // each edge less the one before
)

func (t listType) alternates() bool { return t == horizontalFirst || t == verticalFirst }

// isHorizontal reports the direction of an alternating list's edge, counted from 0.
func (t listType) isHorizontal(edge uint64) bool { return edge%2 == uint64(t) }

func (p *parser) readPoints(list *pointList, closed bool) {
	kind := listType(p.uint())
	n := p.uint()
	if kind > doubleDelta {
		p.failf("point list type %d is unknown", kind)
	}
	implied := uint64(1)
	if closed && kind.alternates() && n%2 == 0 {
		implied = 2
	}
	vertices := max(n, n+implied) // The sum may wrap.
	p.fail(p.limits.CheckVertices(vertices))
	p.serial++
	var at, step geom.Point
	var stalls bool
	points := append(list.points[:0], at)
	for i := uint64(0); i < n && p.err == nil; i++ {
		switch {
		case kind.alternates() && kind.isHorizontal(i):
			step = geom.Pt(p.signedLength(), 0)
		case kind.alternates():
			step = geom.Pt(0, p.signedLength())
		case kind == manhattan:
			step = p.delta(2)
		case kind == octangular:
			step = p.delta(3)
		case kind == anyAngle:
			step = p.gDelta()
		default:
			step = step.Add(p.gDelta())
		}
		if !p.first {
			at = p.inRange(at.Add(step))
			stalls = stalls || step == geom.Point{}
			points = append(points, at)
		}
	}
	*list = pointList{points, p.serial, vertices}
	if p.first || p.err != nil {
		return
	}
	impliedStalls := implied == 2 && (at.X == 0 || at.Y == 0)
	if kind.alternates() && (stalls || impliedStalls) {
		p.log.Note("an alternating point list has an edge of no length")
	}
	if closed {
		p.closeOutline(list, kind, at)
	}
}

// closeOutline adds a polygon's implied vertex, and checks its last edge.
func (p *parser) closeOutline(list *pointList, kind listType, last geom.Point) {
	deltas := uint64(len(list.points) - 1)
	upright := last.X == 0 || last.Y == 0
	diagonal := last.X == last.Y || last.X == -last.Y
	switch {
	case kind.alternates() && deltas >= 2:
		if deltas%2 != 0 {
			p.log.Tolerate("a polygon's alternating point list has an odd number of deltas", "it is closed at right angles")
		}
		if kind.isHorizontal(deltas) {
			list.points = append(list.points, geom.Pt(0, last.Y))
		} else {
			list.points = append(list.points, geom.Pt(last.X, 0))
		}
	case kind == manhattan && !upright, kind == octangular && !upright && !diagonal:
		p.log.Tolerate(fmt.Sprintf("a polygon's last edge has an angle that point list type %d forbids", kind), "it is kept")
	}
}

// trapezoid returns the corners of TRAPEZOID, and whether they obey its rule.
func trapezoid(vertical bool, w, h, a, b int64) (corners [4]geom.Point, legal bool) {
	if vertical {
		corners = [4]geom.Point{{Y: max(a, 0)}, {Y: h + min(b, 0)}, {X: w, Y: h - max(b, 0)}, {X: w, Y: -min(a, 0)}}
		return corners, corners[0].Y <= corners[1].Y && corners[3].Y <= corners[2].Y
	}
	corners = [4]geom.Point{{X: max(a, 0), Y: h}, {X: w + min(b, 0), Y: h}, {X: w - max(b, 0)}, {X: -min(a, 0)}}
	return corners, corners[0].X <= corners[1].X && corners[3].X <= corners[2].X
}

// slants gives each CTRAPEZOID type as a TRAPEZOID: its a and b, in units of the
// distance between the parallel sides. Types 8 to 15, 22 and 23 are vertical.
var slants = [26][2]int64{
	{0, -1}, {0, 1}, {1, 0}, {-1, 0}, {1, -1}, {-1, 1}, {1, 1}, {-1, -1},
	{0, 1}, {0, -1}, {-1, 0}, {1, 0}, {-1, 1}, {1, -1}, {-1, -1}, {1, 1},
	{0, -1}, {0, 1}, {1, 0}, {-1, 0}, {1, -1}, {-1, 1}, {-1, 1}, {1, -1},
}

func cTrapezoid(kind uint64, w, h int64) (corners [4]geom.Point, legal bool) {
	vertical := kind >= 8 && kind <= 15 || kind == 22 || kind == 23
	across := h
	if vertical {
		across = w
	}
	return trapezoid(vertical, w, h, slants[kind][0]*across, slants[kind][1]*across)
}
