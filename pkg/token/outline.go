package token

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/token/internal/predict"
)

// compass has the directions of straight edges. Any other edge is slanted.
var compass = [8]geom.Point{{X: 1}, {X: 1, Y: 1}, {Y: 1}, {X: -1, Y: 1}, {X: -1}, {X: -1, Y: -1}, {Y: -1}, {X: 1, Y: -1}}

const slanted = 8

// outline codes a shape's points and its first position, which it returns.
func (c *codec) outline(out *layout.Shape, in *layout.Element) []geom.Point {
	var key string
	if !c.decoding {
		key = string(wire.AppendShape(c.scratch[:0], &layout.Shape{Kind: layout.Polygon, Points: in.Points}))
	}
	d := &c.outlines
	id := c.entry(fieldOutline, d.ids[key], len(d.entries), predict.Hash(c.head, int64(c.lastShape)), c.head)
	if id > 0 {
		out.Points = d.entries[id-1]
		c.shape = predict.Hash(c.head, id)
	}
	at := c.first(out, item(in.At, 0))
	if id == 0 {
		out.Points = c.vertices(in.Points, at, out.Kind == layout.Path)
		id = d.add(out.Points, key, pointBytes*len(out.Points), !c.decoding)
		c.shape = predict.Hash(c.head, id)
	}
	c.ids[fieldOutline] = id
	return []geom.Point{at}
}

// A walk is the way along an outline so far. Its hashes stay the same when the
// outline is turned.
type walk struct {
	origin, at geom.Point // at is relative to origin
	path       bool
	heading    int64
	left       int64 // edges, up to 3
	turns      uint64
	lengths    [4]int64      // of the last straight edges
	history    [3]uint64     // of the last 1, 2 and about 5 edges
	edges      [3]geom.Point // the last ones
	misses     [2]geom.Point // of the last slanted edges
	slants     int64         // in a row
}

func (c *codec) vertices(in []geom.Point, origin geom.Point, path bool) []geom.Point {
	n := c.model.Field(fieldVertices).On(c.head).On(predict.Hash(c.head, int64(c.lastShape))).On(uint64(c.lastVertices)).Int(int64(len(in)))
	c.lastVertices = n
	if c.decoding {
		c.fail(c.limits.CheckVertices(uint64(n)))
	}
	w := walk{origin: origin, path: path}
	w.history[2] = uint64(n)
	out := []geom.Point{{}}
	for i := 1; int64(i) < n && c.grow(pointBytes); i++ {
		w.left = min(n-int64(i), 3)
		edge := c.edge(&w, item(in, i).Sub(w.at))
		w.at = w.at.Add(edge)
		w.edges = [3]geom.Point{edge, w.edges[0], w.edges[1]}
		out = append(out, w.at)
		if path {
			c.landmarks.addAnchor(origin.Add(w.at), c.head)
		} else if w.slants < 2 {
			c.landmarks.addCorner(origin.Add(w.at))
		}
	}
	return out
}

func sign(v int64) int64 { return min(max(v, -1), 1) }

func (c *codec) edge(w *walk, edge geom.Point) geom.Point {
	length := max(intmath.Abs(edge.X), intmath.Abs(edge.Y))
	unit := geom.Pt(sign(edge.X), sign(edge.Y))
	turn := int64(slanted)
	// Within a curve, an edge that happens to be straight counts as slanted.
	bend := edge.Sub(w.edges[0])
	inCurve := w.slants >= 2 && max(intmath.Abs(bend.X), intmath.Abs(bend.Y)) <= length/2
	if i := slices.Index(compass[:], unit); i >= 0 && unit.Mul(length) == edge && !inCurve {
		turn = (int64(i) - w.heading) & 7
	}
	side := predict.Hash(uint64(w.heading), sign(w.at.X), sign(w.at.Y), w.left)
	turn = c.model.Field(fieldTurn).On(w.history[2]).On(w.history[1]).On(w.turns<<40).On(predict.Hash(side, int64(c.head))).Small(turn, 4)
	var step uint64
	w.turns = w.turns<<4 | uint64(turn&15)
	if turn >= slanted {
		edge, step = c.slant(w, edge)
		w.slants++
	} else {
		w.heading = (w.heading + turn) & 7
		w.slants = 0
		length = c.straight(w, length)
		edge = compass[w.heading].Mul(length)
		step = predict.Hash(uint64(turn), length)
	}
	w.history = [3]uint64{step, w.history[0]<<32 + step, w.history[2]<<13 + step}
	return edge
}

// straight codes the length of an edge along its heading.
func (c *codec) straight(w *walk, length int64) int64 {
	l := &c.landmarks
	unit := compass[w.heading]
	at := w.origin.Add(w.at)
	home := -w.at.X * unit.X
	from := at.X
	down := unit.X < 0
	edges, anchors, line := l.edgesX, l.anchorsX, l.rows[at.Y].xs
	if unit.X == 0 {
		home = -w.at.Y * unit.Y
		from = at.Y
		down = unit.Y < 0
		edges = l.edgesY
		anchors = l.anchorsY
		line = l.columns[at.X]
	}
	turn := int64(w.turns & 15)
	if w.left == 1 && !w.path {
		turn = -1 // The last edge but one leads level with the start.
	}
	length = c.model.Field(fieldEdge).On(predict.Hash(w.history[2], turn)).On(predict.Hash(w.history[1], turn)).
		On(predict.Hash(w.history[0], turn)).
		On(predict.Hash(c.head, int64(w.turns&0xfff), w.left)).On(predict.Hash(c.head, w.heading, from)).On(predict.Hash(c.head, w.heading&3)).
		GuessIn(uint64(w.left), home).GuessIn(w.turns&0xfff, w.lengths[1]).GuessIn(w.turns&0xfff, w.lengths[3]).
		Near(edges, from, down).Near(anchors, from, down).Near(line, from, down).Length(length)
	w.lengths = [4]int64{length, w.lengths[0], w.lengths[1], w.lengths[2]}
	return length
}

// slant codes an edge as its difference from where the curve so far would lead,
// seen so that the edge before points between east and north-east.
func (c *codec) slant(w *walk, edge geom.Point) (_ geom.Point, step uint64) {
	var o geom.Orient
	for p := w.edges[0]; o < 7 && (p.Y < 0 || p.Y > p.X); p = o.Apply(w.edges[0]) {
		o++
	}
	a := o.Apply(w.edges[0])
	b := o.Apply(w.edges[1])
	before := o.Apply(w.edges[2])
	var expected geom.Point
	if bend := a.Sub(before); w.slants >= 3 && scale(bend.X) < scale(a.X) && scale(bend.Y) < scale(a.X) {
		expected = a.Add(geom.Pt(bend.X/2, bend.Y/2))
	} else if w.slants > 0 {
		expected = a
	}
	miss := o.Apply(edge).Sub(expected)
	m1 := o.Apply(w.misses[0])
	m2 := o.Apply(w.misses[1])
	one := hash(a)
	two := predict.Hash(0, a.X, a.Y, b.X, b.Y)
	miss.X = c.model.Field(fieldSlantX).From(w.history[2], expected.X).From(two, expected.X).From(one, expected.X).
		On(predict.Hash(0, m1.X, m2.X)).On(predict.Hash(0, a.X-b.X, b.X-before.X)).
		On(predict.Hash(0, scale(m1.X), scale(m1.Y), scale(m2.X), min(w.slants, 3))).
		GuessIn(0, a.X-expected.X).Int(miss.X)
	x := expected.X + miss.X
	miss.Y = c.model.Field(fieldSlantY).From(predict.Hash(w.history[2], x), expected.Y).From(predict.Hash(two, x), expected.Y).
		From(predict.Hash(one, x), expected.Y).On(predict.Hash(0, m1.Y, m2.Y)).On(predict.Hash(0, a.Y-b.Y, b.Y-before.Y)).
		On(predict.Hash(0, miss.X, scale(m1.Y), scale(a.X)-scale(a.Y))).From(uint64(x), expected.Y).Int(miss.Y)
	edge = expected.Add(miss)
	w.misses = [2]geom.Point{o.Inverse().Apply(miss), w.misses[0]}
	return o.Inverse().Apply(edge), hash(edge)
}
