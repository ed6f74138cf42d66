package token

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/token/internal/predict"
)

// A trail is the way through the positions so far.
type trail struct {
	// These are about the first position of the last element, and the step to it.
	first, firstAnchor, firstStep geom.Point
	// These are about the last position of all.
	at, anchor, step geom.Point
	steps            [3]uint64 // hashes of the last 1, 2 and about 6 steps
	rowStart         int64
	count            int64 // of the last list with several positions
}

// anchors returns the two ends of a shape's centre line, from its position. For
// a via or its pad, both are its centre.
func anchors(s *layout.Shape) (near, far geom.Point) {
	if s.Kind == layout.Rect {
		half := min(s.Size.X, s.Size.Y) / 2
		if max(s.Size.X, s.Size.Y) < 4*half {
			centre := geom.Pt(s.Size.X/2, s.Size.Y/2)
			return centre, centre
		}
		return geom.Pt(half, half), s.Size.Sub(geom.Pt(half, half))
	}
	if s.Kind == layout.Path {
		far = item(s.Points, max(len(s.Points)-1, 0))
	}
	return near, far
}

// mark remembers a copy.
func (c *codec) mark(s *layout.Shape, at geom.Point) {
	near, far := anchors(s)
	// Wires of a layer are alike at their ends, whatever their length.
	if near == far {
		c.landmarks.addAnchor(at.Add(near), c.shape)
	} else {
		c.landmarks.addAnchor(at.Add(near), c.head)
		c.landmarks.addAnchor(at.Add(far), ^c.head)
	}
	if s.Kind == layout.Rect {
		c.landmarks.addCorner(at)
		c.landmarks.addCorner(at.Add(s.Size))
	}
	c.trail.anchor = at.Add(near)
	c.trail.at = at
}

// nearY and nearX add the landmarks that a copy may meet, if the value is its
// step from a position.
func (c *codec) nearY(s *layout.Shape, from geom.Point) *predict.Model {
	near, _ := anchors(s)
	l := &c.landmarks
	return c.model.Near(l.edgesY, from.Y, false).Near(l.edgesY, from.Y+s.Size.Y, false).Near(l.anchorsY, from.Y+near.Y, false)
}

func (c *codec) nearX(s *layout.Shape, from geom.Point) *predict.Model {
	near, far := anchors(s)
	l := &c.landmarks
	return c.model.Near(l.edgesX, from.X, false).Near(l.edgesX, from.X+s.Size.X, false).Near(l.anchorsX, from.X+near.X, false).
		Near(l.rows[from.Y+near.Y].xs, from.X+near.X, false).Near(l.rows[from.Y+far.Y].xs, from.X+far.X, false)
}

func hash(p geom.Point) uint64 { return predict.Hash(0, p.X, p.Y) }

// scale returns the number of binary digits of a value.
func scale(v int64) int64 { return int64(bits.Len64(intmath.Magnitude(v))) }

// first codes an element's first position, as a step from that of the one before.
func (c *codec) first(s *layout.Shape, at geom.Point) geom.Point {
	t := &c.trail
	near, _ := anchors(s)
	from := t.first
	pair := predict.Hash(c.shape, int64(c.lastShape))
	centred := t.firstAnchor.Sub(near).Sub(from)
	c.model.Field(fieldFirstY).On(pair).From(c.shape, from.Y).On(predict.Hash(c.head, int64(c.lastHead))).On(hash(t.firstStep)).
		From(predict.Hash(c.head, from.Y), from.Y).On(uint64(scale(t.firstStep.Y))).Guess(centred.Y).Guess(t.at.Y - from.Y)
	dy := c.nearY(s, from).Length(at.Y - from.Y)
	from.Y += dy
	c.model.Field(fieldFirstX).On(predict.Hash(pair, dy)).From(predict.Hash(c.shape, from.Y), from.X).
		On(predict.Hash(c.head, int64(c.lastHead), scale(dy))).On(predict.Hash(hash(t.firstStep), dy)).
		From(predict.Hash(c.head, from.X), from.X).From(c.shape, from.X).On(predict.Hash(0, scale(dy), scale(t.firstStep.X))).Guess(centred.X)
	dx := c.nearX(s, from).Length(at.X - from.X)
	from.X += dx
	t.first = from
	t.firstAnchor = from.Add(near)
	t.firstStep = geom.Pt(dx, dy)
	return from
}

// positions codes a list of points less origin, whose first is known to be start.
func (c *codec) positions(s *layout.Shape, start, origin geom.Point, in []geom.Point, list int64) []geom.Point {
	t := &c.trail
	near, _ := anchors(s)
	t.at = start
	t.anchor = start.Add(near)
	t.rowStart = start.X
	t.step = geom.Point{}
	t.steps = [3]uint64{}
	n := c.model.Field(fieldPositions).On(predict.Hash(c.shape, list)).On(predict.Hash(c.head, list)).
		On(predict.Hash(uint64(list), t.anchor.X, t.anchor.Y)).On(predict.Hash(uint64(list), t.count)).Guess(t.count).Int(int64(len(in)))
	if n > 1 {
		t.count = n
	}
	out := []geom.Point{start.Sub(origin)}
	for i := 1; int64(i) < n && c.grow(pointBytes); i++ {
		at := c.next(s, item(in, i).Add(origin))
		c.mark(s, at)
		if c.decoding {
			out = append(out, at.Sub(origin))
		}
	}
	return out
}

// next codes a further position, as a step from the one before.
func (c *codec) next(s *layout.Shape, at geom.Point) geom.Point {
	t := &c.trail
	from, anchor := t.at, t.anchor
	place := hash(anchor)
	row := c.landmarks.from(anchor.Y, anchor.X+1)
	ahead := c.prospects(row, anchor.X)
	c.model.Field(fieldY).On(predict.Hash(ahead[0].odds, int64(ahead[1].odds), scale(ahead[0].x-anchor.X))).
		On(t.steps[2]).On(t.steps[1]).On(predict.Hash(t.steps[0], int64(c.shape))).On(place).On(uint64(anchor.Y)).
		On(c.shape).On(predict.Hash(0, scale(t.step.X), scale(t.step.Y), scale(t.count))).On(predict.Hash(c.shape, anchor.X))
	dy := c.nearY(s, from).Length(at.Y - from.Y)
	from.Y += dy
	if dy != 0 {
		row = c.landmarks.from(anchor.Y+dy, -geom.MaxCoord)
		ahead = c.prospects(row, anchor.X)
	}
	c.model.Field(fieldX).GuessIn(ahead[0].odds, ahead[0].x-anchor.X).GuessIn(ahead[1].odds, ahead[1].x-anchor.X).
		On(predict.Hash(t.steps[2], dy)).On(predict.Hash(t.steps[1], dy)).On(predict.Hash(t.steps[0], dy)).
		On(predict.Hash(place, dy)).On(predict.Hash(uint64(anchor.X), min(scale(dy), 1))).On(predict.Hash(c.shape, dy)).
		On(predict.Hash(0, scale(dy), scale(t.step.X), scale(t.count))).Guess(t.rowStart - from.X)
	dx := c.nearX(s, from).Length(at.X - from.X)
	c.landed(row, anchor.X+dx)
	from.X += dx
	if dy != 0 {
		t.rowStart = from.X
	}
	step := hash(geom.Pt(dx, dy))
	t.steps = [3]uint64{step, t.steps[0]<<32 + step, t.steps[2]<<11 + step}
	t.step = geom.Pt(dx, dy)
	return from
}
