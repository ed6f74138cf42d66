package dxf

import (
	"cmp"
	"iter"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A walk is the ends by which a closed line enters its strands, one after another.
type walk []int

// faces are the walks that turn left wherever strands branch. They pass each
// strand once in either direction.
type faces struct {
	walks []walk
	// of has the walk of each end.
	of []int
	// leader joins the walks into groups: each leads to the same last one.
	leader []int
	used   []bool
}

func (w *web) faces() *faces {
	heading := func(end int) float64 { return vecOf(w.point(end, 1).Sub(*w.point(end, 0))).angle() }
	// A walk that leaves by an end leaves the next point by onward[end]-1.
	onward := make([]int, 2*len(w.strands))
	for _, ends := range w.ends {
		slices.SortStableFunc(ends, func(a, b int) int { return cmp.Compare(heading(a), heading(b)) })
		for i, end := range ends {
			onward[end^1] = 1 + ends[(i+len(ends)-1)%len(ends)]
		}
	}
	f := &faces{of: make([]int, len(onward))}
	for first := range onward {
		var around walk
		for end := first; onward[end] != 0; {
			around = append(around, end)
			f.of[end] = len(f.walks)
			next := onward[end] - 1
			onward[end] = 0
			end = next
		}
		if around != nil {
			f.leader = append(f.leader, len(f.walks))
			f.walks = append(f.walks, around)
		}
	}
	f.used = make([]bool, len(f.walks))
	return f
}

// group returns the group of an end's walk.
func (f *faces) group(end int) int {
	i := f.of[end]
	for f.leader[i] != i {
		f.leader[i] = f.leader[f.leader[i]]
		i = f.leader[i]
	}
	return i
}

func (w *web) outline(around walk) (points []geom.Point) {
	for _, end := range around {
		for step := range len(w.strands[end/2].points) - 1 {
			points = append(points, *w.point(end, step))
		}
	}
	return points
}

// enclosed returns the outline of each closed chain, and of all that is enclosed
// by each set of strands that branch.
func (w *web) enclosed(room *budget) (outlines [][]geom.Point, err error) {
	f := w.faces()
	atBranch := func(end int) bool { return len(w.ends[*w.point(end, 0)]) > 2 }
	for i, around := range f.walks {
		if err := room.ctx.Err(); err != nil {
			return nil, err
		}
		switch {
		case f.used[i]:
		case !slices.ContainsFunc(around, atBranch):
			f.used[f.of[around[0]^1]] = true // the same chain backwards
			outlines = append(outlines, w.outline(around))
		default:
			var parts [][]geom.Point
			for loop := range w.loops(f, *w.point(around[0], 0)) {
				points := w.outline(loop)
				if err := room.spend(vertexBytes*int64(len(points)), w.spot(loop[0]).line); err != nil {
					return nil, err
				}
				parts = append(parts, points)
			}
			polygons, _ := boolean.Union(parts...)
			for _, p := range polygons {
				outlines = append(outlines, p.Outer)
			}
		}
	}
	return outlines, nil
}

// A tree leads to each point of connected strands on one way.
type tree struct {
	*web
	points []geom.Point
	steps  map[geom.Point]step
}

// A step leads to a point from its parent, by an end.
type step struct{ end, depth int }

func (w *web) tree(root geom.Point) *tree {
	t := &tree{web: w, points: []geom.Point{root}, steps: map[geom.Point]step{root: {end: -1}}}
	for i := 0; i < len(t.points); i++ {
		at := t.points[i]
		for _, end := range w.ends[at] {
			far := *w.point(end^1, 0)
			if _, known := t.steps[far]; !known {
				t.steps[far] = step{end, t.steps[at].depth + 1}
				t.points = append(t.points, far)
			}
		}
	}
	return t
}

// has reports whether the strand of an end is in the tree.
func (t *tree) has(end int) bool {
	return t.steps[*t.point(end, 0)].end == end^1 || t.steps[*t.point(end^1, 0)].end == end
}

// loopThrough returns the walk that leaves by an end and comes back through the tree.
func (t *tree) loopThrough(end int) walk {
	up := walk{end}
	var down walk
	from := t.steps[*t.point(end^1, 0)]
	to := t.steps[*t.point(end, 0)]
	for from != to {
		if from.depth > to.depth {
			up = append(up, from.end^1)
			from = t.steps[*t.point(from.end, 0)]
		} else {
			down = append(down, to.end)
			to = t.steps[*t.point(to.end, 0)]
		}
	}
	slices.Reverse(down)
	return append(up, down...)
}

// loops yields closed walks of which every other among the strands around a point
// is a sum, so that they cover all that any encloses. The faces are enough unless
// strands cross or run along each other. Then some strands are left over by both a
// tree of the points and a tree of the faces, and each closes one more loop.
func (w *web) loops(f *faces, root geom.Point) iter.Seq[walk] {
	t := w.tree(root)
	return func(yield func(walk) bool) {
		for _, at := range t.points {
			for _, end := range w.ends[at] {
				fresh := !f.used[f.of[end]]
				f.used[f.of[end]] = true
				if fresh && !yield(f.walks[f.of[end]]) {
					return
				}
				if end%2 == 1 || t.has(end) {
					continue
				}
				left := f.group(end)
				right := f.group(end ^ 1)
				f.leader[left] = right
				if left == right && !yield(t.loopThrough(end)) {
					return
				}
			}
		}
	}
}
