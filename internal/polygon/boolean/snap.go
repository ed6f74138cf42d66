package boolean

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// snap returns the rings with all corners on the grid, by snap rounding that
// touches as little as it can. The pixels of off-grid corners are hot. An edge
// that passes a hot pixel beside its centre is bent through the centres of all
// corners' pixels on its way, and makes those hot. So edges may come to lie on
// each other but never cross, and no point moves more than half a unit in x
// and in y. Horizontal and vertical edges never bend.
func (b *boundary) snap() (rings [][]geom.Point, rounding Rounding) {
	tree := newPixelTree(b.corners())
	ways := make([][]int32, len(b.slants)) // the pixels that each edge passes
	bends := make([][]int32, len(tree))    // the edges that each pixel would bend
	for i, s := range b.slants {
		from, to := b.nodes[s.node].at, b.nodes[b.nodes[s.node].next].at
		ways[i] = tree.along(s.line, from, to)
		for _, pixel := range ways[i] {
			if s.side(tree[pixel].at) != 0 {
				bends[pixel] = append(bends[pixel], int32(i))
			}
		}
	}
	var hot []int32
	for _, id := range b.offGrid {
		hot = tree.find(hot, 0, len(tree), geom.Box{Min: b.nodes[id].at, Max: b.nodes[id].at}, nil)
	}
	rounding = Rounding{First: tree[hot[0]].at}
	slices.Sort(hot)
	hot = slices.Compact(hot)
	rounding.Count = int64(len(hot))

	detours := map[int32][]int32{}
	for len(hot) > 0 {
		pixel := hot[len(hot)-1]
		hot = hot[:len(hot)-1]
		for _, i := range bends[pixel] {
			if node := b.slants[i].node; detours[node] == nil {
				detours[node] = ways[i]
				hot = append(hot, ways[i]...)
			}
		}
		bends[pixel] = nil
	}
	for first := range b.nodes {
		var ring []geom.Point
		for id := int32(first); b.nodes[id].next >= 0; {
			ring = append(ring, b.nodes[id].at)
			for _, pixel := range detours[id] {
				ring = append(ring, tree[pixel].at)
			}
			next := b.nodes[id].next
			b.nodes[id].next = -1
			id = next
		}
		if ring != nil {
			rings = append(rings, slices.Compact(ring))
		}
	}
	return rings, rounding
}

// A pixelTree is a k-d tree. The middle entry of each range is its root.
type pixelTree []pixel

type pixel struct {
	at  geom.Point
	box geom.Box // around the range of which it is the root
}

func (b *boundary) corners() []geom.Point {
	points := make([]geom.Point, len(b.nodes))
	for i, n := range b.nodes {
		points[i] = n.at
	}
	return points
}

// newPixelTree reorders the points.
func newPixelTree(points []geom.Point) pixelTree {
	slices.SortFunc(points, geom.Point.Compare)
	points = slices.Compact(points)
	tree := make(pixelTree, len(points))
	tree.build(points, true)
	return tree
}

func (t pixelTree) build(points []geom.Point, byY bool) {
	if len(points) == 0 {
		return
	}
	box := geom.Bounds(points)
	mid := len(points) / 2
	// The other axis takes a new sort, so it must be clearly the longer one.
	if size := box.Size(); byY && size.X/4 > size.Y {
		slices.SortFunc(points, func(p, q geom.Point) int { return cmp.Compare(p.X, q.X) })
		byY = false
	} else if !byY && size.Y/4 > size.X {
		slices.SortFunc(points, geom.Point.Compare)
		byY = true
	}
	t[mid] = pixel{points[mid], box}
	t[:mid].build(points[:mid], byY)
	t[mid+1:].build(points[mid+1:], byY)
}

// along returns in order the pixels that a line passes from one to another.
func (t pixelTree) along(l line, from, to geom.Point) []int32 {
	way := t.find(nil, 0, len(t), geom.Bounds([]geom.Point{from, to}), &l)
	distance := func(pixel int32) int64 {
		d := t[pixel].at.Sub(from)
		return intmath.Abs(d.X) + intmath.Abs(d.Y)
	}
	slices.SortFunc(way, func(a, b int32) int { return cmp.Compare(distance(a), distance(b)) })
	return way
}

// find appends the pixels of t[lo:hi] within a box that l passes, if it is not nil.
func (t pixelTree) find(found []int32, lo, hi int, within geom.Box, l *line) []int32 {
	if lo >= hi {
		return found
	}
	mid := (lo + hi) / 2
	matches := func(box geom.Box) bool {
		box = box.Intersect(within)
		return !box.Empty() && (l == nil || l.passes(box))
	}
	if !matches(t[mid].box) {
		return found
	}
	if matches(geom.Box{Min: t[mid].at, Max: t[mid].at}) {
		found = append(found, int32(mid))
	}
	return t.find(t.find(found, lo, mid, within, l), mid+1, hi, within, l)
}

// passes reports whether a slanted line meets any of a box of pixels. Of their
// four outer corners, only the lower left belongs to them.
func (l *line) passes(pixels geom.Box) bool {
	d := l.direction()
	lo := pixels.Min.Sub(l.from).Mul(2).Add(geom.Pt(-1, -1))
	hi := pixels.Max.Sub(l.from).Mul(2).Add(geom.Pt(1, 1))
	if d.X > 0 {
		return geom.Turn(d, geom.Pt(lo.X, hi.Y)) > 0 && geom.Turn(d, geom.Pt(hi.X, lo.Y)) < 0
	}
	return geom.Turn(d, lo) >= 0 && geom.Turn(d, hi) < 0
}
