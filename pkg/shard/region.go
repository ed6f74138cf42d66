package shard

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A span is a stretch of the line of all copies, and the parts that it touches.
type span struct {
	from, to    int64
	first, last int64
}

// A cut parts the plane into the points before at, by rows or by columns, and the rest.
type cut struct {
	byColumns bool
	at        geom.Point
}

func (c cut) compare(p, q geom.Point) int {
	if c.byColumns {
		p, q = geom.Pt(p.Y, p.X), geom.Pt(q.Y, q.X)
	}
	return p.Compare(q)
}

// A region is one side of each of some cuts.
type region []side

type side struct {
	cut
	before bool
}

func (r region) has(p geom.Point) bool {
	for _, s := range r {
		if s.compare(p, s.at) < 0 != s.before {
			return false
		}
	}
	return true
}

// sample returns positions of a cell, each of which stands for an equal weight.
func (c *cutter) sample(cell *hierarchy.Node) ([]geom.Point, error) {
	const wanted = 1 << 17
	stride := c.weights[cell]/wanted | 1
	var points []geom.Point
	var due int64
	err := c.Elements(cell, func(e *layout.Element) error {
		items, _, weight := c.items(e)
		for at := range items.Copies() {
			for due += weight; due >= stride; due -= stride {
				points = append(points, at)
			}
		}
		return nil
	})
	return points, err
}

// findRegion follows the k-d tree of a cell down to this part. Each cut goes
// across the longer side, and shares out the weight as the line does.
func (c *cutter) findRegion(cell *hierarchy.Node, s span) (region, error) {
	points, err := c.sample(cell)
	var ours region
	for s.first < s.last {
		middle := (s.first + s.last + 1) / 2
		boundary := min(max(scale(c.total, middle, c.options.Count), s.from), s.to)
		var k cut
		var before int
		if len(points) > 0 {
			size := geom.Bounds(points).Size()
			k.byColumns = size.X > size.Y
			slices.SortFunc(points, k.compare)
			k.at = points[min(scale(int64(len(points)), boundary-s.from, max(s.to-s.from, 1)), int64(len(points)-1))]
			before, _ = slices.BinarySearchFunc(points, k.at, k.compare)
		}
		if ours = append(ours, side{k, c.options.Index-1 < middle}); c.options.Index-1 < middle {
			points, s.to, s.last = points[:before], boundary, middle-1
		} else {
			points, s.from, s.first = points[before:], boundary, middle
		}
	}
	return ours, err
}
