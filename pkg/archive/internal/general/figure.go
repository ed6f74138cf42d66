package general

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A figure is a list of points as a dictionary holds it: the steps as varints.
func figureOf(points []geom.Point) string {
	var b []byte
	for i := 1; i < len(points); i++ {
		step := points[i].Sub(points[i-1])
		b = binary.AppendVarint(binary.AppendVarint(b, step.X), step.Y)
	}
	return string(b)
}

func pointsOf(figure string) []geom.Point {
	points := []geom.Point{{}}
	for b := []byte(figure); len(b) > 0; {
		x, n := binary.Varint(b)
		y, k := binary.Varint(b[max(n, 0):])
		coder.Require(n > 0 && k > 0, "an entry is no figure")
		b = b[n+k:]
		points = append(points, points[len(points)-1].Add(geom.Pt(x, y)))
	}
	return points
}

// Turn returns points in another orientation. A closed outline keeps its
// direction and starts at its lowest, then leftmost vertex. Turn also returns
// where that first point lands, which it takes off all of them.
func Turn(points []geom.Point, o geom.Orient, closed bool) ([]geom.Point, geom.Point) {
	if o == 0 {
		return points, geom.Point{}
	}
	turned := make([]geom.Point, len(points))
	for i, p := range points {
		turned[i] = o.Apply(p)
	}
	if !closed {
		return turned, geom.Point{}
	}
	if o.Mirrored() {
		slices.Reverse(turned)
	}
	origin := slices.MinFunc(turned, geom.Point.Compare)
	first := slices.Index(turned, origin)
	turned = slices.Concat(turned[first:], turned[:first])
	for i := range turned {
		turned[i] = turned[i].Sub(origin)
	}
	return turned, origin
}

// findFigure looks for the points in the dictionary, in any orientation.
func findFigure(t *traits, closed bool, d *coder.Dictionary) {
	for o := range geom.Orient(8) {
		upright, _ := Turn(t.points, o.Inverse(), closed)
		figure := figureOf(upright)
		if d.Find(figure) < 0 {
			continue
		}
		if back, _ := Turn(upright, o, closed); slices.Equal(back, t.points) {
			t.figure, t.orient = figure, o
			return
		}
	}
	t.figure = figureOf(t.points)
}

// codeFigure codes an item's points, and returns a hash that stands for them.
func (m *model) codeFigure(t *traits, closed bool, at geom.Point, step int64) int64 {
	d := m.Dictionary(figureDictionary)
	if !m.Decoding && t.figure == "" {
		findFigure(t, closed, d)
	}
	clues := m.clues(at, step, 0)
	spelt := false
	figure, number := m.Entry(t.figure, d, &coder.Query{Field: figureField, Clues: clues, Kind: m.kind}, func(string) string {
		spelt = true
		return figureOf(m.codePoints(t.points, at))
	})
	if !spelt {
		t.orient = m.codeOrient(t.orient, number, at, step)
	}
	if m.Decoding {
		t.points = m.turned(figure, number, t.orient, closed)
	}
	if !spelt && len(t.points) <= maxMarked {
		for _, p := range t.points {
			m.mark(at.Add(p))
		}
	}
	return coder.Hash(number, int64(t.orient))
}

// maxMarked is the most vertices of a known figure that become marks.
const maxMarked = 32

type turnedFigure struct {
	number int64
	orient geom.Orient
	closed bool
}

// turned returns the points of a figure, and makes them once for all its copies.
func (m *model) turned(figure string, number int64, o geom.Orient, closed bool) []geom.Point {
	key := turnedFigure{number, o, closed}
	points, known := m.figures[key]
	if !known {
		points, _ = Turn(pointsOf(figure), o, closed)
		m.figures[key] = points
	}
	return points
}

// directions are the unit steps along the axes and diagonals, in turning order.
var directions = [...]geom.Point{{X: 1}, {X: 1, Y: 1}, {Y: 1}, {X: -1, Y: 1}, {X: -1}, {X: -1, Y: -1}, {Y: -1}, {X: 1, Y: -1}}

const anyDirection = len(directions)

func directionOf(step geom.Point) int {
	if step.X != 0 && step.Y != 0 && intmath.Abs(step.X) != intmath.Abs(step.Y) || step == (geom.Point{}) {
		return anyDirection
	}
	return slices.Index(directions[:], geom.Pt(int64(cmp.Compare(step.X, 0)), int64(cmp.Compare(step.Y, 0))))
}

// headingOf returns the direction along an axis that is nearest to a step.
func headingOf(step geom.Point) int {
	if intmath.Magnitude(step.X) >= intmath.Magnitude(step.Y) {
		return 4 * coder.Int(step.X < 0)
	}
	return 2 + 4*coder.Int(step.Y < 0)
}

func (m *model) codePoints(points []geom.Point, at geom.Point) []geom.Point {
	kind := m.kind
	count := m.Value(int64(len(points)), &coder.Query{
		Field: vertexCountField, Step: 2, Kind: kind,
		Clues: []coder.Clue{{Context: coder.Hash(kind, at.X, at.Y)}, {Context: coder.Hash(kind, m.look)}, {Context: kind}},
	})
	coder.Require(count > 0, "a figure has no point")
	m.Spend(count)
	if m.Decoding {
		points = make([]geom.Point, count)
	} else {
		points = slices.Clone(points)
	}
	m.codeEdges(points, at)
	return points
}

// turnOrder ranks the turns in eighths by how common they are.
var turnOrder = [...]int{2, 6, 0, 1, 7, 3, 5, 4}

// codeEdges codes each edge as a turn and the coordinate at which it ends.
func (m *model) codeEdges(points []geom.Point, at geom.Point) {
	heading := 6 // as if the outline had come down to its first vertex
	var turns int64
	var arc curve
	trace := make([]edge, 0, len(points))
	var lengths, ends [4]int64
	for i := 1; i < len(points); i++ {
		from := at.Add(points[i-1])
		to := at.Add(points[i])
		left := int64(min(len(points)-i, 5))
		place := coder.Hash(m.kind, from.X, from.Y, int64(heading))
		past := [3]int64{coder.Hash(lengths[0], turns&15), coder.Hash(lengths[0], lengths[1], turns&255), coder.Hash(lengths[0], lengths[1], lengths[2], turns&4095)}
		home := int64(3*cmp.Compare(points[i-1].X, 0) + cmp.Compare(points[i-1].Y, 0))

		echo, order := m.echo(trace)
		turn := anyDirection
		if d := directionOf(to.Sub(from)); d != anyDirection && !arc.continues(to.Sub(from)) {
			turn = slices.Index(turnOrder[:], (d-heading)&7)
		}
		if arc.length == 0 || !m.Flag(turn == anyDirection, directionField, 0, place, past[0], past[1], coder.Hash(min(arc.length, 64), arc.before), arc.octant(), left) {
			turn = m.Below(turn, anyDirection+1, directionField, place, coder.Hash(echo.turn, order), coder.Hash(int64(heading), left, home, int64(min(i, 2))),
				coder.Hash(m.kind, turns&0xffff, left), past[1], past[2], coder.Hash(m.kind, past[0]), coder.Hash(m.kind, from.Y, int64(heading), turns&15))
		} else {
			turn = anyDirection
		}
		turns = turns<<4 | int64(turn+1)

		// measure codes the length along a unit vector. Seen along it, all directions are alike.
		measure := func(axis int, sign int64) int64 {
			origin, home := sign*along(from, axis), sign*along(at, axis)
			guides := m.guides(axis, along(from, 1-axis), m.narrowest)
			for k := range guides {
				guides[k].Mirror = guides[k].Mirror != (sign < 0)
			}
			course := coder.Hash(m.kind, turns&4095, int64(coder.Int(left == 1)))
			return m.Value(sign*along(to, axis), &coder.Query{
				Field: edgeField, Origin: origin, Guides: guides,
				Kind: coder.Hash(m.kind, int64(heading&3)), Detail: coder.Hash(turns&255, int64(coder.Int(left == 1))), Past: coder.Hash(past[0], turns&15),
				Clues: []coder.Clue{
					{Context: coder.Hash(place, turns&15)},
					{Context: coder.Hash(order, int64(coder.Int(echo.turn == int64(turn)))), Base: origin + echo.length},
					{Context: coder.Hash(past[2], turns&15), Base: origin},
					{Context: coder.Hash(int64(heading), left), Base: home},
					{Context: coder.Hash(past[1], turns&15), Base: origin},
					{Context: coder.Hash(turns & 0xffff), Base: sign * ends[3]},
					{Context: coder.Hash(m.kind, past[0], turns&15), Base: origin},
					{Context: coder.Hash(m.kind, int64(heading), origin)},
					{Context: course, Base: origin},
					{Context: course, Base: origin + lengths[1]},
				},
			}) - origin
		}
		var length, end int64
		if turn == anyDirection {
			to = from.Add(m.codeSlant(&arc, from, to.Sub(from)))
			length = int64(size(to.Sub(from)))
			end = to.X
			heading = headingOf(to.Sub(from))
		} else {
			heading = (heading + turnOrder[turn]) & 7
			unit := directions[heading]
			axis := coder.Int(unit.X == 0)
			length = measure(axis, along(unit, axis))
			to = from.Add(unit.Mul(length))
			end = along(to, axis)
			arc.straight(to.Sub(from))
			if m.narrowest == 0 || length < m.narrowest {
				m.narrowest = length
			}
		}
		trace = append(trace, edge{int64(turn), length})
		if turn != anyDirection {
			m.learnEchoes(trace)
		}
		lengths = [4]int64{length, lengths[0], lengths[1], lengths[2]}
		ends = [4]int64{end, ends[0], ends[1], ends[2]}
		points[i] = to.Sub(at)
		if arc.length < 2 {
			m.mark(to)
		}
	}
}
