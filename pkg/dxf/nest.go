package dxf

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A ring is an outline among others.
type ring struct {
	points []geom.Point
	box    geom.Box
	area   float64
	// margin is the area by which rounding and chords may have changed it.
	margin float64
	// depth is the number of rings around it, and inner are those next within it.
	depth int
	inner []*ring
	// bands list the edges by height. They are made on first use.
	bands [][]int32
}

func newRing(points []geom.Point, slack float64) *ring {
	r := &ring{points: points, box: geom.Bounds(points)}
	for i := range points {
		from, to := r.edge(i)
		r.area += vecOf(from.Sub(r.box.Min)).cross(vecOf(to.Sub(r.box.Min))) / 2
		r.margin += float64(vecOf(to.Sub(from)).length() * slack)
	}
	r.area = math.Abs(r.area)
	const mostOfAThinRing = 0.1
	r.margin = min(r.margin, r.area*mostOfAThinRing)
	return r
}

func (r *ring) edge(i int) (from, to geom.Point) { return r.points[i], r.points[(i+1)%len(r.points)] }

// nest yields outlines from the largest down, each with its depth, and links it
// to those next around it. One that repeats another is left out. Slack is how
// far an inner outline may stick out.
func nest(outlines [][]geom.Point, slack float64) iter.Seq[*ring] {
	rings := make([]*ring, len(outlines))
	for i, points := range outlines {
		rings[i] = newRing(points, slack)
	}
	slices.SortStableFunc(rings, func(a, b *ring) int { return cmp.Compare(b.area, a.area) })
	return func(yield func(*ring) bool) {
		index := newRingIndex(rings)
		for i, r := range rings {
			holds := func(j int) bool { return rings[j].holds(r, slack) }
			core := r.core(slack)
			if around := index.last(core, holds); around >= 0 {
				outer := rings[around]
				if outer.area-r.area <= r.margin && r.holds(outer, slack) && r.meets(outer) {
					continue
				}
				r.depth = outer.depth + 1
				// Where outlines overlap, it may lie within several.
				for _, j := range index.atDepth(core, outer.depth) {
					if j == around || holds(j) {
						rings[j].inner = append(rings[j].inner, r)
					}
				}
			}
			index.add(i, r.depth)
			if !yield(r) {
				return
			}
		}
	}
}

// overlap reports whether rings of one depth cover a common area.
func overlap(rings []*ring) bool {
	if len(rings) < 2 {
		return false
	}
	byDepth := map[int][][]geom.Point{}
	var excess float64
	slack := math.Inf(1)
	for _, r := range rings {
		byDepth[r.depth] = append(byDepth[r.depth], r.points)
		excess += r.area
		slack = min(slack, r.margin)
	}
	for _, depth := range slices.Sorted(maps.Keys(byDepth)) {
		polygons, _ := boolean.Union(byDepth[depth]...)
		for _, p := range polygons {
			excess -= p.Area()
		}
	}
	return excess > slack
}

// core returns the ring's box with each side moved in, which may turn it inside out.
func (r *ring) core(slack float64) geom.Box {
	by := int64(math.Ceil(min(slack, geom.MaxCoord)))
	return geom.Box{Min: r.box.Min.Add(geom.Pt(by, by)), Max: r.box.Max.Sub(geom.Pt(by, by))}
}

// holds reports whether another ring lies within r.
func (r *ring) holds(other *ring, slack float64) bool {
	if other.area == 0 || !reaches(r.box, other.core(slack)) {
		return false
	}
	if !r.meets(other) {
		return r.winds(other.points[0])
	}
	outside, _ := boolean.Combine(boolean.Not, [][]geom.Point{other.points}, [][]geom.Point{r.points})
	var area float64
	for _, p := range outside {
		area += p.Area()
	}
	return area <= other.margin
}

// edgesAt yields the edges that may reach between two heights, some more than once.
func (r *ring) edgesAt(low, high int64) iter.Seq2[geom.Point, geom.Point] {
	count := int64(math.Sqrt(float64(len(r.points))))
	height := r.box.Size().Y/count + 1
	band := func(y int64) int64 { return max(0, min((y-r.box.Min.Y)/height, count-1)) }
	if r.bands == nil {
		r.bands = make([][]int32, count)
		for i := range r.points {
			from, to := r.edge(i)
			for b := band(min(from.Y, to.Y)); b <= band(max(from.Y, to.Y)); b++ {
				r.bands[b] = append(r.bands[b], int32(i))
			}
		}
	}
	return func(yield func(from, to geom.Point) bool) {
		for _, edges := range r.bands[band(low) : band(high)+1] {
			for _, i := range edges {
				if !yield(r.edge(int(i))) {
					return
				}
			}
		}
	}
}

// meets reports whether the two outlines cross or touch.
func (r *ring) meets(other *ring) bool {
	spans := func(a, b, c, d geom.Point) bool {
		return geom.Turn(b.Sub(a), c.Sub(a))*geom.Turn(b.Sub(a), d.Sub(a)) <= 0
	}
	for i := range other.points {
		a, b := other.edge(i)
		box := geom.Bounds([]geom.Point{a, b})
		for c, d := range r.edgesAt(box.Min.Y, box.Max.Y) {
			near := min(c.X, d.X) <= box.Max.X && max(c.X, d.X) >= box.Min.X && min(c.Y, d.Y) <= box.Max.Y && max(c.Y, d.Y) >= box.Min.Y
			if near && spans(a, b, c, d) && spans(c, d, a, b) {
				return true
			}
		}
	}
	return false
}

// winds reports whether the outline winds around a point that is not on it.
func (r *ring) winds(p geom.Point) bool {
	turns := 0
	for from, to := range r.edgesAt(p.Y, p.Y) {
		if up := from.Y <= p.Y; up != (to.Y <= p.Y) {
			if side := geom.Turn(to.Sub(from), p.Sub(from)); up == (side > 0) {
				turns += side
			}
		}
	}
	return turns != 0
}
