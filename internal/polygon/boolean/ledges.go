package boolean

import "github.com/oasispipe/oasispipe/pkg/geom"

// A ledge is a horizontal edge of a Manhattan area. Its ends index the distinct x.
type ledge struct {
	y           int64
	left, right int32
	isTop       bool // the area lies below
}

// ledges are the boundary of a Manhattan area, row by row from the left. The
// vertical edges, or walls, follow from them.
type ledges struct {
	xs   []int64
	list []ledge

	walls sparseSet // those that cross the current height
	at    []int32   // by wall: the ledge at its foot, or the slab to its right
	links []link
	slabs []slab

	ended, begun []stretch
}

// A link puts a ledge in its ring.
type link struct {
	next int32 // -1 once the ring is read
	// beside is an earlier ledge of the same polygon, if this one may be the first
	// of a hole. Once the ring is read, it is the number of the polygon.
	beside int32
}

// add appends a ledge, or makes the last one longer.
func (l *ledges) add(e ledge) {
	if n := len(l.list); n > 0 {
		if last := &l.list[n-1]; last.right == e.left && last.y == e.y && last.isTop == e.isTop {
			last.right = e.right
			return
		}
	}
	l.list = append(l.list, e)
}

func (l *ledges) start() {
	l.walls.reset(len(l.xs))
	l.at = resized(l.at, len(l.xs))
}

// rowEnd returns the index after the row that starts at first.
func (l *ledges) rowEnd(first int) int {
	end := first + 1
	for end < len(l.list) && l.list[end].y == l.list[first].y {
		end++
	}
	return end
}

// linkRings joins the ledges at the two ends of each wall.
func (l *ledges) linkRings() {
	l.start()
	l.links = zeroed(l.links, len(l.list))
	for first := 0; first < len(l.list); {
		end := l.rowEnd(first)
		// Tops come first, which keeps apart the areas that share only a corner.
		for i := first; i < end; i++ {
			if e := &l.list[i]; e.isTop {
				if !l.walls.has(e.left) {
					l.links[i].beside = l.at[l.walls.atOrBefore(e.left)]
				}
				l.meetWalls(int32(i), e.right, e.left)
			}
		}
		for i := first; i < end; i++ {
			if e := &l.list[i]; !e.isTop {
				l.meetWalls(int32(i), e.left, e.right)
			}
		}
		first = end
	}
}

// meetWalls ends or begins the walls where a ring enters a ledge and leaves it.
func (l *ledges) meetWalls(i, entry, exit int32) {
	if l.walls.has(entry) {
		l.links[l.at[entry]].next = i
	}
	if l.walls.has(exit) {
		l.links[i].next = l.at[exit]
	}
	l.at[entry] = i
	l.at[exit] = i
	l.walls.toggle(entry)
	l.walls.toggle(exit)
}

// polygons appends the area to out.
func (l *ledges) polygons(out []Polygon) []Polygon {
	l.linkRings()
	points := make([]geom.Point, 0, 2*len(l.list))
	for first := range int32(len(l.list)) {
		if l.links[first].next < 0 {
			continue
		}
		// A ring's first ledge is its lowest, and a hole's is a top.
		isHole := l.list[first].isTop
		owner := int32(len(out))
		start := len(points)
		if isHole {
			owner = l.links[l.links[first].beside].beside
		}
		for i := first; l.links[i].next >= 0; {
			e, next := &l.list[i], l.links[i].next
			left, right := geom.Pt(l.xs[e.left], e.y), geom.Pt(l.xs[e.right], e.y)
			switch {
			case !e.isTop:
				points = append(points, left, right)
			case i == first:
				points = append(points, left)
			default:
				points = append(points, right, left)
			}
			l.links[i] = link{next: -1, beside: owner}
			i = next
		}
		if isHole {
			points = append(points, geom.Pt(l.xs[l.list[first].right], l.list[first].y))
		}
		if ring := points[start:len(points):len(points)]; isHole {
			out[owner].Holes = append(out[owner].Holes, ring)
		} else {
			out = append(out, Polygon{Outer: ring})
		}
	}
	return out
}
