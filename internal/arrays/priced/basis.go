package priced

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	voters    = 48 // points that vote for the steps to their neighbours
	votedRows = 10 // rows above a voter in which it looks
	// leastLattice is the fewest points of a lattice that can beat a list.
	leastLattice = 6
)

// basisCover finds the two steps that lead from most points to another, and
// takes the lattices of those steps, largest first. Unlike stacks it sees skewed
// lattices, and lattices that lie within each other. It reports whether it found any.
func basisCover(points []geom.Point, types reptype.Set, skewed bool) (cover, bool) {
	a, b, ok := vote(points, skewed)
	if !ok || !types.States(lattice{a: a, b: b, n: 2, m: 2}.repetition()) {
		return cover{}, false
	}
	g := grid{
		cover: cover{points: points, size: make([]int32, len(points))},
		a:     a, b: b, types: types,
		right: link(points, a), up: link(points, b),
		left: make([]int32, len(points)), width: make([]int32, len(points)), height: make([]int32, len(points)),
	}
	free := make([]int32, len(points))
	for i := range free {
		free[i] = int32(i)
		g.left[i] = none
	}
	for i, next := range g.right {
		if next != none {
			g.left[next] = int32(i)
		}
	}
	for least := int64(len(points)); least > leastLattice; {
		least = max(min(least, g.measure(free))/4, leastLattice)
		for _, i := range free {
			g.tryCorner(i, least)
		}
		free = slices.DeleteFunc(free, func(i int32) bool { return g.size[i] > 0 })
	}
	return g.cover, len(g.lattices) > 0
}

// vote returns the two most common steps between near points, of which a is the
// flatter. Steps along the axes win unless skewed is set or they are much rarer.
func vote(points []geom.Point, skewed bool) (a, b geom.Point, ok bool) {
	votes := map[geom.Point]int{}
	for v := range voters {
		for _, step := range nearSteps(points, spread(v, len(points))) {
			votes[step] += 4
			if !skewed && (step.X == 0 || step.Y == 0) {
				votes[step] += 2
			}
		}
	}
	maps.DeleteFunc(votes, func(_ geom.Point, n int) bool { return n < voters })
	steps := slices.SortedFunc(maps.Keys(votes), func(p, q geom.Point) int {
		return cmp.Or(votes[q]-votes[p], cmp.Compare(reach(p), reach(q)), p.Compare(q))
	})
	// Of steps that are about as common, the shortest leaves the fewest lattices.
	pick := func() (geom.Point, bool) {
		if len(steps) == 0 {
			return geom.Point{}, false
		}
		best := steps[0]
		for _, step := range steps {
			if 10*votes[step] >= 8*votes[steps[0]] && reach(step) < reach(best) {
				best = step
			}
		}
		return best, true
	}
	if a, ok = pick(); !ok {
		return a, b, false
	}
	steps = slices.DeleteFunc(steps, func(step geom.Point) bool { return geom.Turn(a, step) == 0 })
	if b, ok = pick(); b.Y < a.Y {
		a, b = b, a
	}
	return a, b, ok
}

// spread returns the i-th of a sequence of numbers below n. The golden ratio
// spreads them over any period.
func spread(i, n int) int { return int(uint64(uint32(i+1)*0x9E3779B9) * uint64(n) >> 32) }

// regular reports whether a fair share of sorted points is reached by a few
// steps, as in any lattice. It is much quicker than looking for one.
func regular(points []geom.Point) bool {
	var steps [32]geom.Point
	n := min(len(steps), len(points)-1)
	repeats := 0
	for k := range n {
		i := k
		if len(points) > 4*len(steps) {
			i = spread(k, len(points)-1)
		}
		steps[k] = points[i+1].Sub(points[i])
		if slices.Contains(steps[:k], steps[k]) {
			repeats++
		}
	}
	return 4*repeats >= n
}

// nearSteps returns the steps from a point to some that follow it closely.
func nearSteps(points []geom.Point, i int) (steps []geom.Point) {
	p := points[i]
	for _, q := range points[i+1 : min(i+5, len(points))] {
		if q.Y == p.Y {
			steps = append(steps, q.Sub(p))
		}
	}
	rest := points[i:]
	y := p.Y
	for range votedRows {
		rest = rest[sort.Search(len(rest), func(k int) bool { return rest[k].Y > y }):]
		if len(rest) == 0 {
			break
		}
		y = rest[0].Y
		k, _ := slices.BinarySearchFunc(rest, geom.Pt(p.X, y), geom.Point.Compare)
		for _, q := range rest[max(k-1, 0):min(k+1, len(rest))] {
			if q.Y == y {
				steps = append(steps, q.Sub(p))
			}
		}
	}
	later := points[i+1:]
	return appendNearest(steps, p, later[:min(len(later), 16<<(bits.Len(uint(len(points)))/3))])
}

// appendNearest appends the steps to the two nearest of later points. In a
// lattice without a horizontal step, the next rows do not hold them.
func appendNearest(steps []geom.Point, p geom.Point, later []geom.Point) []geom.Point {
	var nearest []geom.Point
	for _, q := range later {
		if step := q.Sub(p); (len(nearest) < 2 || reach(step) < reach(nearest[1])) && !slices.Contains(steps, step) {
			nearest = append(nearest[:min(len(nearest), 1)], step)
			slices.SortStableFunc(nearest, func(p, q geom.Point) int { return cmp.Compare(reach(p), reach(q)) })
		}
	}
	return append(steps, nearest...)
}

// reach is the length of a forward step along the axes.
func reach(step geom.Point) int64 { return intmath.Abs(step.X) + step.Y }

const none = -1

// link returns for each sorted point the index of the point a step further.
func link(points []geom.Point, step geom.Point) []int32 {
	next := make([]int32, len(points))
	j := 0
	for i, p := range points {
		p = p.Add(step)
		for j < len(points) && (points[j].Y < p.Y || points[j].Y == p.Y && points[j].X < p.X) {
			j++
		}
		next[i] = none
		if j < len(points) && points[j] == p {
			next[i] = int32(j)
		}
	}
	return next
}

// A grid sees points as a bitmap, with a for right and b for up.
type grid struct {
	cover
	a, b            geom.Point
	types           reptype.Set
	left, right, up []int32
	// width counts the free points from each one rightwards. height does so
	// upwards, but only as of the last measure.
	width, height []int32
}

// measure returns a bound on the size of any free lattice.
func (g *grid) measure(free []int32) (bound int64) {
	for _, i := range slices.Backward(free) {
		g.width[i], g.height[i] = 1, 1
		if next := g.right[i]; next != none {
			g.width[i] += g.width[next]
		}
		if next := g.up[i]; next != none {
			g.height[i] += g.height[next]
		}
		bound = max(bound, int64(g.width[i])*int64(g.height[i]))
	}
	return bound
}

// tryCorner takes the largest lattice that starts at a point, if that is large enough.
func (g *grid) tryCorner(corner int32, least int64) {
	most := int64(g.height[corner])
	if before := g.left[corner]; most == 0 || before != none && most <= 2*int64(g.height[before]) {
		return // The point before has had much the same choice.
	}
	l := lattice{at: g.points[corner], a: g.a, b: g.b}
	n := int64(g.width[corner])
	for i, m := corner, int64(1); i != none; i, m = g.up[i], m+1 {
		n = min(n, int64(g.width[i]))
		if n*most < max(least, l.n*l.m+1) {
			break
		}
		if n*m > l.n*l.m {
			l.n, l.m = n, m
		}
	}
	n, m := l.n, l.m
	if n == 1 {
		l = lattice{at: l.at, a: l.b, n: m, m: 1}
	} else if m == 1 {
		l.b = geom.Point{}
	}
	if n*m < least || !g.types.States(l.repetition()) {
		return
	}
	g.lattices = append(g.lattices, l)
	for row, j := corner, int64(0); j < m; row, j = g.up[row], j+1 {
		for i, k := row, int64(0); k < n; i, k = g.right[i], k+1 {
			g.size[i] = int32(n * m)
			g.width[i] = 0
			g.height[i] = 0
		}
		for i, width := g.left[row], int32(1); i != none && g.width[i] > 0; i, width = g.left[i], width+1 {
			g.width[i] = width
		}
	}
}
