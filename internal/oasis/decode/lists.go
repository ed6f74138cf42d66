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
	kind := p.uint()
	p.repType = int(min(kind, 12))
	if kind == 0 {
		p.use(hasRepetition, "repetition")
		return
	}
	r := layout.Repetition{N: p.count(), M: 1}
	p.serial++
	p.set, p.rep = p.set|hasRepetition, repetition{serial: p.serial}
	switch kind {
	case 1:
		r.M = p.count()
		r.A.X = p.length()
		r.B.Y = p.length()
	case 2:
		r.A.X = p.length()
	case 3:
		r.A.Y = p.length()
	case 8:
		r.M = p.count()
		r.A = p.gDelta()
		r.B = p.gDelta()
	case 9:
		r.A = p.gDelta()
	case 4, 5, 6, 7, 10, 11:
		p.rep.entries = uint64(r.N)
		r = layout.Repetition{Offsets: p.readOffsets(kind, r.N)}
	default:
		p.failf("repetition type %d is unknown", kind)
	}
	if !p.first {
		p.rep.of = new(r)
		p.rep.hull = reptype.Hull(p.rep.of)
	}
}

func (p *parser) readOffsets(kind uint64, n int64) []geom.Point {
	if err := p.limits.CheckVertices(uint64(n)); err != nil {
		p.failf("the entries of a repetition list count as vertices: %w", err)
	}
	grid := int64(1)
	if kind&1 != 0 {
		grid = p.length()
	}
	var at geom.Point
	offsets := append(p.scratch[:0], at)
	for ; n > 1 && p.err == nil; n-- {
		var step geom.Point
		switch kind {
		case 4, 5:
			step.X = p.length()
		case 6, 7:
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

func (p *parser) readPoints(list *pointList, closed bool) {
	kind, n := p.uint(), p.uint()
	if kind > 5 {
		p.failf("point list type %d is unknown", kind)
	}
	vertices := max(n, n+1)
	if closed && kind < 2 {
		vertices = max(n, n+2-n%2)
	}
	p.fail(p.limits.CheckVertices(vertices))
	p.serial++
	var at, step geom.Point
	points, stalls := append(list.points[:0], at), false
	for i := uint64(0); i < n && p.err == nil; i++ {
		switch {
		case kind < 2 && i&1 == kind:
			step = geom.Pt(p.signedLength(), 0)
		case kind < 2:
			step = geom.Pt(0, p.signedLength())
		case kind < 4:
			step = p.delta(uint(kind))
		case kind == 4:
			step = p.gDelta()
		default:
			step = step.Add(p.gDelta())
		}
		if !p.first {
			at, stalls = p.inRange(at.Add(step)), stalls || step == geom.Point{}
			points = append(points, at)
		}
	}
	*list = pointList{points, p.serial, vertices}
	if p.first || p.err != nil {
		return
	}
	if kind < 2 && (stalls || closed && n%2 == 0 && (at.X == 0 || at.Y == 0)) {
		p.log.Note("an alternating point list has an edge of no length")
	}
	if closed {
		p.closeOutline(list, kind, at)
	}
}

// closeOutline adds a polygon's implied vertex, and checks its last edge.
func (p *parser) closeOutline(list *pointList, kind uint64, last geom.Point) {
	deltas := uint64(len(list.points) - 1)
	switch upright := last.X == 0 || last.Y == 0; {
	case kind < 2 && deltas >= 2:
		if deltas%2 != 0 {
			p.log.Tolerate("a polygon's alternating point list has an odd number of deltas", "it is closed at right angles")
		}
		if deltas%2 == kind {
			list.points = append(list.points, geom.Pt(0, last.Y))
		} else {
			list.points = append(list.points, geom.Pt(last.X, 0))
		}
	case kind == 2 && !upright, kind == 3 && !upright && last.X != last.Y && last.X != -last.Y:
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
	vertical, across := kind >= 8 && kind <= 15 || kind == 22 || kind == 23, h
	if vertical {
		across = w
	}
	return trapezoid(vertical, w, h, slants[kind][0]*across, slants[kind][1]*across)
}
