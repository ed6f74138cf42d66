package fracture

import (
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/field"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/shot"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// queueShape queues a drawn shape. With fields, each job that it makes lies in
// one, so that the borders are edges to the partition like any other.
func (s *stage) queueShape(e *layout.Element, merged bool) error {
	if s.Field == 0 {
		return s.queue(&job{members: []*layout.Element{e}, merged: merged}, e)
	}
	box := e.Bounds()
	if e.Kind == layout.Path || e.Kind == layout.Circle {
		points, _ := outline.Of(&e.Shape)
		box = geom.Bounds(points)
	}
	var cutter *borderCutter
	err := s.grid().Groups(e, box, s.Limits, func(group *layout.Element) error {
		placed := box.Add(group.At[0])
		j := &job{members: []*layout.Element{group}, merged: merged, field: s.grid().At(placed.Min)}
		if s.grid().Holds(placed) {
			return s.queue(j, group)
		}
		if cutter == nil {
			cutter = s.newBorderCutter(*j)
		}
		return cutter.cutGroup(j)
	})
	return s.placeLimit(err, e)
}

// A borderCutter cuts the copies of one shape that cross borders.
type borderCutter struct {
	*stage
	// whole has the counts of the uncut shape, and figure its area.
	whole  job
	figure shot.Figure

	// group has the copies at hand, and fields those in which they have parts.
	group  *layout.Element
	fields map[geom.Point]bool
	// bent is the farthest that a vertex on a border lies from its edge.
	bent float64
}

func (s *stage) newBorderCutter(whole job) *borderCutter {
	c := &borderCutter{stage: s, whole: whole}
	c.whole.cell = s.cell
	c.figure = s.area(&c.whole)
	counts := &c.whole.ledger
	counts.Figures = 1
	if _, isRect := c.figure.Box(); isRect {
		counts.PlainRectangles = 1
	}
	if whole.merged { // The area that came in was counted before merging.
		counts.doubleIn.SetInt64(0)
	}
	return c
}

// cutGroup queues the parts of a job whose copies are all cut alike.
func (c *borderCutter) cutGroup(j *job) error {
	c.group = j.members[0]
	if c.whole.err != nil {
		return c.whole.failure()
	}
	if c.whole.unchanged != "" {
		j.across = true
		return c.queue(j, c.group)
	}
	c.fields = map[geom.Point]bool{}
	c.bent = 0
	if err := c.cutFigure(c.figure); err != nil {
		return err
	}

	copies := c.group.Count()
	total := c.ledger(c.group.Layer)
	total.addLedger(&c.whole.ledger, copies)
	total.outlineError = max(total.outlineError, c.whole.ledger.outlineError+c.bent)
	if c.whole.ledger.PlainRectangles == 0 {
		total.Fractured++
	}
	c.whole.members = j.members
	c.warn(&c.whole)
	if c.bent > 0 && c.whole.ledger.outlineError == 0 {
		c.Warnings.AddElement(snapped, c.cell, c.group)
	}
	if len(c.fields) < 2 {
		return nil
	}
	total.add(&Counts{CutByBorder: 1}, copies)
	for at := range c.fields {
		if err := c.used.add(c.cell, at, fieldTally{cut: copies}); err != nil {
			return err
		}
	}
	return nil
}

// cutFigure cuts a part of the shape, which is given relative to its position.
func (c *borderCutter) cutFigure(f shot.Figure) error {
	rings := field.Rings(f.Rings())
	for i, ring := range rings {
		rings[i] = moved(ring, c.group.At[0])
	}
	if err := c.grid().CheckSize(rings); err != nil {
		return err
	}
	bent, off := c.grid().Bend(rings)
	if off == 0 || c.Snap {
		c.bent = max(c.bent, off)
		return c.grid().Cut(bent, func(at geom.Point, part field.Rings) error {
			c.fields[at] = true
			return c.queuePart(part, &job{field: at})
		})
	}
	// An edge crosses a border between grid points. As little as possible stays uncut with it.
	exact, rest := c.rules().Apart(f)
	pieces := scan(rest, c.Axis)
	if exact.Size() == 0 && len(pieces) == 1 {
		return c.queuePart(rings, &job{field: c.grid().At(rings.Bounds().Min), across: true})
	}
	if exact.Size() > 0 {
		if err := c.cutFigure(exact); err != nil {
			return err
		}
	}
	for _, piece := range pieces {
		if err := c.cutFigure(shot.NewFigure(piece)); err != nil {
			return err
		}
	}
	return nil
}

// queuePart gives a job a part of the group's first copy, and of the others with it.
func (c *borderCutter) queuePart(rings field.Rings, j *job) error {
	shape, at := layout.NewPolygon(c.group.Layer, appendBridged(nil, rings))
	shape.Props = c.group.Props
	e := &layout.Element{Shape: shape, At: moved(c.group.At, at.Sub(c.group.At[0])), Rep: c.group.Rep}
	j.members = []*layout.Element{e}
	j.part = true
	return c.queue(j, e)
}
