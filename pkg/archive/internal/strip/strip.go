// Package strip cuts unions of rectangles into maximal horizontal strips, as
// Magic writes metal. That cut follows from the area alone. The time is
// quadratic in the number of rectangles, which are those of one polygon.
package strip

import (
	"cmp"
	"slices"
)

// A Point is indexed by axis: 0 for x, 1 for y.
type Point [2]int

// Add returns p+q.
func (p Point) Add(q Point) Point { return Point{p[0] + q[0], p[1] + q[1]} }

// Sub returns p-q.
func (p Point) Sub(q Point) Point { return Point{p[0] - q[0], p[1] - q[1]} }

// Compare orders points in rows.
func (p Point) Compare(q Point) int {
	if p[1] != q[1] {
		return cmp.Compare(p[1], q[1])
	}
	return cmp.Compare(p[0], q[0])
}

// A Box is a rectangle.
type Box struct{ Min, Max Point }

// Around returns the box of a wire between two points, whose ends reach as far as its sides.
func Around(a, b Point, width int) Box {
	low := width / 2
	high := width - width/2
	return Box{Point{min(a[0], b[0]) - low, min(a[1], b[1]) - low}, Point{max(a[0], b[0]) + high, max(a[1], b[1]) + high}}
}

// Centred returns the box of a size around a point.
func Centred(p, size Point) Box {
	corner := p.Sub(Point{size[0] / 2, size[1] / 2})
	return Box{corner, corner.Add(size)}
}

// Centre undoes Centred.
func (b Box) Centre() Point {
	return Point{b.Min[0] + (b.Max[0]-b.Min[0])/2, b.Min[1] + (b.Max[1]-b.Min[1])/2}
}

// Size returns the width and height.
func (b Box) Size() Point { return b.Max.Sub(b.Min) }

// Add returns b moved by p.
func (b Box) Add(p Point) Box { return Box{b.Min.Add(p), b.Max.Add(p)} }

// Sub returns b as seen from p.
func (b Box) Sub(p Point) Box { return Box{b.Min.Sub(p), b.Max.Sub(p)} }

// Has reports whether p is in b or on its lower or left edge.
func (b Box) Has(p Point) bool {
	return b.Min[0] <= p[0] && p[0] < b.Max[0] && b.Min[1] <= p[1] && p[1] < b.Max[1]
}

// Union returns the box around b and c.
func (b Box) Union(c Box) Box {
	return Box{Point{min(b.Min[0], c.Min[0]), min(b.Min[1], c.Min[1])}, Point{max(b.Max[0], c.Max[0]), max(b.Max[1], c.Max[1])}}
}

// Overlap returns the width and height that b and c share, negative where they are apart.
func (b Box) Overlap(c Box) Point {
	return Point{min(b.Max[0], c.Max[0]) - max(b.Min[0], c.Min[0]), min(b.Max[1], c.Max[1]) - max(b.Min[1], c.Min[1])}
}

// Compare orders boxes by their corners, in rows.
func (b Box) Compare(c Box) int { return cmp.Or(b.Min.Compare(c.Min), b.Max.Compare(c.Max)) }

// A Cutter keeps its buffers. The zero value is ready.
type Cutter struct {
	levels       []int
	solid, holes []Box
	spans, gaps  [][2]int
	open, next   []int
}

// Cut appends to dst the strips of the area of solid outside holes, in rows.
func (c *Cutter) Cut(dst, solid, holes []Box) []Box {
	c.levels = c.levels[:0]
	c.solid = c.prepare(c.solid[:0], solid)
	c.holes = c.prepare(c.holes[:0], holes)
	if len(c.solid) == 1 && len(c.holes) == 0 {
		return append(dst, c.solid[0])
	}
	slices.Sort(c.levels)
	levels := slices.Compact(c.levels)
	c.open = c.open[:0]
	for i := 1; i < len(levels); i++ {
		c.spans = spansAt(c.spans[:0], c.solid, levels[i-1])
		c.gaps = spansAt(c.gaps[:0], c.holes, levels[i-1])
		dst = c.band(dst, levels[i-1], levels[i])
	}
	return dst
}

// prepare sorts the boxes that have an area from left to right, and notes their levels.
func (c *Cutter) prepare(sorted, boxes []Box) []Box {
	for _, b := range boxes {
		if b.Min[0] < b.Max[0] && b.Min[1] < b.Max[1] {
			sorted = append(sorted, b)
			c.levels = append(c.levels, b.Min[1], b.Max[1])
		}
	}
	slices.SortFunc(sorted, func(a, b Box) int { return cmp.Compare(a.Min[0], b.Min[0]) })
	return sorted
}

// spansAt returns the stretches that the boxes cover just above y.
func spansAt(spans [][2]int, boxes []Box, y int) [][2]int {
	for i := range boxes {
		b := &boxes[i]
		switch last := len(spans) - 1; {
		case y < b.Min[1] || y >= b.Max[1]:
		case last >= 0 && b.Min[0] <= spans[last][1]:
			spans[last][1] = max(spans[last][1], b.Max[0])
		default:
			spans = append(spans, [2]int{b.Min[0], b.Max[0]})
		}
	}
	return spans
}

// band adds the spans less the gaps between two levels. One that continues a strip makes it higher.
func (c *Cutter) band(dst []Box, bottom, top int) []Box {
	open, gaps := c.open, c.gaps
	c.next = c.next[:0]
	add := func(left, right int) {
		for len(open) > 0 && dst[open[0]].Min[0] < left {
			open = open[1:]
		}
		if len(open) > 0 && dst[open[0]].Min[0] == left && dst[open[0]].Max[0] == right {
			dst[open[0]].Max[1] = top
			c.next = append(c.next, open[0])
			return
		}
		c.next = append(c.next, len(dst))
		dst = append(dst, Box{Point{left, bottom}, Point{right, top}})
	}
	for _, span := range c.spans {
		left := span[0]
		for ; len(gaps) > 0 && gaps[0][0] < span[1]; gaps = gaps[1:] {
			if gaps[0][0] > left {
				add(left, gaps[0][0])
			}
			left = max(left, gaps[0][1])
			if left >= span[1] {
				break
			}
		}
		if left < span[1] {
			add(left, span[1])
		}
	}
	c.open, c.next = c.next, c.open
	return dst
}
