package decompose

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Trapezoid lies between two vertical lines and two edges of a region, both
// given from left to right. Its corners need not be grid points.
type Trapezoid struct {
	Left, Right    int64
	Floor, Ceiling Edge
}

// Octilinear reports whether both edges are, so that the corners are on the grid.
func (t Trapezoid) Octilinear() bool { return t.Floor.Octilinear() && t.Ceiling.Octilinear() }

// wall returns the ends of an Octilinear trapezoid's vertical side at x.
func (t Trapezoid) wall(x int64) (low, high geom.Point) {
	bottom, _ := t.Floor.Height(x)
	top, _ := t.Ceiling.Height(x)
	return geom.Pt(x, bottom), geom.Pt(x, top)
}

// Trapezoids cuts the region up and down from every vertex.
func (r Region) Trapezoids() (all []Trapezoid, sound bool) {
	since := make([]int64, len(r)) // by floor
	line := newScan(r)
	sound = line.run(func(s *stop) {
		for i := 0; i < len(s.before); i += 2 {
			if floor := s.before[i]; since[floor] < s.at.X {
				all = append(all, Trapezoid{since[floor], s.at.X, line.edges[floor], line.edges[s.before[i+1]]})
			}
		}
		for i := 0; i < len(s.after); i += 2 {
			since[s.after[i]] = s.at.X
		}
	})
	return all, sound
}

// Join returns the region of some of the trapezoids of one region. They must
// include all or none of those along each edge that is not Octilinear.
func Join(trapezoids []Trapezoid) Region {
	var edges []Edge
	type end struct {
		at   geom.Point
		flow int
	}
	var ends []end
	add := func(t Trapezoid, e Edge, isFloor bool) {
		if e.Octilinear() {
			left, _ := e.Height(t.Left)
			right, _ := e.Height(t.Right)
			e = Edge{geom.Pt(t.Left, left), geom.Pt(t.Right, right)}
		} else if t.Left != e.From.X {
			return
		}
		if !isFloor {
			e.From, e.To = e.To, e.From
		}
		edges = append(edges, e)
		ends = append(ends, end{e.From, -1}, end{e.To, 1})
	}
	for _, t := range trapezoids {
		add(t, t.Floor, true)
		add(t, t.Ceiling, false)
	}
	// The vertical edges are those that close the outlines.
	slices.SortFunc(ends, func(a, b end) int { return CompareColumns(a.at, b.at) })
	flow := 0
	for i, e := range ends {
		flow += e.flow
		if flow > 0 {
			edges = append(edges, Edge{e.at, ends[i+1].at})
		} else if flow < 0 {
			edges = append(edges, Edge{ends[i+1].at, e.at})
		}
	}
	return reduce(edges)
}

// Strips cuts a region without OddEdges along vertical lines into monotone
// pieces of at most limit vertices, which is 4 or more. It cuts only where the
// region forks or joins, or the limit is reached.
func (r Region) Strips(limit int) (pieces [][]geom.Point, sound bool) {
	trapezoids, sound := r.Trapezoids()
	if !sound {
		return nil, false
	}
	next, follows := link(trapezoids)
	for first := range trapezoids {
		if follows[first] {
			continue
		}
		s := &strand{}
		for i := first; i >= 0; i = next[i] {
			if len(s.bottom)+len(s.top)+4 > limit {
				pieces = append(pieces, geom.Normalize(s.outline()))
				s = &strand{}
			}
			for _, x := range [2]int64{trapezoids[i].Left, trapezoids[i].Right} {
				low, high := trapezoids[i].wall(x)
				s.bottom, s.top = extend(s.bottom, low), extend(s.top, high)
			}
		}
		pieces = append(pieces, geom.Normalize(s.outline()))
	}
	return pieces, true
}

// extend adds a point to a chain that never turns back, without redundant vertices.
func extend(chain []geom.Point, p geom.Point) []geom.Point {
	if n := len(chain); n > 0 && chain[n-1] == p || n > 1 && (Edge{chain[n-2], chain[n-1]}).side(p) == 0 {
		chain = chain[:n-1]
	}
	return append(chain, p)
}

// link gives each trapezoid at most one neighbour on its right, or -1, and
// says which have become one.
func link(trapezoids []Trapezoid) (next []int, follows []bool) {
	type wall struct {
		low, high geom.Point
		owner     int
	}
	var lefts, rights []wall
	for i, t := range trapezoids {
		next = append(next, -1)
		if low, high := t.wall(t.Left); low != high {
			lefts = append(lefts, wall{low, high, i})
		}
		if low, high := t.wall(t.Right); low != high {
			rights = append(rights, wall{low, high, i})
		}
	}
	for _, walls := range [][]wall{lefts, rights} {
		slices.SortFunc(walls, func(a, b wall) int { return cmp.Or(CompareColumns(a.low, b.low), a.owner-b.owner) })
	}
	follows = make([]bool, len(trapezoids))
	for len(lefts) > 0 && len(rights) > 0 {
		switch left, right := lefts[0], rights[0]; {
		case CompareColumns(left.high, right.low) <= 0:
			lefts = lefts[1:]
		case CompareColumns(right.high, left.low) <= 0:
			rights = rights[1:]
		default:
			next[right.owner], follows[left.owner] = left.owner, true
			lefts, rights = lefts[1:], rights[1:]
		}
	}
	return next, follows
}
