package partition

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A segment lies on the line at, from lo to hi along it.
type segment struct{ at, lo, hi int64 }

// A ray goes from a reflex corner through the inside to the outline. It is a
// chord if it ends in another reflex corner.
type ray struct {
	segment
	from  geom.Point
	chord bool
}

// Minimum cuts a figure into the fewest rectangles. The figure must be Sound.
func Minimum(f Figure) []geom.Box {
	vertical, _ := f.rays()
	if len(vertical) == 0 {
		return f.slabs(nil)
	}
	horizontal, _ := f.Oriented(decompose.Transpose, geom.Point{}).rays()
	kept := independent(chords(horizontal), chords(vertical))
	// A horizontal chord that meets no kept vertical one is in the independent
	// set. A corner on no chord takes the shorter cut, which goes across a wire
	// and not along it. All other cuts are left to the scan line.
	var cuts []segment
	for _, h := range horizontal {
		if h.chord && h.from.Y != h.lo {
			continue
		}
		i, _ := slices.BinarySearchFunc(vertical, geom.Pt(h.from.Y, h.from.X), func(v ray, p geom.Point) int {
			return decompose.CompareColumns(v.from, p)
		})
		if v := vertical[i]; (h.chord || h.hi-h.lo < v.hi-v.lo) && !kept.meets(h.segment) {
			cuts = append(cuts, h.segment)
		}
	}
	return f.slabs(cuts)
}

func chords(rays []ray) (all []segment) {
	for _, r := range rays {
		if r.chord && r.from.Y == r.lo {
			all = append(all, r.segment)
		}
	}
	return all
}

// Sound reports whether the corners give every point the weight 0 or 1.
func (f Figure) Sound() bool {
	_, sound := f.rays()
	return sound
}

// A view is what a corner sees along one side of the scan line.
type view struct {
	insideBelow, insideAbove bool
	down, up                 int64 // the nearest edges, where it is inside
}

// look returns the view from y among the heights of the edges on the scan line.
func look(edges *scanLine, y int64) view {
	i, on := edges.find(y)
	j := i
	if on {
		j++
	}
	v := view{insideBelow: i%2 == 1, insideAbove: j%2 == 1, up: math.MaxInt64}
	if v.insideBelow {
		v.down = edges.at(i - 1).y
	}
	if j < edges.length {
		v.up = edges.at(j).y
	}
	return v
}

// rays returns the vertical ray of each reflex corner, in the corners' order.
func (f Figure) rays() (rays []ray, sound bool) {
	edges := &scanLine{levels: make([]level, 0, 8)}
	views := make([]view, 0, 8)
	rays = make([]ray, 0, max(len(f)/2-2, 0))
	for len(f) > 0 {
		column := f.column()
		f = f[len(column):]
		views = views[:0]
		change := 0 // of the weight, from the left of the line to its right
		for i, c := range column {
			v := look(edges, c.At.Y)
			views = append(views, v)
			change += c.Weight
			if change != 0 {
				edgeBetween := v.up < column[i+1].At.Y
				if edgeBetween || change*change > 1 || v.insideAbove != (change < 0) {
					return nil, false
				}
			}
		}
		for _, c := range column {
			if i, on := edges.find(c.At.Y); c.Weight%2 != 0 && on {
				edges.remove(i)
			} else if c.Weight%2 != 0 {
				edges.insert(i, level{y: c.At.Y})
			}
		}
		for i, c := range column {
			switch left, right := views[i], look(edges, c.At.Y); {
			case left.insideAbove && right.insideAbove:
				rays = append(rays, ray{segment: segment{c.At.X, c.At.Y, min(left.up, right.up)}, from: c.At})
			case left.insideBelow && right.insideBelow:
				r := ray{segment: segment{c.At.X, max(left.down, right.down), c.At.Y}, from: c.At}
				if n := len(rays) - 1; n >= 0 && rays[n].segment == r.segment {
					rays[n].chord, r.chord = true, true
				}
				rays = append(rays, r)
			}
		}
	}
	return rays, true
}

// A slabScan turns levels into rectangles.
type slabScan struct {
	scanLine
	boxes []geom.Box
}

// slabs makes the horizontal cuts, which start at reflex corners, and cuts
// vertically wherever that is still needed.
func (f Figure) slabs(cuts []segment) []geom.Box {
	// An event's weight has the change of edges in its low part, and that of
	// cuts in multiples of cutWeight.
	const cutWeight = 8
	events := f
	if len(cuts) > 0 {
		events = append(make(Figure, 0, len(f)+2*len(cuts)), f...)
		for _, c := range cuts {
			events = append(events, Corner{geom.Pt(c.lo, c.at), cutWeight}, Corner{geom.Pt(c.hi, c.at), -cutWeight})
		}
		events = events.reduce()
	}
	s := slabScan{scanLine: scanLine{levels: make([]level, 0, 8)}, boxes: make([]geom.Box, 0, len(f)/2)}
	weightOf := [3]int{-1, cutWeight, 1}
	for len(events) > 0 {
		column := events.column()
		events = events[len(column):]
		// Rectangles end against the levels as they were before the column.
		for _, c := range column {
			i, on := s.find(c.At.Y)
			if !on {
				s.end(i-1, c.At.X)
				continue
			}
			was := weightOf[s.at(i).edge+1]
			is := was + c.Weight
			if is == 0 || is == 1 || was == 1 {
				s.end(i-1, c.At.X)
			}
			if is == 0 || is == -1 || was == -1 {
				s.end(i, c.At.X)
			}
		}
		for _, c := range column {
			if i, on := s.find(c.At.Y); !on {
				s.insert(i, level{c.At.Y, c.At.X, c.Weight % cutWeight})
			} else if is := weightOf[s.at(i).edge+1] + c.Weight; is == 0 {
				s.remove(i)
			} else {
				s.at(i).edge = is % cutWeight
			}
		}
	}
	return s.boxes
}

// end ends the rectangle above level i at x, if there is one.
func (s *slabScan) end(i int, x int64) {
	if i < 0 {
		return
	}
	l := s.at(i)
	if l.edge >= 0 && l.since < x {
		s.boxes = append(s.boxes, geom.Box{Min: geom.Pt(l.since, l.y), Max: geom.Pt(x, s.at(i+1).y)})
	}
	l.since = x
}
