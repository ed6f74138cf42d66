// Package region cuts a cell into parts that are compact in the plane. A Tree
// finds the cuts in a sample of the cell's positions, and a Spool sorts the
// cell into the parts in one pass, at a cost of log(parts) steps a position.
package region

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Tree is a k-d tree whose leaves are numbered from 0. Each cut goes across
// the longer side of the points that it parts, so that regions are near square.
type Tree struct {
	// cuts[i] lies between the parts below i and the others. cuts[0] is unused.
	cuts []cut
}

// A cut parts the plane into the points before at, by rows or by columns, and the rest.
type cut struct {
	byColumns bool
	at        geom.Point
}

func (c cut) compare(p, q geom.Point) int {
	if c.byColumns {
		return geom.Pt(p.Y, p.X).Compare(geom.Pt(q.Y, q.X))
	}
	return p.Compare(q)
}

// follows reports whether compare puts p before the cut. It is small enough to inline.
func (c *cut) follows(p geom.Point) bool {
	if c.byColumns {
		return p.X < c.at.X || p.X == c.at.X && p.Y < c.at.Y
	}
	return p.Y < c.at.Y || p.Y == c.at.Y && p.X < c.at.X
}

// NewTree shares a sample out among parts, and reorders it. Part i gets a share
// in proportion to start(i+1)-start(i), which must not be negative.
func NewTree(sample []geom.Point, parts int, start func(part int) int64) Tree {
	t := Tree{cuts: make([]cut, parts)}
	t.divide(sample, 0, parts, start)
	return t
}

func (t Tree) divide(sample []geom.Point, first, end int, start func(int) int64) {
	if end-first < 2 || len(sample) == 0 {
		return
	}
	middle := (first + end) / 2
	size := geom.Bounds(sample).Size()
	c := cut{byColumns: size.X > size.Y}
	slices.SortFunc(sample, c.compare)
	whole := max(start(end)-start(first), 1)
	wanted, _ := intmath.MulDiv(int64(len(sample)), start(middle)-start(first), whole)
	c.at = sample[min(int(wanted), len(sample)-1)]
	t.cuts[middle] = c
	before, _ := slices.BinarySearchFunc(sample, c.at, c.compare)
	t.divide(sample[:before], first, middle, start)
	t.divide(sample[before:], middle, end, start)
}

// Part returns the part that has a point.
func (t Tree) Part(p geom.Point) int {
	first := 0
	end := len(t.cuts)
	for end-first > 1 {
		middle := (first + end) / 2
		if t.cuts[middle].follows(p) {
			end = middle
		} else {
			first = middle
		}
	}
	return first
}
